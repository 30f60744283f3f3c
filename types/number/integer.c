/* types/number/integer.c: smallint, integer and bigint.
 *
 * All three are computed in 64 bits, and then checked against the width of the result. */
#include "types/number/integer.h"

#include "types/builtin_types.h"
#include "types/registry.h"

__int128 integer_parse(const Type *type, const char *text, size_t length, __int128 minimum,
                       __int128 maximum) {
    const char *next = text;
    size_t trimmed_length = length;
    trim_spaces(&next, &trimmed_length);
    const char *end = next + trimmed_length;
    bool is_negative = next < end && *next == '-';
    if (next < end && (*next == '-' || *next == '+'))
        next++;
    if (next == end)
        raise_invalid_input(type->sql_name, text, length);

    __int128 magnitude = 0, limit = is_negative ? -minimum : maximum;
    for (; next < end; next++) {
        if (*next < '0' || *next > '9')
            raise_invalid_input(type->sql_name, text, length);
        magnitude = magnitude * 10 + (*next - '0');
        if (magnitude > limit)
            raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
                        "value \"%.*s\" is out of range for type %s", (int)length, text,
                        type->sql_name);
    }
    return is_negative ? -magnitude : magnitude;
}

/* Most input is a few digits and nothing else. Gives -1 for the rest. */
static int64_t read_plain_digits(const char *text, size_t length) {
    enum { DIGITS_THAT_FIT = 18 };
    if (length == 0 || length > DIGITS_THAT_FIT)
        return -1;
    int64_t number = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return -1;
        number = number * 10 + (text[i] - '0');
    }
    return number;
}

static Value integer_from_text(const Conversion *conversion, const char *text, size_t length) {
    const Type *type = type_base(conversion->type);
    int64_t maximum = INT64_MAX >> (64 - 8 * type->size);
    int64_t plain = read_plain_digits(text, length);
    if (plain >= 0 && plain <= maximum)
        return value_integer(plain);
    return value_integer((int64_t)integer_parse(type, text, length, -maximum - 1, maximum));
}

void integer_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    buffer_append_integer(out, value.integer);
}

static const TypeMethods methods = {integer_from_text, integer_to_text,  integer_from_binary,
                                    integer_to_binary, compare_integers, append_integer_key};

const Type type_int2 = {
    .oid = TYPE_INT2,
    .name = "int2",
    .sql_name = "smallint",
    .representation = AS_INTEGER,
    .size = 2,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .methods = &methods,
    .array = &type_int2_array,
};
const Type type_int2_array = ARRAY_TYPE(TYPE_INT2_ARRAY, "_int2", "smallint[]", &type_int2);
const Type type_int4 = {
    .oid = TYPE_INT4,
    .name = "int4",
    .sql_name = "integer",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .methods = &methods,
    .array = &type_int4_array,
};
const Type type_int4_array = ARRAY_TYPE(TYPE_INT4_ARRAY, "_int4", "integer[]", &type_int4);
const Type type_int8 = {
    .oid = TYPE_INT8,
    .name = "int8",
    .sql_name = "bigint",
    .representation = AS_INTEGER,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .methods = &methods,
    .array = &type_int8_array,
};
const Type type_int8_array = ARRAY_TYPE(TYPE_INT8_ARRAY, "_int8", "bigint[]", &type_int8);

static inline int64_t left(const Call *call) {
    return call->arguments[0].integer;
}

static inline int64_t right(const Call *call) {
    return call->arguments[1].integer;
}

static inline Value checked_result(const Call *call, bool overflowed, int64_t result) {
    if (overflowed)
        raise_out_of_range("bigint");
    return integer_fit(call->result_type, result);
}

static Value narrow(const Call *call) {
    return integer_fit(call->result_type, left(call));
}

static Value add(const Call *call) {
    int64_t sum;
    bool overflowed = __builtin_add_overflow(left(call), right(call), &sum);
    return checked_result(call, overflowed, sum);
}

static Value subtract(const Call *call) {
    int64_t difference;
    bool overflowed = __builtin_sub_overflow(left(call), right(call), &difference);
    return checked_result(call, overflowed, difference);
}

static Value multiply(const Call *call) {
    int64_t product;
    bool overflowed = __builtin_mul_overflow(left(call), right(call), &product);
    return checked_result(call, overflowed, product);
}

static Value negate(const Call *call) {
    int64_t negated;
    bool overflowed = __builtin_sub_overflow(0, left(call), &negated);
    return checked_result(call, overflowed, negated);
}

static Value absolute(const Call *call) {
    return left(call) < 0 ? negate(call) : call->arguments[0];
}

/* Both treat -1 apart, because the processor traps when it divides the least number by it. */
static Value divide(const Call *call) {
    if (right(call) == 0)
        raise_division_by_zero();
    return right(call) == -1 ? negate(call) : value_integer(left(call) / right(call));
}

static Value modulo(const Call *call) {
    if (right(call) == 0)
        raise_division_by_zero();
    return value_integer(right(call) == -1 ? 0 : left(call) % right(call));
}

static uint64_t magnitude_of(int64_t number) {
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static Value greatest_common_divisor(const Call *call) {
    uint64_t divisor = common_divisor(magnitude_of(left(call)), magnitude_of(right(call)));
    return checked_result(call, divisor > INT64_MAX, (int64_t)divisor);
}

static Value least_common_multiple(const Call *call) {
    uint64_t a = magnitude_of(left(call)), b = magnitude_of(right(call));
    if (!a || !b)
        return value_integer(0);
    int64_t multiple;
    bool overflowed = __builtin_mul_overflow(a / common_divisor(a, b), b, &multiple);
    return checked_result(call, overflowed, multiple);
}

static Value bits_and(const Call *call) {
    return value_integer(left(call) & right(call));
}

static Value bits_or(const Call *call) {
    return value_integer(left(call) | right(call));
}

static Value bits_xor(const Call *call) {
    return value_integer(left(call) ^ right(call));
}

static Value bits_not(const Call *call) {
    return value_integer(~left(call));
}

/* The distance wraps around, and a smallint is shifted as an integer. */
static int shift_distance(const Call *call) {
    return (int)(right(call) & (call->result_type->size == 8 ? 63 : 31));
}

static Value shift_left(const Call *call) {
    int spare_bits = 64 - 8 * call->result_type->size;
    return value_integer((int64_t)((uint64_t)left(call) << shift_distance(call) << spare_bits) >>
                         spare_bits);
}

static Value shift_right(const Call *call) {
    return value_integer(left(call) >> shift_distance(call));
}

typedef struct Series {
    int64_t next, last, step;
    bool overflowed;
} Series;

static void *series_start(const Call *call) {
    Series *series = ARENA_NEW(call->arena, Series);
    *series = (Series){left(call), right(call),
                       call->argument_count == 3 ? call->arguments[2].integer : 1};
    if (series->step == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "step size cannot equal zero");
    return series;
}

static bool series_next(void *state, const Call *call UNUSED, Value *columns) {
    Series *series = state;
    if (series->overflowed ||
        (series->step > 0 ? series->next > series->last : series->next < series->last))
        return false;
    columns[0] = value_integer(series->next);
    series->overflowed = __builtin_add_overflow(series->next, series->step, &series->next);
    return true;
}

static const SetFunction series_function = {series_start, series_next};

static const Type *const types[] = {&type_int2, &type_int2_array, &type_int4, &type_int4_array,
                                    &type_int8, &type_int8_array, NULL};

/* clang-format off */
static const Builtin builtins[] = {
    {551, "+", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, add, "sum"},
    {684, "+", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, add, "sum"},
    {688, "+", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, add, "sum"},
    {692, "+", {TYPE_INT4, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, add, "sum"},
    {550, "+", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, add, "sum"},
    {552, "+", {TYPE_INT2, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, add, "sum"},
    {553, "+", {TYPE_INT4, TYPE_INT2}, TYPE_INT4, IMMUTABLE, STRICT, add, "sum"},
    {822, "+", {TYPE_INT2, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, add, "sum"},
    {818, "+", {TYPE_INT8, TYPE_INT2}, TYPE_INT8, IMMUTABLE, STRICT, add, "sum"},
    {555, "-", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, subtract, "difference"},
    {685, "-", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, subtract, "difference"},
    {689, "-", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, subtract, "difference"},
    {693, "-", {TYPE_INT4, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, subtract, "difference"},
    {554, "-", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, subtract, "difference"},
    {556, "-", {TYPE_INT2, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, subtract, "difference"},
    {557, "-", {TYPE_INT4, TYPE_INT2}, TYPE_INT4, IMMUTABLE, STRICT, subtract, "difference"},
    {823, "-", {TYPE_INT2, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, subtract, "difference"},
    {819, "-", {TYPE_INT8, TYPE_INT2}, TYPE_INT8, IMMUTABLE, STRICT, subtract, "difference"},
    {514, "*", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, multiply, "product"},
    {686, "*", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, multiply, "product"},
    {690, "*", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, multiply, "product"},
    {694, "*", {TYPE_INT4, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, multiply, "product"},
    {526, "*", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, multiply, "product"},
    {544, "*", {TYPE_INT2, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, multiply, "product"},
    {545, "*", {TYPE_INT4, TYPE_INT2}, TYPE_INT4, IMMUTABLE, STRICT, multiply, "product"},
    {824, "*", {TYPE_INT2, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, multiply, "product"},
    {820, "*", {TYPE_INT8, TYPE_INT2}, TYPE_INT8, IMMUTABLE, STRICT, multiply, "product"},
    {528, "/", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, divide, "quotient"},
    {687, "/", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, divide, "quotient"},
    {691, "/", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, divide, "quotient"},
    {695, "/", {TYPE_INT4, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, divide, "quotient"},
    {527, "/", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, divide, "quotient"},
    {546, "/", {TYPE_INT2, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, divide, "quotient"},
    {547, "/", {TYPE_INT4, TYPE_INT2}, TYPE_INT4, IMMUTABLE, STRICT, divide, "quotient"},
    {825, "/", {TYPE_INT2, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, divide, "quotient"},
    {821, "/", {TYPE_INT8, TYPE_INT2}, TYPE_INT8, IMMUTABLE, STRICT, divide, "quotient"},
    {530, "%", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, modulo, "remainder"},
    {439, "%", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, modulo, "remainder"},
    {529, "%", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, modulo, "remainder"},
    {941, "mod", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, modulo, "remainder"},
    {947, "mod", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, modulo, "remainder"},
    {940, "mod", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, modulo, "remainder"},
    {558, "-", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, negate, "opposite"},
    {484, "-", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, negate, "opposite"},
    {559, "-", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, negate, "opposite"},
    {1918, "+", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, first_argument, "the same number"},
    {1916, "+", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, first_argument, "the same number"},
    {1917, "+", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, first_argument, "the same number"},
    {773, "@", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, absolute, "magnitude"},
    {473, "@", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, absolute, "magnitude"},
    {682, "@", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1397, "abs", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1396, "abs", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1398, "abs", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, absolute, "magnitude"},
    {5044, "gcd", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     greatest_common_divisor, "largest number that divides both"},
    {5045, "gcd", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     greatest_common_divisor, "largest number that divides both"},
    {5046, "lcm", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     least_common_multiple, "smallest number that both divide"},
    {5047, "lcm", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     least_common_multiple, "smallest number that both divide"},
    {1880, "&", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, bits_and, "bits in both"},
    {1886, "&", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, bits_and, "bits in both"},
    {1874, "&", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, bits_and, "bits in both"},
    {1881, "|", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, bits_or, "bits in either"},
    {1887, "|", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, bits_or, "bits in either"},
    {1875, "|", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, bits_or, "bits in either"},
    {1882, "#", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, bits_xor, "bits in just one"},
    {1888, "#", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, bits_xor, "bits in just one"},
    {1876, "#", {TYPE_INT2, TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, bits_xor, "bits in just one"},
    {1883, "~", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, bits_not, "every bit flipped"},
    {1889, "~", {TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT, bits_not, "every bit flipped"},
    {1877, "~", {TYPE_INT2}, TYPE_INT2, IMMUTABLE, STRICT, bits_not, "every bit flipped"},
    {1884, "<<", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, shift_left, "bits moved up"},
    {1890, "<<", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, shift_left, "bits moved up"},
    {1878, "<<", {TYPE_INT2, TYPE_INT4}, TYPE_INT2, IMMUTABLE, STRICT, shift_left, "bits moved up"},
    {1885, ">>", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     shift_right, "bits moved down"},
    {1891, ">>", {TYPE_INT8, TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT,
     shift_right, "bits moved down"},
    {1879, ">>", {TYPE_INT2, TYPE_INT4}, TYPE_INT2, IMMUTABLE, STRICT,
     shift_right, "bits moved down"},
    {1067, "generate_series", {TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "each number in a range", .set = &series_function},
    {1069, "generate_series", {TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "each number in a range", .set = &series_function},
    {1066, "generate_series", {TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "numbers in a range, a step apart", .set = &series_function},
    {1068, "generate_series", {TYPE_INT8, TYPE_INT8, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     NULL, "numbers in a range, a step apart", .set = &series_function},
    {0},
};
/* clang-format on */

static const Cast casts[] = {
    {TYPE_INT2, TYPE_INT4, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_INT2, TYPE_INT8, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_INT4, TYPE_INT8, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_INT4, TYPE_INT2, CAST_ASSIGNMENT, narrow, IMMUTABLE},
    {TYPE_INT8, TYPE_INT2, CAST_ASSIGNMENT, narrow, IMMUTABLE},
    {TYPE_INT8, TYPE_INT4, CAST_ASSIGNMENT, narrow, IMMUTABLE},
    {0},
};

const Family integer_family = {types, builtins, casts};
