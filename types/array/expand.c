/* Turning an array's elements into rows, or into one text. */
#include "base/interrupt.h"
#include "types/array/arguments.h"
#include "types/registry.h"
#include "types/text/strings.h"

static Value array_to_string(const Call *call) {
    if (call->arguments[0].is_null || call->arguments[1].is_null)
        return value_null();
    Conversion conversion = {argument_element(call), call->arena, call->environment};
    Array array = array_open(call->arguments[0]);
    Value null_text = argument_or(call, 2, value_null());
    Buffer out = {.arena = call->arena};
    for (int i = 0, written = 0; i < array.count; i++) {
        interrupt_check();
        Value element = array_element(&array, i);
        if (element.is_null && null_text.is_null)
            continue;
        if (written++)
            buffer_append_value(&out, call->arguments[1]);
        if (element.is_null)
            buffer_append_value(&out, null_text);
        else
            conversion.type->methods->to_text(&conversion, element, &out);
    }
    return value_from_buffer(&out);
}

typedef struct Unnesting {
    Array array;
    int taken;
} Unnesting;

static void *unnest_start(const Call *call) {
    return arena_copy(call->arena, &(Unnesting){array_open(call->arguments[0])}, sizeof(Unnesting));
}

static bool unnest_next(void *state, const Call *call UNUSED, Value *columns) {
    Unnesting *unnesting = state;
    if (unnesting->taken == unnesting->array.count)
        return false;
    columns[0] = array_element(&unnesting->array, unnesting->taken++);
    return true;
}

static bool expand_next(void *state, const Call *call, Value *columns) {
    columns[1] = value_integer(((const Unnesting *)state)->taken + 1);
    return unnest_next(state, call, columns);
}

static void *subscripts_start(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    int count = dimension < 0 ? 0 : shape.lengths[dimension];
    bool is_reversed = argument_or(call, 2, value_bool(false)).integer;
    Value *subscripts = ARENA_ARRAY(call->arena, Value, count);
    for (int i = 0; i < count; i++)
        subscripts[is_reversed ? count - 1 - i : i].integer = shape.lower_bounds[dimension] + i;
    return rows_start(call->arena, subscripts, count);
}

static const SetColumn expand_columns[] = {{"x", TYPE_ANYELEMENT}, {"n", TYPE_INT4}, {0}};
static const SetFunction unnest = {unnest_start, unnest_next};
static const SetFunction expand = {unnest_start, expand_next, expand_columns};
static const SetFunction subscripts = {subscripts_start, rows_next};

/* clang-format off */
static const Builtin builtins[] = {
    {395, "array_to_string", {TYPE_ANYARRAY, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     array_to_string, "joins with a separator"},
    {384, "array_to_string", {TYPE_ANYARRAY, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, STABLE, SEES_NULLS,
     array_to_string, "joins with a separator"},
    {2331, "unnest", {TYPE_ANYARRAY}, TYPE_ANYELEMENT, IMMUTABLE, STRICT,
     NULL, "a row for each element", .set = &unnest},
    {1192, "generate_subscripts", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "a row for each subscript", .set = &subscripts},
    {1191, "generate_subscripts", {TYPE_ANYARRAY, TYPE_INT4, TYPE_BOOL}, TYPE_INT4,
     IMMUTABLE, STRICT, NULL, "a row for each subscript", .set = &subscripts},
    {13208, "_pg_expandarray", {TYPE_ANYARRAY}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "each element with its number", .set = &expand, .schema = "information_schema"},
    {0},
};
/* clang-format on */

const Family array_expand_family = {.builtins = builtins};
