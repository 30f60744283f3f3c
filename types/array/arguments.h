/* types/array/arguments.h: what the functions on arrays share. */
#pragma once
#include "types/array.h"

static inline const Type *argument_element(const Call *call) {
    return type_base(call->argument_types[0])->element;
}

static inline Value build_result(const Call *call, const ArrayShape *shape, const Value *elements) {
    return array_build_shaped(call->arena, type_base(call->result_type)->element, shape, elements);
}

/* The second argument as an index into the shape, or -1 if there is no such dimension. */
static inline int chosen_dimension(const Call *call, const ArrayShape *shape) {
    int64_t number = call->arguments[1].integer;
    return number >= 1 && number <= shape->dimension_count ? (int)number - 1 : -1;
}
