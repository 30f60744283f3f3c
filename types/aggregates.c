/* types/aggregates.c: the aggregates that count, pick or combine bits. */
#include "types/registry.h"

static void count_step(void *state, const Call *call UNUSED) {
    ++*(int64_t *)state;
}

static Value count_finish(void *state, const Call *call UNUSED) {
    return value_integer(*(int64_t *)state);
}

static bool count_retract(void *state, const Call *call UNUSED) {
    --*(int64_t *)state;
    return true;
}

static const Aggregate count = {sizeof(int64_t), count_step, count_finish, count_retract};

typedef struct Extreme {
    bool has_value;
    Value value;
    char *storage; /* Reused for each better value, so that sorted input takes no more memory. */
    size_t capacity;
} Extreme;

/* Of equal values that look different, such as 1.0 and 1.00, the last wins. */
static inline void extreme_step(Extreme *extreme, const Call *call, int direction) {
    const Type *type = type_base(call->argument_types[0]);
    Value value = call->arguments[0];
    if (extreme->has_value) {
        int order = type->methods->compare(type, value, extreme->value);
        if (direction > 0 ? order < 0 : order > 0)
            return;
    }
    if (value.length > extreme->capacity) {
        extreme->capacity = MAXIMUM(value.length, 2 * extreme->capacity);
        extreme->storage = arena_allocate(call->arena, extreme->capacity);
    }
    if (value.length)
        value.bytes = memcpy(extreme->storage, value.bytes, value.length);
    extreme->value = value;
    extreme->has_value = true;
}

static void minimum_step(void *state, const Call *call) {
    extreme_step(state, call, -1);
}

static void maximum_step(void *state, const Call *call) {
    extreme_step(state, call, 1);
}

static Value extreme_finish(void *state, const Call *call UNUSED) {
    Extreme *extreme = state;
    extreme->capacity = 0; /* The caller may keep the result while a window goes on stepping. */
    return extreme->has_value ? extreme->value : value_null();
}

/* Losing any other value than the extreme changes nothing. */
static bool extreme_retract(void *state, const Call *call) {
    const Type *type = type_base(call->argument_types[0]);
    return type->methods->compare(type, call->arguments[0], ((const Extreme *)state)->value) != 0;
}

static const Aggregate minimum = {sizeof(Extreme), minimum_step, extreme_finish, extreme_retract};
static const Aggregate maximum = {sizeof(Extreme), maximum_step, extreme_finish, extreme_retract};

/* A boolean is an integer of one bit, so these serve both. */
typedef struct Bits {
    bool has_value;
    int64_t bits;
} Bits;

static void and_step(void *state, const Call *call) {
    Bits *all = state;
    *all = (Bits){true, (all->has_value ? all->bits : -1) & call->arguments[0].integer};
}

static void or_step(void *state, const Call *call) {
    Bits *any = state;
    *any = (Bits){true, any->bits | call->arguments[0].integer};
}

static void xor_step(void *state, const Call *call) {
    Bits *odd = state;
    *odd = (Bits){true, odd->bits ^ call->arguments[0].integer};
}

static Value bits_finish(void *state, const Call *call UNUSED) {
    const Bits *result = state;
    return result->has_value ? value_integer(result->bits) : value_null();
}

static const Aggregate all_bits = {sizeof(Bits), and_step, bits_finish};
static const Aggregate any_bits = {sizeof(Bits), or_step, bits_finish};
static const Aggregate odd_bits = {sizeof(Bits), xor_step, bits_finish};

/* clang-format off */
static const Builtin builtins[] = {
    {2803, "count", {0}, TYPE_INT8, IMMUTABLE, STRICT, NULL, "how many rows", &count},
    {2147, "count", {TYPE_ANY}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "how many values are not null", &count},
    {2818, "regr_count", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "how many pairs have no null", &count},
    {2132, "min", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2131, "min", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2133, "min", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2136, "min", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2135, "min", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2146, "min", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2145, "min", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2245, "min", {TYPE_BPCHAR}, TYPE_BPCHAR, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2134, "min", {TYPE_OID}, TYPE_OID, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2798, "min", {TYPE_TID}, TYPE_TID, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {5100, "min", {TYPE_XID8}, TYPE_XID8, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2138, "min", {TYPE_DATE}, TYPE_DATE, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2139, "min", {TYPE_TIME}, TYPE_TIME, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2140, "min", {TYPE_TIMETZ}, TYPE_TIMETZ, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2142, "min", {TYPE_TIMESTAMP}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     NULL, "least value", &minimum},
    {2143, "min", {TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     NULL, "least value", &minimum},
    {2144, "min", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {3565, "min", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2051, "min", {TYPE_ANYARRAY}, TYPE_ANYARRAY, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {3527, "min", {TYPE_ANYENUM}, TYPE_ANYENUM, IMMUTABLE, STRICT, NULL, "least value", &minimum},
    {2116, "max", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2115, "max", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2117, "max", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2120, "max", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2119, "max", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2130, "max", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {2129, "max", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2244, "max", {TYPE_BPCHAR}, TYPE_BPCHAR, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2118, "max", {TYPE_OID}, TYPE_OID, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2797, "max", {TYPE_TID}, TYPE_TID, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {5099, "max", {TYPE_XID8}, TYPE_XID8, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2122, "max", {TYPE_DATE}, TYPE_DATE, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2123, "max", {TYPE_TIME}, TYPE_TIME, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2124, "max", {TYPE_TIMETZ}, TYPE_TIMETZ, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2126, "max", {TYPE_TIMESTAMP}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {2127, "max", {TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {2128, "max", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {3564, "max", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT, NULL, "greatest value", &maximum},
    {2050, "max", {TYPE_ANYARRAY}, TYPE_ANYARRAY, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {3526, "max", {TYPE_ANYENUM}, TYPE_ANYENUM, IMMUTABLE, STRICT,
     NULL, "greatest value", &maximum},
    {2517, "bool_and", {TYPE_BOOL}, TYPE_BOOL, IMMUTABLE, STRICT,
     NULL, "whether all are true", &all_bits},
    {2519, "every", {TYPE_BOOL}, TYPE_BOOL, IMMUTABLE, STRICT,
     NULL, "whether all are true", &all_bits},
    {2518, "bool_or", {TYPE_BOOL}, TYPE_BOOL, IMMUTABLE, STRICT,
     NULL, "whether any is true", &any_bits},
    {2238, "bit_and", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "bits in every value", &all_bits},
    {2240, "bit_and", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "bits in every value", &all_bits},
    {2236, "bit_and", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT,
     NULL, "bits in every value", &all_bits},
    {2239, "bit_or", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "bits in any value", &any_bits},
    {2241, "bit_or", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "bits in any value", &any_bits},
    {2237, "bit_or", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT,
     NULL, "bits in any value", &any_bits},
    {6165, "bit_xor", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "bits in an odd number of values", &odd_bits},
    {6166, "bit_xor", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "bits in an odd number of values", &odd_bits},
    {6164, "bit_xor", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT,
     NULL, "bits in an odd number of values", &odd_bits},
    {0},
};
/* clang-format on */

const Family aggregate_family = {.builtins = builtins};
