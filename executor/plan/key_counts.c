/* Asking an index how many rows its keys would find, where a guess could choose the wrong plan.
 *
 * The answer holds only for these values of the keys, so such a plan cannot be used again with
 * others. Therefore a statement is planned by guesses first, and counts only if that plan reads
 * enough to pay for another: see program_build. */
#include "executor/bind/variable.h"
#include "executor/plan/planner.h"
#include "executor/run/operator.h"

typedef struct KeyInputs {
    bool has_parameter, is_opaque; /* The second, if it cannot be computed before the run. */
} KeyInputs;

/* Of calls that are only stable, it takes the kind that `now() - interval '1 day'` has. */
static bool is_harmless(const Expression *part) {
    if (part->kind != EXPRESSION_CALL)
        return part->kind == EXPRESSION_CONSTANT || part->kind == EXPRESSION_PARAMETER ||
               part->kind == EXPRESSION_CAST || part->kind == EXPRESSION_TYPMOD ||
               part->kind == EXPRESSION_ARRAY;
    const Builtin *builtin = part->builtin;
    return !builtin->user && builtin->volatility != VOLATILE &&
           (builtin->volatility == IMMUTABLE || !part->argument_count ||
            builtin_is_operator(builtin));
}

static Visit note_input(Expression *part, void *argument) {
    KeyInputs *inputs = argument;
    inputs->has_parameter |= part->kind == EXPRESSION_PARAMETER;
    inputs->is_opaque |= !is_harmless(part);
    return VISIT_ARGUMENTS;
}

static KeyInputs inputs_of(const IndexAccess *access) {
    KeyInputs inputs = {0};
    for (int i = 0; i < access->match_count; i++)
        expression_walk(access->matches[i].value, note_input, &inputs);
    expression_walk(access->lower.value, note_input, &inputs);
    expression_walk(access->upper.value, note_input, &inputs);
    return inputs;
}

bool keys_can_be_counted(const Source *source, const IndexAccess *access) {
    return table_is_large(source) && !access_is_by_key(access) &&
           (access->match_count || access->lower.value || access->upper.value ||
            access->index->predicate_text) &&
           !inputs_of(access).is_opaque;
}

/* NULL if they are not known yet. */
static const Value *parameter_values(const Planner *planner) {
    const Program *program = planner->program;
    if (program->pins_variables || !program->variables.count)
        return program->known_parameters;
    return variable_samples(planner->arena, program->variables);
}

typedef struct Counting {
    const IndexAccess *access;
    Context context;
    double rows;
} Counting;

/* Of a long list of keys, a few stand for all. */
static void count(void *argument) {
    enum { MOST_RANGES = 32 };
    Counting *counting = argument;
    int range_count;
    const KeyRange *ranges =
        evaluate_key_ranges(counting->access, &counting->context, &range_count);
    int step = range_count / MOST_RANGES + 1;
    for (int i = 0; i < range_count; i += step)
        counting->rows += step * btree_estimate(&counting->access->index->storage->tree, ranges[i]);
}

bool count_keys(Planner *planner, const IndexAccess *access, double *rows) {
    Program *program = planner->program;
    bool has_parameter = inputs_of(access).has_parameter;
    const Value *parameters = has_parameter ? parameter_values(planner) : NULL;
    if (has_parameter && !parameters) {
        program->wants_parameters = true;
        return false;
    }
    program->suits_only_these_values |= has_parameter;
    Execution *execution = execution_create(planner->arena, planner->environment,
                                            program->slot_count, program->state_count);
    execution->parameters = parameters;
    Counting counting = {access, {execution->slots, planner->arena, execution}};
    const Error *error = error_catch(count, &counting);
    if (error && !error_is_about_data(error)) /* The run will meet that, if it gets so far. */
        error_raise(error);
    *rows = counting.rows;
    return !error;
}
