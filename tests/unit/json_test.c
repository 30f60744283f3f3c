/* json and jsonb. The expected values are PostgreSQL's. */
#include "tests/unit/builtin_calls.h"
#include "types/json/jsonb.h"
#include "types/record.h"

static Value parse(Arena *arena, const char *text) {
    return jsonb_from_text(arena, value_string(text));
}

static void assert_jsonb(Arena *arena, Value jsonb, const char *expected) {
    assert_string_equal(value_to_string(arena, jsonb_to_text(arena, jsonb)), expected);
}

static void forms(void **state) {
    static const Example examples[] = {
        {NULL, {"json: {\"b\":1e2,  \"b\":\"\\u0000\"}"}, " {\"b\":1e2,  \"b\":\"\\u0000\"}"},
        {NULL, {"jsonb:{\"aa\":1e2,\"b\":1,\"b\":1.50}"}, "{\"b\": 1.50, \"aa\": 100}"},
        {NULL, {"jsonb:\"\\ud83d\\ude00\\/\\u0001\\n\""}, "\"😀/\\u0001\\n\""},
        {NULL, {"jsonb:\"\\u0000\""}, "22P05"},
        {NULL, {"jsonb:\"\\ud83d\""}, "22P02"},
        {NULL, {"json:"}, "22P02"},
        {NULL, {"json:01"}, "22P02"},
        {NULL, {"json:[1,]"}, "22P02"},
        {NULL, {"json:{\"a\" 1}"}, "22P02"},
        {NULL, {"json:\"a\\"}, "22P02"},
        {NULL, {"json:true false"}, "22P02"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void stored_layout_is_fixed(void **state) {
    Value jsonb = parse(*state, "{\"k\": [true, \"x\"]}");
    static const char expected[] = "\7\0\0\0\2\0\0\0\1\0\0\0\21k"
                                   "\6\0\0\0\2\0\0\0\1\0\0\0\3\5\2x";
    assert_int_equal(jsonb.length, sizeof expected - 1);
    assert_memory_equal(jsonb.bytes, expected, jsonb.length);
}

static void deep_nesting_is_an_error(void **state) {
    Buffer text = {*state};
    buffer_append_string(&text, "jsonb:");
    while (text.length < 1000000)
        buffer_append_byte(&text, '[');
    check_examples(*state, &(Example){NULL, {buffer_string(&text)}, "54001"}, 1);
}

static void reading(void **state) {
    static const Example examples[] = {
        {"->", {"json:{\"a\":1,\"a\": [ 2 ] }", "a"}, "[ 2 ]"},
        {"->>", {"jsonb:[1,\"a\\tb\"]", "int4:-1"}, "a\tb"},
        {"->>", {"jsonb:{\"a\":null}", "a"}, "NULL"},
        {"#>", {"jsonb:{\"a\":[{\"0\":5}]}", "_text:{a,0,0}"}, "5"},
        {"json_extract_path_text", {"json:{\"a\":[\"x\"]}", "a", "0"}, "x"},
        {"@>", {"jsonb:{\"a\":[1,2.0],\"b\":0}", "jsonb:{\"a\":[2]}"}, "t"},
        {"@>", {"jsonb:[1]", "jsonb:1"}, "t"},
        {"@>", {"jsonb:{\"a\":[1]}", "jsonb:{\"a\":1}"}, "f"},
        {"?", {"jsonb:[\"a\"]", "a"}, "t"},
        {"?&", {"jsonb:{\"a\":1}", "_text:{a,b}"}, "f"},
        {"jsonb_object_keys", {"jsonb:{\"aa\":1,\"b\":2}"}, "b;aa;"},
        {"json_array_elements_text", {"json:[\"a\", null, {\"b\" :1}]"}, "a;NULL;{\"b\" :1};"},
        {"jsonb_array_length", {"jsonb:{}"}, "22023"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void editing(void **state) {
    static const Example examples[] = {
        {"||",
         {"jsonb:{\"a\":1,\"c\":1}", "jsonb:{\"b\":2,\"c\":2}"},
         "{\"a\": 1, \"b\": 2, \"c\": 2}"},
        {"||", {"jsonb:[1]", "jsonb:{}"}, "[1, {}]"},
        {"-", {"jsonb:[\"a\",1,\"a\"]", "a"}, "[1]"},
        {"#-", {"jsonb:{\"a\":[1,2]}", "_text:{a,-1}"}, "{\"a\": [1]}"},
        {"jsonb_set", {"jsonb:[1]", "_text:{-9}", "jsonb:0"}, "[0, 1]"},
        {"jsonb_set", {"jsonb:{}", "_text:{a,b}", "jsonb:0"}, "{}"},
        {"jsonb_set", {"jsonb:[1]", "_text:{a}", "jsonb:0"}, "22P02"},
        {"jsonb_set_lax", {"jsonb:[1]", "_text:{0}", "jsonb", "bool:t", "delete_key"}, "[]"},
        {"jsonb_insert", {"jsonb:[1,2]", "_text:{0}", "jsonb:0", "bool:t"}, "[1, 0, 2]"},
        {"jsonb_insert", {"jsonb:{\"a\":1}", "_text:{a}", "jsonb:0"}, "22023"},
        {"json_strip_nulls", {"json:{\"a\": null, \"b\": [null]}"}, "{\"b\":[null]}"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void building(void **state) {
    static const Example examples[] = {
        {"json_build_object",
         {"int4:1", "float8:NaN", "k", "int4"},
         "{\"1\" : \"NaN\", \"k\" : null}"},
        {"jsonb_build_object", {"k"}, "22023"},
        {"to_json", {"timestamptz:2020-01-02 03:04Z"}, "\"2020-01-02T03:04:00+00:00\""},
        {"to_jsonb", {"_bool:{{t},{NULL}}"}, "[[true], [null]]"},
        {"json_agg", {"_int4:{1}"}, "[[1], \n [1]]"},
        {"json_object_agg", {"a", "int4:1"}, "{ \"a\" : 1, \"a\" : 1 }"},
        {"jsonb_object_agg", {"a", "int4:1"}, "{\"a\": 1}"},
        {"jsonb_pretty", {"jsonb:{\"a\":[]}"}, "{\n    \"a\": [\n    ]\n}"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void subscripts(void **state) {
    const Type *const types[] = {&type_text, &type_int4, &type_text};
    const Value path[] = {value_string("a"), value_integer(2), value_string("b")};
    Value made = jsonb_assign(*state, value_null(), path, types, 3, parse(*state, "7"));
    assert_jsonb(*state, made, "{\"a\": [null, null, {\"b\": 7}]}");
    assert_jsonb(*state, jsonb_subscript(*state, made, path, types, 2), "{\"b\": 7}");
    assert_true(jsonb_subscript(*state, made, path + 1, types + 1, 1).is_null);
    assert_jsonb(*state, jsonb_assign(*state, made, path, types, 1, value_null()), "{\"a\": null}");
}

static Value call_first(Arena *arena, const char *name, Value argument, const Type *type,
                        const Type *result) {
    const Builtin *builtin = builtins_named(name).items[0];
    return builtin->function(&(Call){&argument, 1, &type, result, arena, &trial_environment});
}

static void rows_to_and_from_objects(void **state) {
    const Type *const types[] = {&type_int4_array, &type_date, &type_text, &type_jsonb};
    const char *const names[] = {"grid", "day", "absent", "rest"};
    Type row = {.kind = KIND_COMPOSITE,
                .methods = &record_methods,
                .representation = AS_BYTES,
                .details = &(RecordFields){COUNT_OF(types), types, names}};
    Value object =
        parse(*state, "{\"day\":\"Jan 2 2020\",\"grid\":[[1],[\"2\"]],\"rest\":\"x\",\"z\":0}");
    Value record = call_first(*state, "jsonb_to_record", object, &type_jsonb, &row);
    assert_string_equal(
        value_to_string(*state, call_first(*state, "row_to_json", record, &row, &type_json)),
        "{\"grid\":[[1],[2]],\"day\":\"2020-01-02\",\"absent\":null,\"rest\":\"x\"}");
}

static void order(void **state) {
    const char *const rising[] = {"[]",    "null",  "\"aa\"",     "\"b\"",    "-1",
                                  "2.5",   "false", "true",       "[null]",   "[[]]",
                                  "[0,0]", "{}",    "{\"aa\":1}", "{\"b\":0}"};
    check_order_of_texts(*state, &type_jsonb, rising, COUNT_OF(rising));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forms),
        cmocka_unit_test(stored_layout_is_fixed),
        cmocka_unit_test(deep_nesting_is_an_error),
        cmocka_unit_test(reading),
        cmocka_unit_test(editing),
        cmocka_unit_test(building),
        cmocka_unit_test(subscripts),
        cmocka_unit_test(rows_to_and_from_objects),
        cmocka_unit_test(order),
    };
    return cmocka_run_group_tests(tests, create_test_arena, destroy_test_arena);
}
