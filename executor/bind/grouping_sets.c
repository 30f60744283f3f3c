/* GROUP BY, with its grouping sets, ROLLUP and CUBE; and GROUPING(). */
#include "executor/bind/binder.h"

enum { SET_LIMIT = 4096, CUBE_LIMIT = 12, GROUPING_ARGUMENT_LIMIT = 31 };

static bool is_list_of_keys(const Syntax *syntax) {
    return syntax->kind == SYNTAX_ROW && syntax->is_bare_row;
}

static bool is_list_of_sets(const Syntax *syntax) {
    return syntax->kind == SYNTAX_ROLLUP || syntax->kind == SYNTAX_CUBE ||
           syntax->kind == SYNTAX_GROUPING_SETS;
}

bool has_grouping_sets(const SelectSyntax *syntax) {
    for (int i = 0; syntax && i < syntax->group_by.count; i++)
        if (is_list_of_sets(syntax->group_by.items[i]))
            return true;
    return false;
}

int find_group_key(const Query *query, const Expression *expression) {
    for (int i = 0; i < query->group_keys.count; i++)
        if (expression_equals(expression, query->group_keys.items[i]))
            return i;
    return -1;
}

static int find_or_add_key(Binder *binder, const Syntax *syntax) {
    Query *query = binder->scope->query;
    Expression *key =
        query_target(query, find_or_add_target(binder, syntax, CLAUSE_GROUP_BY, "GROUP BY"))
            ->expression;
    if (expression_contains(key, EXPRESSION_AGGREGATE) ||
        expression_contains(key, EXPRESSION_GROUPING))
        raise_error_at(key->position, SQLSTATE_GROUPING_ERROR,
                       "aggregate functions are not allowed in GROUP BY");
    if (expression_contains(key, EXPRESSION_WINDOW))
        raise_error_at(key->position, SQLSTATE_WINDOWING_ERROR,
                       "window functions are not allowed in GROUP BY");
    require_order(binder, key, "equality");
    int index = find_group_key(query, key);
    if (index >= 0)
        return index;
    key = expression_copy(binder->arena, key);
    list_append(binder->arena, &query->group_keys, key);
    collect_set_calls(binder, key, &query->key_set_calls);
    return query->group_keys.count - 1;
}

static GroupItem *bind_item(Binder *binder, const Syntax *syntax) {
    stack_check();
    GroupItem *item = ARENA_NEW(binder->arena, GroupItem);
    if (!is_list_of_keys(syntax) && !is_list_of_sets(syntax)) {
        item->key = find_or_add_key(binder, syntax);
        return item;
    }
    item->kind = is_list_of_keys(syntax)
                     ? GROUP_LIST
                     : (GroupItemKind)(GROUP_ROLLUP + syntax->kind - SYNTAX_ROLLUP);
    if (item->kind == GROUP_CUBE && syntax->list.count > CUBE_LIMIT)
        raise_error_at(syntax->position, SQLSTATE_TOO_MANY_COLUMNS,
                       "CUBE is limited to %d elements", CUBE_LIMIT);
    for (int i = 0; i < syntax->list.count; i++)
        list_append(binder->arena, &item->items, bind_item(binder, syntax->list.items[i]));
    return item;
}

static bool *new_set(Binder *binder) {
    return ARENA_ARRAY(binder->arena, bool, binder->scope->query->group_keys.count + 1);
}

static void add_set(Binder *binder, List *sets, const bool *set) {
    if (sets->count == SET_LIMIT)
        raise_error(SQLSTATE_STATEMENT_TOO_COMPLEX, "too many grouping sets present (maximum %d)",
                    SET_LIMIT);
    list_append(binder->arena, sets, set);
}

/* Each set of the one list, joined with each of the other. */
static List cross(Binder *binder, List left, List right) {
    List sets = {0};
    for (int i = 0; i < left.count; i++)
        for (int j = 0; j < right.count; j++) {
            const bool *one = left.items[i], *other = right.items[j];
            bool *both = new_set(binder);
            for (int key = 0; key < binder->scope->query->group_keys.count; key++)
                both[key] = one[key] || other[key];
            add_set(binder, &sets, both);
        }
    return sets;
}

/* Lists the sets that an item stands for, the larger first. */
static List expand(Binder *binder, const GroupItem *item) {
    stack_check();
    interrupt_check();
    bool *first = new_set(binder);
    first[item->key] = item->kind == GROUP_KEY;
    List sets = item->kind == GROUP_SETS ? (List){0} : list_of(binder->arena, first);
    for (int i = 0; i < item->items.count; i++) {
        int index = item->kind == GROUP_ROLLUP ? item->items.count - 1 - i : i;
        List part = expand(binder, item->items.items[index]);
        for (int j = 0; item->kind == GROUP_SETS && j < part.count; j++)
            add_set(binder, &sets, part.items[j]);
        if (item->kind == GROUP_CUBE)
            add_set(binder, &part, first);
        if (item->kind != GROUP_SETS)
            sets = cross(binder, sets, part);
        if (item->kind == GROUP_ROLLUP)
            add_set(binder, &sets, first);
    }
    return sets;
}

static void remove_repeated_sets(Query *query) {
    List *sets = &query->grouping_sets;
    for (int i = 0; i < sets->count; i++)
        for (int later = sets->count - 1; later > i; later--)
            if (memcmp(sets->items[i], sets->items[later], (size_t)query->group_keys.count) == 0)
                list_remove_at(sets, later);
}

void bind_group_by(Binder *binder, const SelectSyntax *syntax) {
    Query *query = binder->scope->query;
    for (int i = 0; i < syntax->group_by.count; i++)
        list_append(binder->arena, &query->group_by, bind_item(binder, syntax->group_by.items[i]));
    query->is_grouped = syntax->group_by.count > 0;
    if (!has_grouping_sets(syntax))
        return;
    query->grouping_sets = expand(binder, &(GroupItem){GROUP_LIST, .items = query->group_by});
    if (syntax->group_distinct)
        remove_repeated_sets(query);
}

Expression *bind_grouping(Binder *binder, const Syntax *syntax) {
    if (syntax->list.count > GROUPING_ARGUMENT_LIMIT)
        raise_error_at(syntax->position, SQLSTATE_TOO_MANY_ARGUMENTS,
                       "GROUPING must have fewer than %d arguments", GROUPING_ARGUMENT_LIMIT + 1);
    int earlier_column_uses = binder->column_uses;
    Expression *call =
        expression_new(binder->arena, EXPRESSION_GROUPING, &type_int4, syntax->list.count);
    for (int i = 0; i < call->argument_count; i++)
        call->arguments[i] =
            coerce_unknown_to_text(binder, bind_expression(binder, syntax->list.items[i]));
    call->position = syntax->position;
    call->state = binder_new_state(binder);
    return give_to_owner(binder, call, earlier_column_uses);
}

void resolve_grouping(Binder *binder, Expression *call) {
    int *keys = ARENA_ARRAY(binder->arena, int, call->argument_count);
    for (int i = 0; i < call->argument_count; i++)
        if ((keys[i] = find_group_key(binder->scope->query, call->arguments[i])) < 0)
            raise_error_at(
                call->arguments[i]->position, SQLSTATE_GROUPING_ERROR,
                "arguments to GROUPING must be grouping expressions of the associated query level");
    call->group_keys = keys;
}
