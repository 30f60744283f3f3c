/* WITH: defining common tables, and naming them in FROM. */
#include "executor/bind/binder.h"

static bool is_within_recursion(const Scope *scope) {
    while (scope && !(scope->is_recursive && scope->defining))
        scope = scope->outer;
    return scope;
}

static void bind_common_table(Binder *binder, CommonName *name) {
    interrupt_check();
    const CommonTableSyntax *syntax = name->syntax;
    CommonTable *table = name->table = ARENA_NEW(binder->arena, CommonTable);
    table->name = syntax->name;
    table->state = binder_new_state(binder);
    table->round_slot = binder_new_slots(binder, 1);
    int number = ++binder->common_table_count;
    Scope *current = binder->scope;
    binder->scope = name->scope;
    List ranges = name->scope->ranges; /* A later name may be bound in the midst of an earlier. */
    name->scope->ranges = (List){0};
    const CommonName *interrupted = name->scope->defining;
    name->scope->defining = name;
    name->is_being_bound = true;
    if (syntax->statement->kind == STATEMENT_SELECT) {
        SelectOptions options = {.recursion = name->scope->is_recursive ? name : NULL};
        table->query = bind_select(binder, syntax->statement->select, options);
    } else {
        if (name->scope->outer)
            raise_error_at(
                syntax->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                "WITH clause containing a data-modifying statement must be at the top level");
        table->query = bind_modification(binder, syntax->statement);
        list_append(binder->arena, &binder->program->writing_tables, table);
    }
    name->is_being_bound = false;
    name->scope->defining = interrupted;
    name->scope->ranges = ranges;
    binder->scope = current;
    name->shape = table->query;
    if (syntax->columns.count > table->query->column_count)
        raise_error_at(syntax->position, SQLSTATE_INVALID_COLUMN_REFERENCE,
                       "WITH query \"%s\" has %d columns available but %d columns specified",
                       syntax->name, table->query->column_count, syntax->columns.count);
    /* With another WITH inside it, binding it again would double the work at each level. */
    name->may_be_inlined =
        binder->common_table_count == number && syntax->statement->kind == STATEMENT_SELECT &&
        !binder->binds_only && !name->scope->is_recursive && !is_within_recursion(name->scope) &&
        syntax->materialization != MATERIALIZE_ALWAYS && query_can_be_merged(table->query, false) &&
        query_volatility(table->query) != VOLATILE;
    list_append(binder->arena, &name->scope->query->common_tables, table);
}

static CommonName *find_in_scope(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->common_names.count; i++) {
        CommonName *candidate = scope->common_names.items[i];
        if (strcmp(candidate->syntax->name, name) == 0)
            return candidate;
    }
    return NULL;
}

void bind_with(Binder *binder, const WithSyntax *syntax) {
    if (!syntax)
        return;
    Scope *scope = binder->scope;
    scope->is_recursive = syntax->recursive;
    for (int i = 0; i < syntax->tables.count; i++) {
        const CommonTableSyntax *table = syntax->tables.items[i];
        if (find_in_scope(scope, table->name))
            raise_error_at(table->position, SQLSTATE_DUPLICATE_ALIAS,
                           "WITH query name \"%s\" specified more than once", table->name);
        CommonName *name = ARENA_NEW(binder->arena, CommonName);
        *name = (CommonName){.syntax = table, .scope = scope};
        if (!syntax->recursive)
            bind_common_table(binder, name);
        list_append(binder->arena, &scope->common_names, name);
    }
    for (int i = 0; i < scope->common_names.count; i++)
        if (!((CommonName *)scope->common_names.items[i])->table)
            bind_common_table(binder, scope->common_names.items[i]);
}

/* One that was bound in place must not be planned too, or its tables would be locked whole. */
void drop_unread_common_tables(Binder *binder) {
    List *tables = &binder->scope->query->common_tables;
    for (int i = tables->count; !binder->binds_only && i-- > 0;) {
        const CommonTable *table = tables->items[i];
        if (!table->reference_count && !table->query->modification)
            list_remove_at(tables, i);
    }
}

/* Binds the text again, seeing only what its definition saw. Once is enough to let the outer
 * conditions reach its tables, and more could grow without bound. */
static Range *bind_in_place(Binder *binder, CommonName *name, bool is_nullable) {
    name->may_be_inlined = false;
    Scope *current = binder->scope;
    Scope defining = *name->scope;
    defining.ranges = (List){0};
    defining.common_names.count = list_find(defining.common_names, name);
    binder->scope = &defining;
    Query *query = bind_select(binder, name->syntax->statement->select, (SelectOptions){0});
    binder->scope = current;
    return range_of_query(binder, query, name->syntax->name, is_nullable);
}

/* A round sees only the last round's rows, so nothing may depend on a row's absence. */
static const char *obstacle_to_recursion(const Scope *scope) {
    const Query *query = scope->query;
    if (query->kind == QUERY_EXCEPT && (query->is_all || query->left))
        return "within EXCEPT";
    if (query->kind == QUERY_INTERSECT && query->is_all)
        return "within INTERSECT";
    return scope->is_binding_nullable ? "within an outer join"
           : scope->is_in_expression  ? "within a subquery"
                                      : NULL;
}

static void check_recursive_reference(const Binder *binder, const CommonName *name, int position) {
    if (name->scope->defining != name)
        raise_error_at(name->syntax->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "mutual recursion between WITH items is not implemented");
    if (name->syntax->statement->kind != STATEMENT_SELECT)
        raise_error_at(name->syntax->position, SQLSTATE_INVALID_RECURSION,
                       "recursive query \"%s\" must not contain data-modifying statements",
                       name->syntax->name);
    if (name->syntax->statement->select->kind != SELECT_UNION)
        raise_error_at(name->syntax->position, SQLSTATE_INVALID_RECURSION,
                       "recursive query \"%s\" does not have the form non-recursive-term UNION "
                       "[ALL] recursive-term",
                       name->syntax->name);
    const char *fault = !name->shape                ? "within its non-recursive term"
                        : name->table->is_recursive ? "more than once"
                                                    : NULL;
    for (const Scope *scope = binder->scope; !fault && scope && scope->query != name->scope->query;
         scope = scope->outer)
        fault = obstacle_to_recursion(scope);
    if (fault)
        raise_error_at(position, SQLSTATE_INVALID_RECURSION,
                       "recursive reference to query \"%s\" must not appear %s", name->syntax->name,
                       fault);
}

Range *bind_common_reference(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    CommonName *name = NULL;
    for (const Scope *scope = binder->scope; scope && !name && !syntax->table.schema;
         scope = scope->outer)
        name = find_in_scope(scope, syntax->table.name);
    if (!name)
        return NULL;
    if (!name->table)
        bind_common_table(binder, name);
    Range *range;
    if (name->may_be_inlined) {
        range = bind_in_place(binder, name, is_nullable);
    } else {
        if (name->is_being_bound)
            check_recursive_reference(binder, name, syntax->position);
        if (name->shape->modification && name->shape->column_count == 0)
            raise_error_at(syntax->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "WITH query \"%s\" does not have a RETURNING clause",
                           name->syntax->name);
        Source *source =
            source_new(binder, SOURCE_COMMON_TABLE, name->syntax->name, name->shape->column_count);
        source->common_table = name->table;
        source->reads_last_round = name->is_being_bound;
        name->table->is_recursive |= name->is_being_bound;
        name->table->reference_count++;
        range = range_of_outputs(binder, source, name->shape);
    }
    rename_columns(binder, range, name->syntax->columns, "WITH query");
    return range;
}
