/* Arrays, records and enums. */
#include "tests/unit/builtin_calls.h"
#include "types/array.h"
#include "types/enum.h"
#include "types/record.h"

static Value parse(Arena *arena, const Type *type, const char *text) {
    return value_from_text(arena, &trial_environment, type, text, strlen(text));
}

static void check_text(Arena *arena, const Type *type, Value value, const char *expected) {
    assert_string_equal(value_to_text(arena, &trial_environment, type, value), expected);
}

static void test_array_forms(void **state) {
    static const Example examples[] = {
        {NULL,
         {"_text: { a b , null,\"null\",\\\\,\"\"} "},
         "{\"a b\",NULL,\"null\",\"\\\\\",\"\"}"},
        {NULL, {"_int4:[0:1][2]={{1,2},{3,NULL}}"}, "[0:1][1:2]={{1,2},{3,NULL}}"},
        {NULL, {"_int4:{ }"}, "{}"},
        {NULL, {"_int4:{{}}"}, "22P02"},
        {NULL, {"_int4:{{1},{2,3}}"}, "22P02"},
        {NULL, {"_int4:{{1},{{2}}}"}, "22P02"},
        {NULL, {"_int4:[1:3]={1}"}, "22P02"},
        {NULL, {"_int4:{{{{{{{1}}}}}}}"}, "54000"},
        {NULL, {"_int4:[2147483647:2147483647]={1}"}, "54000"},
        {NULL, {"int2vector: 1  2"}, "1 2"},
        {"array_lower", {"int2vector:1 2", "int4:1"}, "0"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void test_array_functions(void **state) {
    static const Example examples[] = {
        {"||", {"_int4:{1,2}", "_int4:{{3,4}}"}, "{{1,2},{3,4}}"},
        {"||", {"_int4:{1}", "_int4:{{3,4}}"}, "2202E"},
        {"||", {"int4:1", "_int4:[0:0]={2}"}, "[0:1]={1,2}"},
        {"array_append", {"_int4", "int4"}, "{NULL}"},
        {"@>", {"_int4:{1,NULL}", "_int4:{NULL}"}, "f"},
        {"&&", {"_text:{a,b}", "_text:{b,c}"}, "t"},
        {"array_position", {"_int4:[5:6]={1,NULL}", "int4"}, "6"},
        {"array_remove", {"_int4:{1,1}", "int4:1"}, "{}"},
        {"width_bucket", {"int4:3", "_int4:{1,3,3,9}"}, "3"},
        {"width_bucket", {"int4:3", "_int4:{}"}, "0"},
        {"width_bucket", {"int4:0", "_int4:{1,2,NULL}"}, "22004"},
        {"array_length", {"_int4:{}", "int4:1"}, "NULL"},
        {"array_fill", {"int4:0", "_int4:{100000,100000}"}, "54000"},
        {"array_to_string", {"_int4:{1,NULL,2}", ","}, "1,2"},
        {"unnest", {"_int4:{{1},{NULL}}"}, "1;NULL;"},
        {"generate_subscripts", {"_int4:[0:1]={7,8}", "int4:1", "bool:t"}, "1;0;"},
        {"array_agg", {"text"}, "{NULL,NULL}"},
        {"array_agg", {"_int4:{1,2}"}, "{{1,2},{1,2}}"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void test_subscripts(void **state) {
    Arena *arena = *state;
    const Type *type = &type_int4_array;
    Value square = parse(arena, type, "{{1,2},{3,4}}"), line = parse(arena, type, "{7,8}");
    assert_int_equal(array_subscript(square, (int32_t[]){2, 1}, 2).integer, 3);
    assert_true(array_subscript(square, (int32_t[]){1}, 1).is_null);
    ArrayRange last_column[] = {{0}, {.lower = 2, .has_lower = true}};
    check_text(arena, type, array_slice(arena, &type_int4, square, last_column, 2), "{{2},{4}}");
    check_text(arena, type, array_assign_slice(arena, &type_int4, square, last_column, 2, line),
               "{{1,7},{3,8}}");
    check_text(arena, type,
               array_assign(arena, &type_int4, line, (int32_t[]){-1}, 1, value_integer(5)),
               "[-1:2]={5,NULL,7,8}");
    check_text(arena, type, array_nest(arena, &type_int4, (Value[]){line, line}, 2),
               "{{7,8},{7,8}}");
}

static void test_array_order(void **state) {
    static const char *const texts[] = {"{}",      "[0:0]={1}", "{1}", "{1,2}",
                                        "{{1,2}}", "{1,NULL}",  "{2}", "{NULL}"};
    check_order_of_texts(*state, &type_int4_array, texts, COUNT_OF(texts));
}

typedef struct BinaryForm {
    Arena *arena;
    const Type *type;
    Buffer bytes;
} BinaryForm;

static void read_binary(void *argument) {
    const BinaryForm *form = argument;
    form->type->methods->from_binary(&(Conversion){form->type, form->arena}, form->bytes.bytes,
                                     form->bytes.length);
}

static void check_truncations_fail(Arena *arena, const Type *type, const char *text) {
    BinaryForm form = {arena, type, {arena}};
    type->methods->to_binary(&(Conversion){type, arena}, parse(arena, type, text), &form.bytes);
    assert_null(error_catch(read_binary, &form));
    while (form.bytes.length--)
        assert_non_null(error_catch(read_binary, &form));
}

static const RecordFields pair_fields = {2, (const Type *const[]){&type_text, &type_int4_array},
                                         (const char *const[]){"name", "numbers"}};
static const Type pair = {20000,
                          "pair",
                          "pair",
                          AS_BYTES,
                          -1,
                          KIND_COMPOSITE,
                          .methods = &record_methods,
                          .details = &pair_fields};

static void test_truncated_binary_forms(void **state) {
    check_truncations_fail(*state, &type_text_array, "{{a,NULL},{b,cd}}");
    check_truncations_fail(*state, &pair, "(a,{1})");
    check_truncations_fail(*state, &type_inet, "::1");
}

static void test_records(void **state) {
    Arena *arena = *state;
    Value composite = parse(arena, &pair, " (\"a\"\"\"\\,,\"{1,2}\") ");
    Record fields = record_unpack(arena, &pair, composite);
    assert_string_equal(value_to_string(arena, fields.values[0]), "a\",");
    Value anonymous = record_build(arena, &(RecordFields){2, fields.types}, fields.values);
    check_text(arena, &type_record, anonymous, "(\"a\"\",\",\"{1,2}\")");
    assert_string_equal(record_unpack(arena, &type_record, anonymous).names[1], "f2");
    check_text(arena, &type_int4_array, record_field(composite, 1), "{1,2}");

    static const char *const texts[] = {"(\"\",)", "(a,{1})", "(a,)", "(,{})", "(,)"};
    check_order_of_texts(arena, &pair, texts, COUNT_OF(texts));
}

static void test_enums(void **state) {
    static const EnumLabel labels[] = {{30, -1, "sad"}, {10, 1, "fine"}, {40, 1.5, "glad"}};
    static const EnumLabels all = {COUNT_OF(labels), labels};
    EnumDetails details = {&all};
    Type mood = {20001,
                 "mood",
                 "mood",
                 AS_INTEGER,
                 4,
                 KIND_ENUM,
                 .methods = &enum_methods,
                 .details = &details};
    static const char *const texts[] = {"sad", "fine", "glad"};
    check_order_of_texts(*state, &mood, texts, COUNT_OF(texts));
    check_text(*state, &mood, value_integer(40), "glad");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_array_forms),
        cmocka_unit_test(test_array_functions),
        cmocka_unit_test(test_subscripts),
        cmocka_unit_test(test_array_order),
        cmocka_unit_test(test_truncated_binary_forms),
        cmocka_unit_test(test_records),
        cmocka_unit_test(test_enums),
    };
    return cmocka_run_group_tests(tests, create_test_arena, destroy_test_arena);
}
