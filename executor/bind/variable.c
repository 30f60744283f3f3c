#include "executor/bind/variable.h"

#include "executor/bind/query.h"
#include "types/container.h"

void variable_add(Arena *arena, List *variables, Expression *constant, Variable origin) {
    origin.parameter = variables->count;
    origin.type = constant->type;
    origin.sample = constant->constant;
    origin.is_pinned = false;
    constant->variable = arena_copy(arena, &origin, sizeof origin);
    list_append(arena, variables, constant->variable);
}

const Value *variable_samples(Arena *arena, List variables) {
    Value *samples = ARENA_ARRAY(arena, Value, variables.count);
    for (int i = 0; i < variables.count; i++)
        samples[i] = ((const Variable *)variables.items[i])->sample;
    return samples;
}

const Value *expression_known_value(const Expression *expression) {
    if (!expression->variable)
        return expression->kind == EXPRESSION_CONSTANT ? &expression->constant : NULL;
    expression->variable->is_pinned = true;
    return &expression->variable->sample;
}

static Visit pin(Expression *expression, void *argument UNUSED) {
    expression_known_value(expression);
    return VISIT_ARGUMENTS;
}

void query_pin_variables(Query *query) {
    query_walk(query, pin, NULL);
}

static void point_at(Error *error, void *position) {
    error->position = *(const int *)position;
}

Value literal_read(const Conversion *conversion, Value text, int32_t typmod, int position) {
    ErrorFrame frame = {point_at, &position};
    error_frame_push(&frame);
    Value value = read_under_typmod(conversion, text, typmod);
    error_frame_pop(&frame);
    return value;
}
