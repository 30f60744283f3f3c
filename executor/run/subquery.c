/* Subqueries in expressions. One that reads nothing from outside runs once. */
#include "base/hash_map.h"
#include "executor/run/operator.h"
#include "types/array.h"

typedef struct SubqueryRun {
    Operator *root;
    bool is_computed;
    Value result;
    /* ANY and ALL keep the rows; and, if the test is of equalities, the keys of those with no null.
     */
    RowStore rows;
    List left_keys, right_keys;
    HashMap keys;
    List members;
    bool has_null_key;
} SubqueryRun;

static SubqueryRun *run_of(const Expression *expression, Execution *execution) {
    SubqueryRun *run = execution->states[expression->state];
    if (run)
        return run;
    run = ARENA_NEW(execution->arena, SubqueryRun);
    run->root = operator_open(execution, expression->subquery->query->plan);
    return execution->states[expression->state] = run;
}

static Value output_as_record(const Query *query, Arena *arena, const Value *outputs) {
    const Type **types = ARENA_ARRAY(arena, const Type *, query->column_count);
    for (int i = 0; i < query->column_count; i++)
        types[i] = query_target(query, i)->expression->type;
    return record_build(arena, &(RecordFields){query->column_count, types}, outputs);
}

static Value gather_array(const Expression *expression, Operator *root, Arena *arena,
                          const Value *output) {
    ArrayBuilder builder = {arena};
    while (operator_next(root))
        array_builder_add(&builder, value_copy(arena, *output));
    if (query_target(expression->subquery->query, 0)->expression->type == expression->type)
        return array_nest(arena, expression->type->element, builder.elements, builder.count);
    return array_builder_finish(&builder, expression->type->element);
}

static Value compute_result(const Expression *expression, Operator *root, Arena *arena) {
    const Subquery *subquery = expression->subquery;
    const Value *outputs = root->context.slots + subquery->query->output_slot;
    operator_rewind(root);
    if (subquery->kind == SUBQUERY_ARRAY)
        return gather_array(expression, root, arena, outputs);
    bool has_row = operator_next(root);
    if (subquery->kind == SUBQUERY_EXISTS)
        return value_bool(has_row);
    if (!has_row)
        return value_null();
    Value result = subquery->kind == SUBQUERY_ROW
                       ? output_as_record(subquery->query, arena, outputs)
                       : value_copy(arena, *outputs);
    if (operator_next(root))
        raise_error(SQLSTATE_CARDINALITY_VIOLATION,
                    "more than one row returned by a subquery used as an expression");
    return result;
}

static Expression *test_of(const Expression *expression) {
    return expression->arguments[expression->argument_count - 1];
}

static void find_hash_keys(const Expression *expression, SubqueryRun *run, Arena *arena) {
    List terms = {0};
    expression_split_and(arena, test_of(expression), &terms);
    for (int i = 0; i < terms.count; i++) {
        const Expression *term = terms.items[i];
        if (expression->subquery->kind != SUBQUERY_ANY || term->kind != EXPRESSION_COMPARE ||
            term->builtin->comparison != COMPARE_EQUAL) {
            run->left_keys = run->right_keys = (List){0};
            return;
        }
        list_append(arena, &run->left_keys, term->arguments[0]);
        list_append(arena, &run->right_keys, term->arguments[1]);
    }
}

static void keep_rows(const Expression *expression, SubqueryRun *run) {
    const Query *query = expression->subquery->query;
    Execution *execution = run->root->context.execution;
    Arena *arena = execution->arena;
    Context context = {execution->slots, arena_create_child(arena), execution};
    run->rows = (RowStore){arena, query->column_count};
    run->keys.arena = arena;
    find_hash_keys(expression, run, arena);
    for (operator_rewind(run->root); operator_next(run->root); arena_reset(context.arena)) {
        Buffer key = {context.arena};
        bool has_null = append_key_of(run->right_keys, &context, &key);
        run->has_null_key |= has_null;
        if (run->right_keys.count && !has_null) {
            HashEntry *entry = hash_map_insert(&run->keys, key.bytes, key.length);
            if (entry->value)
                continue;
            Value member = value_copy(arena, evaluate(run->right_keys.items[0], &context));
            list_append(arena, &run->members,
                        entry->value = arena_copy(arena, &member, sizeof member));
        }
        row_store_append(&run->rows, context.slots + query->output_slot);
    }
    run->is_computed = true;
}

List subquery_members(const Expression *expression, Context *context) {
    SubqueryRun *run = run_of(expression, context->execution);
    if (!run->is_computed)
        keep_rows(expression, run);
    return run->members;
}

/* Returns whether the hash table settles it. With nulls in a row of several columns, it cannot. */
static bool probe(const SubqueryRun *run, Context *context, Value *result) {
    if (run->left_keys.count == 0 || run->rows.rows.count == 0)
        return false;
    Buffer key = {context->arena};
    bool has_null = append_key_of(run->left_keys, context, &key);
    bool is_found = !has_null && hash_map_find(&run->keys, key.bytes, key.length);
    bool is_certain = is_found || !(has_null || run->has_null_key);
    *result = is_certain ? value_bool(is_found) : value_null();
    return is_certain || run->left_keys.count == 1;
}

static Value evaluate_any_or_all(const Expression *expression, SubqueryRun *run, Context *context) {
    const Query *query = expression->subquery->query;
    bool is_kept = query->outer_slots.count == 0;
    if (is_kept && !run->is_computed)
        keep_rows(expression, run);
    evaluate_arguments(expression, expression->argument_count - 1, context,
                       context->slots + expression->slot);
    Value result;
    if (probe(run, context, &result))
        return result;
    bool decisive = expression->subquery->kind == SUBQUERY_ANY;
    result = value_bool(!decisive);
    if (!is_kept)
        operator_rewind(run->root);
    for (int i = 0; is_kept ? i < run->rows.rows.count : operator_next(run->root); i++) {
        if (is_kept)
            memcpy(context->slots + query->output_slot, run->rows.rows.items[i],
                   (size_t)query->column_count * sizeof(Value));
        Value verdict = evaluate(test_of(expression), context);
        if (!verdict.is_null && verdict.integer == decisive)
            return verdict;
        result = verdict.is_null ? verdict : result;
        interrupt_check();
    }
    return result;
}

Value evaluate_subquery(const Expression *expression, Context *context) {
    stack_check();
    const Subquery *subquery = expression->subquery;
    SubqueryRun *run = run_of(expression, context->execution);
    if (subquery->kind == SUBQUERY_ANY || subquery->kind == SUBQUERY_ALL)
        return evaluate_any_or_all(expression, run, context);
    if (subquery->query->outer_slots.count)
        return compute_result(expression, run->root, context->arena);
    if (!run->is_computed)
        run->result = compute_result(expression, run->root, context->execution->arena);
    run->is_computed = true;
    return run->result;
}
