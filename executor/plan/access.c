/* Choosing how one table is read: whole, or through which index and with which keys. */
#include <math.h>

#include "executor/bind/variable.h"
#include "executor/plan/implication.h"
#include "executor/plan/planner.h"
#include "types/builtin_types.h"
#include "types/text.h"

/* One column of one index, as it is matched against conditions. */
typedef struct KeyColumn {
    Planner *planner;
    const Source *source;
    const IndexColumn *definition;
    Expression *expression; /* NULL for a plain column. */
} KeyColumn;

static KeyColumn key_column(Planner *planner, const Source *source, const SourceIndex *index,
                            int place) {
    return (KeyColumn){planner, source, &index->index->columns[place],
                       index->keys ? index->keys[place] : NULL};
}

static bool is_key(const KeyColumn *key, Expression *operand) {
    if (operand->type->methods->append_key != key->definition->type->methods->append_key)
        return false;
    operand = expression_without_relabels(operand);
    if (key->expression)
        return expression_equals(operand, expression_without_relabels(key->expression));
    return operand->kind == EXPRESSION_SLOT &&
           operand->slot == key->source->first_slot + key->definition->column;
}

/* Reads the condition as `key comparison value`, where the value is known before the scan. */
static Comparison as_comparison(const KeyColumn *key, const Condition *condition,
                                Expression **value) {
    const Expression *test = condition->test;
    for (int side = 0; test->kind == EXPRESSION_COMPARE && side < 2; side++) {
        if (condition->sides[!side].sources & source_bit(key->source) ||
            !is_key(key, test->arguments[side]))
            continue;
        *value = test->arguments[!side];
        return side ? comparison_mirrored(test->builtin->comparison) : test->builtin->comparison;
    }
    return COMPARE_NONE;
}

static bool is_in_subquery(const KeyColumn *key, const Expression *test) {
    if (test->kind != EXPRESSION_SUBQUERY || test->subquery->kind != SUBQUERY_ANY ||
        test->argument_count != 2 || test->subquery->query->outer_slots.count)
        return false;
    const Expression *equality = test->arguments[1];
    return equality->kind == EXPRESSION_COMPARE && equality->builtin->comparison == COMPARE_EQUAL &&
           expression_without_relabels(equality->arguments[0])->kind == EXPRESSION_SLOT &&
           equality->arguments[0]->type->methods->append_key ==
               key->definition->type->methods->append_key &&
           is_key(key, test->arguments[0]);
}

/* `a = 1 OR a = 2` is `a = ANY (ARRAY[1, 2])`. */
static Expression *alternatives_as_array(const KeyColumn *key, const Expression *test) {
    Expression *array = NULL;
    for (int i = 0; i < test->argument_count; i++) {
        Expression *term = test->arguments[i], *value = NULL;
        if (term->kind != EXPRESSION_COMPARE || expression_contains(term, EXPRESSION_SUBQUERY))
            return NULL;
        Condition part = {term, .sides = {reach_of(key->planner, term->arguments[0]),
                                          reach_of(key->planner, term->arguments[1])}};
        if (as_comparison(key, &part, &value) != COMPARE_EQUAL || !value->type->array ||
            (array && array->type != value->type->array))
            return NULL;
        if (!array)
            array = expression_new(key->planner->arena, EXPRESSION_ARRAY, value->type->array,
                                   test->argument_count);
        array->arguments[i] = value;
    }
    compile_expression(key->planner, array);
    return array;
}

static bool as_match(const KeyColumn *key, const Condition *condition, KeyMatch *match) {
    Expression *test = condition->test, *value = NULL;
    if (is_in_subquery(key, test)) {
        *match = (KeyMatch){KEY_IN_SUBQUERY, test};
        return true;
    }
    if (condition->is_volatile)
        return false;
    if (test->kind == EXPRESSION_OR) {
        *match = (KeyMatch){KEY_IN_ARRAY, alternatives_as_array(key, test)};
        return match->value;
    }
    if (as_comparison(key, condition, &value) == COMPARE_EQUAL)
        *match = (KeyMatch){KEY_EQUALS, value};
    else if (test->kind == EXPRESSION_IS && test->test.what == IS_NULL && !test->test.is_negated &&
             !type_is_record(key->definition->type) && is_key(key, test->arguments[0]))
        *match = (KeyMatch){KEY_IS_NULL};
    else if (test->kind == EXPRESSION_QUANTIFIED && !test->is_all &&
             test->builtin->comparison == COMPARE_EQUAL &&
             !(condition->sides[1].sources & source_bit(key->source)) &&
             is_key(key, test->arguments[0]))
        *match = (KeyMatch){KEY_IN_ARRAY, test->arguments[1]};
    else
        return false;
    return true;
}

static void absorb(const KeyColumn *key, AccessPath *path, const Condition *condition) {
    list_append(key->planner->arena, &path->absorbed, condition);
    path->needs |= condition->reach.sources & ~source_bit(key->source);
    path->reads_outer |= condition->reach.reads_outer;
}

/* Only one column may take several values, or the ranges could multiply without bound. */
static bool match_column(const KeyColumn *key, List conditions, AccessPath *path, bool *has_list) {
    const Condition *best = NULL;
    KeyMatch *match = &path->access.matches[path->access.match_count], candidate;
    for (int i = 0; i < conditions.count; i++)
        if (as_match(key, conditions.items[i], &candidate) &&
            (!best || candidate.kind < match->kind) &&
            !(*has_list && candidate.kind >= KEY_IN_ARRAY)) {
            best = conditions.items[i];
            *match = candidate;
        }
    if (!best)
        return false;
    absorb(key, path, best);
    path->access.match_count++;
    *has_list |= match->kind >= KEY_IN_ARRAY;
    return true;
}

/* A search by ctid may have to read the whole table, so it is never repeated for each outer row. */
KeyMatch match_ctids(Planner *planner, const Source *source, List conditions) {
    KeyColumn key = {planner, source, &(IndexColumn){.column = COLUMN_CTID, .type = &type_tid}};
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        KeyMatch match;
        if (condition->reach.sources == source_bit(source) && !condition->reach.reads_outer &&
            as_match(&key, condition, &match) && match.kind != KEY_IS_NULL)
            return match;
    }
    return (KeyMatch){0};
}

static KeyColumn system_key_column(Planner *planner, const Source *source, const SystemKey *key) {
    const SystemColumn *columns = source->system->columns;
    IndexColumn *definition = ARENA_NEW(planner->arena, IndexColumn);
    while (strcmp(columns[definition->column].name, key->column) != 0)
        definition->column++;
    definition->type = type_by_oid(columns[definition->column].type);
    return (KeyColumn){planner, source, definition};
}

/* A name is looked for in every schema, which is too much to do for each row of a join. */
AccessPath choose_system_access(Planner *planner, const Source *source, List conditions) {
    const SystemKey *keys = source->system->keys;
    for (size_t i = 0; i < COUNT_OF(source->system->keys) && keys[i].column; i++) {
        KeyColumn key = system_key_column(planner, source, &keys[i]);
        for (int j = 0; j < conditions.count; j++) {
            const Condition *condition = conditions.items[j];
            AccessPath path = {.search = {&keys[i]}, .rows_read = 1};
            if (condition->is_volatile ||
                as_comparison(&key, condition, &path.search.value) != COMPARE_EQUAL ||
                (keys[i].kind == SEARCH_BY_RELATION_NAME &&
                 !condition_is_local(condition, source_bit(source))))
                continue;
            path.needs = condition->reach.sources & ~source_bit(source);
            path.reads_outer = condition->reach.reads_outer;
            return path;
        }
    }
    return (AccessPath){.rows_read = source_rows(source)};
}

/* LIKE 'abc%' lies from 'abc' up to 'abd'. The pattern is still tested on each row. */
static void bound_by_prefix(const KeyColumn *key, const Expression *test, IndexAccess *access) {
    if (test->kind != EXPRESSION_CALL || strcmp(test->builtin->name, "~~") != 0 ||
        test->arguments[0]->type != &type_text || !is_key(key, test->arguments[0]))
        return;
    const Value *pattern = expression_known_value(test->arguments[1]);
    if (!pattern || pattern->is_null)
        return;
    Arena *arena = key->planner->arena;
    bool is_exact;
    Value prefix = like_fixed_prefix(arena, *pattern, &is_exact);
    if (prefix.length == 0)
        return;
    char *next = arena_copy(arena, prefix.bytes, prefix.length);
    next[prefix.length - 1]++; /* UTF-8 has no byte 0xFF. */
    access->lower = (KeyBound){expression_constant(arena, &type_text, prefix), true};
    access->upper =
        (KeyBound){expression_constant(arena, &type_text, value_bytes(next, prefix.length))};
    compile_expression(key->planner, access->lower.value);
    compile_expression(key->planner, access->upper.value);
}

static void bound_column(const KeyColumn *key, List conditions, AccessPath *path) {
    IndexAccess *access = &path->access;
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        Expression *value = NULL;
        Comparison comparison =
            condition->is_volatile ? COMPARE_NONE : as_comparison(key, condition, &value);
        if (comparison == COMPARE_NONE || comparison == COMPARE_EQUAL ||
            comparison == COMPARE_NOT_EQUAL)
            continue;
        KeyBound *bound = comparison < COMPARE_EQUAL ? &access->upper : &access->lower;
        if (bound->value)
            continue;
        *bound = (KeyBound){value, comparison_holds(comparison, 0)};
        absorb(key, path, condition);
    }
    for (int i = 0; i < conditions.count && !access->lower.value && !access->upper.value; i++)
        bound_by_prefix(key, ((const Condition *)conditions.items[i])->test, access);
}

/* How many of the order's first keys the index follows. Columns that have one value may be passed
 * over, in the index and in the order alike. */
static int count_ordered_keys(Planner *planner, const Source *source, const SourceIndex *index,
                              const WantedOrder *order, IndexAccess *access) {
    int next = 0, direction = 0;
    for (int place = 0; place < index->index->key_count && next < order->count; place++) {
        KeyColumn key = key_column(planner, source, index, place);
        bool is_wanted = is_key(&key, order->keys[next]);
        if (place < access->match_count && access->matches[place].kind < KEY_IN_ARRAY) {
            next += is_wanted;
            continue;
        }
        KeyOrder wanted = order->orders[next], own = key.definition->order;
        bool is_reversed = wanted.is_descending != own.is_descending;
        int column = key.definition->column;
        bool has_nulls =
            !order->ignores_nulls && (column < 0 || !source->table->columns[column].is_not_null);
        if (!is_wanted || (direction && (direction < 0) != is_reversed) ||
            (has_nulls && (wanted.has_nulls_first != own.has_nulls_first) != is_reversed))
            break;
        direction = is_reversed ? -1 : 1;
        next++;
    }
    if (next < order->count && !(direction && order->takes_prefix && table_is_large(source)))
        return 0;
    access->is_backward = direction < 0;
    return next;
}

static double guess_rows(const Planner *planner, const Source *source, const SourceIndex *index,
                         const IndexAccess *access) {
    double rows = table_rows(source) * (index->predicate ? OTHER_SHARE : 1), lists = 1;
    bool is_one_row = index->index->is_unique && access->match_count == index->index->key_count;
    for (int i = 0; i < access->match_count; i++) {
        lists *= access->matches[i].kind >= KEY_IN_ARRAY ? VALUES_IN_A_LIST : 1;
        is_one_row = is_one_row && access->matches[i].kind != KEY_IS_NULL;
    }
    for (int i = 0; !is_one_row && i < access->match_count; i++) {
        double distinct = distinct_in_column(planner, source, index->index->columns[i].column);
        double share = distinct ? rows / distinct : fmin(rows * EQUALITY_SHARE, sqrt(rows));
        rows = fmax(share, fmin(rows, 2 - 0.1 * i)); /* More columns are always a little better. */
    }
    rows *= (access->lower.value ? BOUND_SHARE : 1) * (access->upper.value ? BOUND_SHARE : 1);
    return is_one_row ? lists : MAXIMUM(rows * lists, 1.1);
}

static AccessPath path_through(Planner *planner, const Source *source, const SourceIndex *index,
                               List conditions, const WantedOrder *order) {
    int key_count = index->index->key_count;
    AccessPath path = {.access = {index->index, ARENA_ARRAY(planner->arena, KeyMatch, key_count)}};
    bool has_list = false;
    for (int place = 0; place < key_count; place++) {
        KeyColumn key = key_column(planner, source, index, place);
        if (!match_column(&key, conditions, &path, &has_list)) {
            bound_column(&key, conditions, &path);
            break;
        }
    }
    if (planner->program->counts_keys && keys_can_be_counted(source, &path.access) &&
        count_keys(planner, &path.access, &path.rows_read))
        path.rows_read = fmax(1.1, fmin(path.rows_read, 0.99 * table_rows(source)));
    else
        path.rows_read = guess_rows(planner, source, index, &path.access);
    path.ordered_keys = order ? count_ordered_keys(planner, source, index, order, &path.access) : 0;
    path.access.is_ordered = path.ordered_keys > 0;
    path.access.is_limited = path.access.is_ordered && order->is_limited;
    return path;
}

static bool is_usable(Planner *planner, const SourceIndex *index, List conditions) {
    for (int i = 0; index->keys && i < index->index->key_count; i++)
        compile_expression(planner, index->keys[i]);
    if (!index->predicate)
        return true;
    compile_expression(planner, index->predicate);
    List tests = {0};
    for (int i = 0; i < conditions.count; i++)
        list_append(planner->arena, &tests, ((const Condition *)conditions.items[i])->test);
    return conditions_imply(tests, index->predicate);
}

/* If it follows only the order's first keys, it reads at least all the rows that share them. */
static double rows_before_limit(const Planner *planner, const Source *source,
                                const AccessPath *path, const WantedOrder *order) {
    double rows = sqrt(path->rows_read);
    if (path->ordered_keys == order->count)
        return rows;
    const Expression *last = expression_without_relabels(order->keys[path->ordered_keys - 1]);
    double distinct =
        last->kind == EXPRESSION_SLOT ? distinct_in_column(planner, source, last->column.index) : 0;
    return rows + path->rows_read * (distinct ? 1 / distinct : EQUALITY_SHARE);
}

/* An index that narrows the read is always taken, even for a small table, because what a
 * transaction reads decides what it conflicts with. */
static double cost_of(const Planner *planner, const Source *source, const AccessPath *path,
                      const SourceIndex *index, const WantedOrder *order) {
    const IndexAccess *access = &path->access;
    bool narrows =
        access->match_count || access->lower.value || access->upper.value || index->predicate;
    if (access->is_ordered && order->is_limited)
        return MINIMUM(0.9 * path->rows_read,
                       (narrows ? 1 : 2) * rows_before_limit(planner, source, path, order));
    if (!narrows && planner->program->uses_table_scans)
        return INFINITY;
    return path->rows_read * (access->is_ordered ? 0.9 : 1);
}

static AccessPath best_single_path(Planner *planner, const Source *source, List conditions,
                                   const WantedOrder *order) {
    AccessPath best = {.rows_read = table_rows(source)};
    double best_cost = INFINITY;
    int candidates = 0;
    bool can_count = false;
    for (int i = 0; planner->program->uses_indexes && i < source->indexes.count; i++) {
        const SourceIndex *index = source->indexes.items[i];
        if (!is_usable(planner, index, conditions))
            continue;
        AccessPath path = path_through(planner, source, index, conditions, order);
        double cost = cost_of(planner, source, &path, index, order);
        candidates += cost < INFINITY;
        can_count |= keys_can_be_counted(source, &path.access);
        if (cost < best_cost) {
            best = path;
            best_cost = cost;
        }
    }
    planner->had_choice |= can_count && (candidates > 1 || planner->leaves.count > 1);
    return best;
}

/* Its rows_read is infinite unless an index narrows every alternative. */
static AccessPath path_by_alternatives(Planner *planner, const Source *source,
                                       const Expression *either, List conditions) {
    AccessPath all = {0};
    for (int i = 0; i < either->argument_count; i++) {
        List known = list_copy(planner->arena, conditions);
        add_conditions(planner, either->arguments[i], &known);
        AccessPath path = best_single_path(planner, source, known, NULL);
        if (!path.access.index || path.rows_read >= table_rows(source))
            return (AccessPath){.rows_read = INFINITY};
        list_append(planner->arena, &all.alternatives,
                    arena_copy(planner->arena, &path, sizeof path));
        all.needs |= path.needs;
        all.reads_outer |= path.reads_outer;
        all.rows_read += path.rows_read;
    }
    return all;
}

/* A small table is not read by alternatives, so that its rows keep the order of their writing. */
static bool is_worth_alternatives(Planner *planner, const Source *source) {
    return table_is_large(source) || !planner->program->uses_table_scans;
}

AccessPath choose_access(Planner *planner, const Source *source, List conditions,
                         const WantedOrder *order) {
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        if (condition->test->kind == EXPRESSION_CURRENT_OF &&
            condition->reach.sources == source_bit(source))
            return (AccessPath){.cursor_name = condition->test->cursor_name, .rows_read = 1};
    }
    AccessPath best = best_single_path(planner, source, conditions, order);
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        if (condition->test->kind != EXPRESSION_OR || condition->is_volatile ||
            list_find(best.absorbed, condition) >= 0 || !is_worth_alternatives(planner, source))
            continue;
        AccessPath path = path_by_alternatives(planner, source, condition->test, conditions);
        bool stops_early = best.access.is_ordered && order->is_limited;
        if (path.alternatives.count && path.rows_read < best.rows_read * (stops_early ? 0.01 : 0.7))
            best = path;
    }
    return best;
}
