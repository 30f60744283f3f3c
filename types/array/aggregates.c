/* array_agg, of elements and of arrays. */
#include "base/error.h"
#include "types/array.h"
#include "types/registry.h"

static void collect_element(void *state, const Call *call) {
    ArrayBuilder *collected = state;
    collected->arena = call->arena;
    array_builder_add(collected, value_copy(call->arena, call->arguments[0]));
}

static Value finish_elements(void *state, const Call *call) {
    const ArrayBuilder *collected = state;
    if (!collected->count)
        return value_null();
    return array_build(call->arena, type_base(call->result_type)->element, collected->elements,
                       collected->count);
}

static void collect_array(void *state, const Call *call) {
    const ArrayBuilder *collected = state;
    if (call->arguments[0].is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "cannot accumulate null arrays");
    ArrayShape shape = array_open(call->arguments[0]).shape;
    ArrayShape first = collected->count ? array_open(collected->elements[0]).shape : shape;
    if (!first.dimension_count)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "cannot accumulate empty arrays");
    if (!array_shapes_equal(&first, &shape))
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                    "cannot accumulate arrays of different dimensionality");
    collect_element(state, call);
}

static Value finish_arrays(void *state, const Call *call) {
    const ArrayBuilder *collected = state;
    if (!collected->count)
        return value_null();
    return array_nest(call->arena, type_base(call->result_type)->element, collected->elements,
                      collected->count);
}

static const Aggregate element_aggregate = {sizeof(ArrayBuilder), collect_element, finish_elements};
static const Aggregate array_aggregate = {sizeof(ArrayBuilder), collect_array, finish_arrays};

/* clang-format off */
static const Builtin builtins[] = {
    {2335, "array_agg", {TYPE_ANYNONARRAY}, TYPE_ANYARRAY, IMMUTABLE, SEES_NULLS,
     NULL, "collects all the values", .aggregate = &element_aggregate},
    {4053, "array_agg", {TYPE_ANYARRAY}, TYPE_ANYARRAY, IMMUTABLE, SEES_NULLS,
     NULL, "stacks all the arrays", .aggregate = &array_aggregate},
    {0},
};
/* clang-format on */

const Family array_aggregate_family = {NULL, builtins};
