/* The functions that read an array's shape. */
#include "types/array/arguments.h"
#include "types/registry.h"

static Value array_length(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(shape.lengths[dimension]);
}

static Value array_lower(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(shape.lower_bounds[dimension]);
}

static Value array_upper(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(array_upper_bound(&shape, dimension));
}

static Value array_ndims(const Call *call) {
    int count = array_open(call->arguments[0]).shape.dimension_count;
    return count ? value_integer(count) : value_null();
}

static Value array_dims(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    Buffer out = {.arena = call->arena};
    array_append_bounds(&shape, &out);
    return out.length ? value_from_buffer(&out) : value_null();
}

static Value cardinality(const Call *call) {
    return value_integer(array_open(call->arguments[0]).count);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2176, "array_length", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_length, "the length of a dimension"},
    {2091, "array_lower", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_lower, "the first subscript of a dimension"},
    {2092, "array_upper", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_upper, "the last subscript of a dimension"},
    {748, "array_ndims", {TYPE_ANYARRAY}, TYPE_INT4, IMMUTABLE, STRICT,
     array_ndims, "counts the dimensions"},
    {747, "array_dims", {TYPE_ANYARRAY}, TYPE_TEXT, IMMUTABLE, STRICT,
     array_dims, "all the bounds, as text"},
    {3179, "cardinality", {TYPE_ANYARRAY}, TYPE_INT4, IMMUTABLE, STRICT,
     cardinality, "counts the elements"},
    {0},
};
/* clang-format on */

const Family array_dimension_family = {.builtins = builtins};
