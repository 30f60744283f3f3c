/* The number types, through the same lookups that the executor uses. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdlib.h>

#include "types/builtin_types.h"
#include "types/resolve.h"

enum { MAX_OPERANDS = 4, SEED = 20011 };

static Arena *arena;
static Settings settings = {.extra_float_digits = 1};
static const Environment environment = {&settings};

typedef struct Example {
    const char *name;                   /* Of a builtin, or "::" and a type for a cast. */
    const char *operands[MAX_OPERANDS]; /* A type, a space and a text; an aggregate's has many. */
    const char *expected;               /* A type, a space and a text, or else a SQLSTATE. */
} Example;

static Value read_value(const Type *type, const char *text) {
    assert(text);
    return value_from_text(arena, &environment, type, text, strlen(text));
}

static Value read_as(const Type *source, const char *text, const Type *target) {
    Value value = read_value(source, text);
    CastPath path = cast_find(source, target, CAST_EXPLICIT);
    assert_int_not_equal(path.method, CAST_IMPOSSIBLE);
    if (path.method == CAST_THROUGH_TEXT)
        return read_value(target, value_to_text(arena, &environment, source, value));
    return path.function ? path.function(&(Call){&value, 1, &source, target, arena}) : value;
}

/* Every result also makes the trip through its binary form. */
static const char *show(const Type *type, Value value) {
    if (value.is_null)
        return "null";
    Conversion conversion = {type, arena, &environment};
    Buffer binary = {.arena = arena};
    type->methods->to_binary(&conversion, value, &binary);
    value = type->methods->from_binary(&conversion, binary.bytes, binary.length);
    return value_to_text(arena, &environment, type, value);
}

static const char *run_set(const SetFunction *set, const Call *call) {
    Buffer rows = {.arena = arena};
    void *state = set->start(call);
    for (Value row; set->next(state, call, &row);)
        buffer_format(&rows, "%s;", show(call->result_type, row));
    return buffer_string(&rows);
}

static const char *run_builtin(const char *name, const Type **types, char **texts, int count) {
    Resolution found = resolve_call(arena, builtins_named(name), types, count, false);
    assert_int_equal(found.status, RESOLVED);
    Value values[MAX_OPERANDS];
    Call call = {values, count, found.argument_types, found.result_type, arena, &environment};
    const Aggregate *aggregate = found.builtin->aggregate;
    void *state = aggregate ? arena_zeroed(arena, aggregate->state_size) : NULL;
    while (texts[0] && *texts[0]) {
        for (int i = 0; i < count; i++)
            values[i] = read_as(types[i], strsep(&texts[i], ";"), found.argument_types[i]);
        if (aggregate)
            aggregate->step(state, &call);
    }
    const Type *type = found.result_type;
    const char *text = aggregate            ? show(type, aggregate->finish(state, &call))
                       : found.builtin->set ? run_set(found.builtin->set, &call)
                                            : show(type, found.builtin->function(&call));
    return arena_format(arena, "%s %s", type->name, text);
}

static void run_example(void *argument) {
    const Example *example = argument;
    const Type *types[MAX_OPERANDS] = {0};
    char *texts[MAX_OPERANDS] = {0};
    int count = 0;
    for (; count < MAX_OPERANDS && example->operands[count]; count++) {
        texts[count] = arena_copy_string(arena, example->operands[count]);
        types[count] = type_by_name(strsep(&texts[count], " "));
    }
    const Type *target = example->name[0] == ':' ? type_by_name(example->name + 2) : NULL;
    const char *result = target ? arena_format(arena, "%s %s", target->name,
                                               show(target, read_as(types[0], texts[0], target)))
                                : run_builtin(example->name, types, texts, count);
    assert_string_equal(result, example->expected);
}

static void run_examples(const Example *examples) {
    for (; examples->name; examples++) {
        const Error *error = error_catch(run_example, (void *)examples);
        if (error)
            assert_string_equal(error->sqlstate, examples->expected);
    }
}

static void integers(void **state UNUSED) {
    static const Example examples[] = {
        {"+", {"int2 32767", "int4 1"}, "int4 32768"},
        {"+", {"int4 2147483647", "int4 1"}, "22003"},
        {"*", {"int8 4294967296", "int8 2147483648"}, "22003"},
        {"/", {"int8 -9223372036854775808", "int8 -1"}, "22003"},
        {"%", {"int8 -9223372036854775808", "int8 -1"}, "int8 0"},
        {"/", {"int4 -7", "int4 2"}, "int4 -3"},
        {"/", {"int4 1", "int4 0"}, "22012"},
        {"abs", {"int2 -32768"}, "22003"},
        {"<<", {"int2 1", "int4 15"}, "int2 -32768"},
        {"gcd", {"int4 -2147483648", "int4 0"}, "22003"},
        {"lcm", {"int4 -4", "int4 6"}, "int4 12"},
        {"::int2", {"unknown -32768"}, "int2 -32768"},
        {"::int2", {"unknown 32768"}, "22003"},
        {"::int4", {"unknown 1.0"}, "22P02"},
        {"::oid", {"int4 -1"}, "oid 4294967295"},
        {"::oid", {"int8 -1"}, "22003"},
        {"::bool", {"unknown OF"}, "bool f"},
        {"::bool", {"unknown o"}, "22P02"},
        {"::tid", {"unknown (1,65536)"}, "22P02"},
        {"generate_series",
         {"int8 9223372036854775806", "int8 9223372036854775807"},
         "int8 9223372036854775806;9223372036854775807;"},
        {"generate_series", {"int4 5", "int4 0", "int4 -2"}, "int4 5;3;1;"},
        {"generate_series", {"int4 1", "int4 2", "int4 0"}, "22023"},
        {0},
    };
    run_examples(examples);
}

static void floats(void **state UNUSED) {
    static const Example examples[] = {
        {"+", {"float8 0.1", "float8 0.2"}, "float8 0.30000000000000004"},
        {"+", {"float4 0.1", "int4 1"}, "float8 1.1000000014901161"},
        {"*", {"float4 1e30", "float4 1e30"}, "22003"},
        {"*", {"float8 1e-300", "float8 1e-300"}, "22003"},
        {"/", {"float8 nan", "float8 0"}, "float8 NaN"},
        {"::float8", {"unknown 1e23"}, "float8 9.999999999999999e+22"},
        {"::float8", {"unknown 5e-324"}, "float8 5e-324"},
        {"::float8", {"unknown 1e15"}, "float8 1e+15"},
        {"::float8", {"unknown 0.0001"}, "float8 0.0001"},
        {"::float8", {"unknown -0"}, "float8 -0"},
        {"::float8", {"unknown 1e400"}, "22003"},
        {"::float4", {"unknown 1234567"}, "float4 1.234567e+06"},
        {"::int4", {"float8 2.5"}, "int4 2"},
        {"::int8", {"float8 9223372036854775807"}, "22003"},
        {"^", {"int4 2", "int4 10"}, "float8 1024"},
        {"sqrt", {"float8 -1"}, "2201F"},
        {"ln", {"float8 0"}, "2201E"},
        {"sind", {"int4 30"}, "float8 0.5"},
        {"tand", {"int4 45"}, "float8 1"},
        {"acosd", {"float8 0.5"}, "float8 60"},
        {0},
    };
    run_examples(examples);
}

static void numerics(void **state UNUSED) {
    static const Example examples[] = {
        {"+", {"numeric 9223372036854775807", "numeric 0.10"}, "numeric 9223372036854775807.10"},
        {"-", {"numeric inf", "numeric inf"}, "numeric NaN"},
        {"*", {"numeric 1.50", "numeric -2.0"}, "numeric -3.000"},
        {"/", {"numeric 1", "numeric 3"}, "numeric 0.33333333333333333333"},
        {"/", {"numeric 10", "numeric 4"}, "numeric 2.5000000000000000"},
        {"/", {"numeric 1e30", "numeric 7"}, "numeric 142857142857142857142857142857"},
        {"/", {"numeric 1", "numeric 0"}, "22012"},
        {"%", {"numeric -7.5", "numeric 2"}, "numeric -1.5"},
        {"round", {"numeric -2.5"}, "numeric -3"},
        {"round", {"numeric 1250", "int4 -2"}, "numeric 1300"},
        {"floor", {"numeric -0.000000000000000000001"}, "numeric -1"},
        {"trim_scale", {"numeric 100.00"}, "numeric 100"},
        {"sqrt", {"numeric 2"}, "numeric 1.414213562373095"},
        {"ln", {"numeric 1.0001"}, "numeric 0.00009999500033330834"},
        {"exp", {"numeric 1"}, "numeric 2.7182818284590452"},
        {"exp", {"numeric 6000"}, "22003"},
        {"log", {"numeric 2", "numeric 64"}, "numeric 6.0000000000000000"},
        {"^", {"numeric 100", "numeric 0.5"}, "numeric 10.000000000000000"},
        {"^", {"numeric 1e30", "numeric -0.5"}, "numeric 0.0000000000000010000000000000000"},
        {"^", {"numeric -1.5", "numeric 3"}, "numeric -3.3750000000000000"},
        {"^", {"numeric -1", "numeric 0.5"}, "2201F"},
        {"^", {"numeric 1.000000001", "numeric 2000000000"}, "numeric 7.3890560915415941"},
        {"::int4", {"numeric 2.5"}, "int4 3"},
        {"::int4", {"numeric NaN"}, "0A000"},
        {"::numeric", {"float4 0.1"}, "numeric 0.1"},
        {"::float8", {"numeric 1e400"}, "22003"},
        {"::numeric", {"unknown 1e131072"}, "22003"},
        {"::numeric", {"unknown 1.2.3"}, "22P02"},
        {"generate_series", {"numeric 1", "numeric 2", "numeric 0.5"}, "numeric 1;1.5;2.0;"},
        {0},
    };
    run_examples(examples);
}

static void aggregates(void **state UNUSED) {
    static const Example examples[] = {
        {"sum", {"int4 2147483647;1"}, "int8 2147483648"},
        {"sum", {"int8 9223372036854775807;1"}, "numeric 9223372036854775808"},
        {"sum", {"int4 "}, "int8 null"},
        {"sum", {"numeric 1;0.25;1e30;-1e30"}, "numeric 1.25"},
        {"sum", {"numeric inf;1;-inf"}, "numeric NaN"},
        {"avg", {"int4 1;2"}, "numeric 1.5000000000000000"},
        {"avg", {"float4 1;2"}, "float8 1.5"},
        {"stddev", {"int4 1;2;4"}, "numeric 1.5275252316519467"},
        {"var_pop", {"numeric 1.5;1e20"}, "numeric 2499999999999999999925000000000000000000.56"},
        {"variance", {"float8 1"}, "float8 null"},
        {"variance", {"float8 1000000001;1000000002;1000000003"}, "float8 1"},
        {"regr_slope", {"float8 3;5;7", "float8 1;2;3"}, "float8 2"},
        {"regr_avgx", {"float8 3;5;7", "float8 1;2;3"}, "float8 2"},
        {"min", {"numeric 1.0;2;1.00"}, "numeric 1.00"},
        {"max", {"float8 1;nan;inf"}, "float8 NaN"},
        {"bool_and", {"bool t;f"}, "bool f"},
        {"bit_and", {"int4 6;3"}, "int4 2"},
        {0},
    };
    run_examples(examples);
}

static void patterns(void **state UNUSED) {
    static const Example examples[] = {
        {"to_char", {"numeric -1234.5", "text 99,999.00"}, "text  -1,234.50"},
        {"to_char", {"numeric 0.5", "text 9.99"}, "text   .50"},
        {"to_char", {"numeric 0", "text FM9.99"}, "text 0."},
        {"to_char", {"numeric 1000", "text 99.9"}, "text  ##.#"},
        {"to_char", {"int4 -12", "text 999PR"}, "text  <12>"},
        {"to_char", {"int4 7", "text FM000MI"}, "text 007"},
        {"to_char", {"int4 112", "text FM999th"}, "text 112th"},
        {"to_char", {"int4 1994", "text FMRN"}, "text MCMXCIV"},
        {"to_char", {"numeric 0.00123", "text 9.9EEEE"}, "text  1.2e-03"},
        {"to_char", {"int4 1", "text 9.9.9"}, "42601"},
        {"to_number", {"text 12,454.8-", "text 99G999D9S"}, "numeric -12454.8"},
        {"to_number", {"text x", "text 9"}, "22P02"},
        {"pg_size_pretty", {"int8 10239"}, "text 10239 bytes"},
        {"pg_size_pretty", {"int8 10485248"}, "text 10 MB"},
        {0},
    };
    run_examples(examples);
}

static Buffer key_of(const Type *type, Value value) {
    Buffer key = {.arena = arena};
    type->methods->append_key(type, value, &key);
    return key;
}

static void check_rising(const Type *type, const char *list) {
    Value values[32];
    int count = 0;
    for (char *rest = arena_copy_string(arena, list); rest;)
        values[count++] = read_value(type, strsep(&rest, " "));
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count; j++) {
            Buffer low = key_of(type, values[i]), high = key_of(type, values[j]);
            assert_true(type->methods->compare(type, values[i], values[j]) < 0);
            assert_true(type->methods->compare(type, values[j], values[i]) > 0);
            assert_true(memcmp(low.bytes, high.bytes, MINIMUM(low.length, high.length)) < 0);
        }
    }
}

static void check_equal(const Type *type, const char *left, const char *right) {
    Value a = read_value(type, left), b = read_value(type, right);
    assert_int_equal(type->methods->compare(type, a, b), 0);
    assert_int_equal(key_of(type, a).length, key_of(type, b).length);
    assert_memory_equal(key_of(type, a).bytes, key_of(type, b).bytes, key_of(type, a).length);
}

static void keys_agree_with_order(void **state UNUSED) {
    check_rising(&type_int8, "-9223372036854775808 -65537 -65536 -257 -256 -65 -64 -1 0 63 64 255 "
                             "256 65536 9223372036854775807");
    check_rising(&type_float8, "-inf -1e308 -1 -5e-324 0 5e-324 1 1e308 inf nan");
    check_rising(&type_numeric, "-inf -1e40 -10 -1.01 -1.001 -1 -1e-16383 0 1e-16383 0.1 1 "
                                "1.00000000000000000000001 1.001 9.9 10 1e131071 inf nan");
    check_rising(&type_xid8, "0 9223372036854775807 18446744073709551615");
    check_rising(&type_tid, "(0,1) (0,65535) (1,0) (4294967295,1)");
    check_equal(&type_float8, "0", "-0");
    check_equal(&type_float8, "nan", "-nan");
    check_equal(&type_numeric, "10", "10.000000000000000000000000");
    check_equal(&type_numeric, "0", "-0.00");
}

static void floats_read_back_exactly(void **state UNUSED) {
    print_message("seed %d\n", SEED);
    uint64_t bits = SEED;
    for (int i = 0; i < 5000; i++) {
        bits = bits * UINT64_C(6364136223846793005) + 1;
        Value value = value_integer((int64_t)bits);
        if (!isnan(value.real))
            assert_int_equal(read_value(&type_float8, show(&type_float8, value)).integer, bits);
    }
    settings.extra_float_digits = 0;
    assert_string_equal(show(&type_float8, value_real(0.1 + 0.2)), "0.3");
    settings.extra_float_digits = 1;
}

typedef struct Fitting {
    const char *text;
    int32_t modifiers[2];
    const char *result;
} Fitting;

static void fit_numeric(void *argument) {
    Fitting *fitting = argument;
    const TypeMethods *methods = type_numeric.methods;
    int32_t typmod = methods->pack_typmod(&type_numeric, fitting->modifiers, 2);
    Value value = methods->apply_typmod(&(Conversion){&type_numeric, arena},
                                        read_value(&type_numeric, fitting->text), typmod, false);
    fitting->result = arena_format(arena, "%s %s", type_format(arena, &type_numeric, typmod),
                                   show(&type_numeric, value));
}

static const char *fit(const char *text, int precision, int scale) {
    Fitting fitting = {text, {precision, scale}};
    const Error *error = error_catch(fit_numeric, &fitting);
    return error ? error->sqlstate : fitting.result;
}

static void numeric_modifiers(void **state UNUSED) {
    assert_string_equal(fit("-1.005", 3, 2), "numeric(3,2) -1.01");
    assert_string_equal(fit("1", 3, 2), "numeric(3,2) 1.00");
    assert_string_equal(fit("1250", 2, -2), "numeric(2,-2) 1300");
    assert_string_equal(fit("NaN", 1, 0), "numeric(1,0) NaN");
    assert_string_equal(fit("9.995", 3, 2), "22003");
    assert_string_equal(fit("inf", 3, 2), "22003");
    assert_string_equal(fit("1", 1001, 0), "22023");
}

static void read_binary_numeric(void *argument) {
    const Value *bytes = argument;
    Value value = type_numeric.methods->from_binary(&(Conversion){&type_numeric, arena},
                                                    bytes->bytes, bytes->length);
    assert_string_equal(show(&type_numeric, value), "-10002.50");
}

static const char *binary_outcome(const char *bytes, size_t length) {
    Value value = value_bytes(bytes, length);
    const Error *error = error_catch(read_binary_numeric, &value);
    return error ? error->sqlstate : "read";
}

static void numeric_binary_form(void **state UNUSED) {
    const char *good = "\0\3\0\1\x40\0\0\2\0\1\0\2\x13\x88";
    assert_string_equal(binary_outcome(good, 14), "read");
    assert_string_equal(binary_outcome(good, 15), "22P03");
    assert_string_equal(binary_outcome(good, 13), "08P01");
    assert_string_equal(binary_outcome(good, 3), "08P01");
    assert_string_equal(binary_outcome("\0\1\0\0\0\0\0\0\x27\x10", 10), "22P03");
    assert_string_equal(binary_outcome("\0\0\0\0\x12\0\0\0", 8), "22P03");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers),
        cmocka_unit_test(floats),
        cmocka_unit_test(numerics),
        cmocka_unit_test(aggregates),
        cmocka_unit_test(patterns),
        cmocka_unit_test(keys_agree_with_order),
        cmocka_unit_test(floats_read_back_exactly),
        cmocka_unit_test(numeric_modifiers),
        cmocka_unit_test(numeric_binary_form),
    };
    arena = arena_create();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(arena);
    return failures;
}
