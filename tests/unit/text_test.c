/* The string types, their functions and patterns, uuid and inet. */
#include "base/utf8.h"
#include "tests/unit/builtin_calls.h"
#include "types/text.h"

static void test_utf8_validation(void **state UNUSED) {
    static const char *const invalid[] = {
        "\x80", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\xFF"};
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        assert_int_equal(utf8_valid_length(invalid[i], strlen(invalid[i])), 0);
    assert_int_equal(utf8_valid_length("0123456789é€😀", 19), 19);
    assert_int_equal(utf8_valid_length("0123456789\0abcdefgh", 19), 10);
    assert_int_equal(utf8_clip("a€", 4, 3), 1);
    assert_int_equal(utf8_width("a漢e\u0301", 7), 4);
}

static void test_strings(void **state) {
    static const Example examples[] = {
        {"length", {"bpchar:é  "}, "1"},
        {"upper", {"éß"}, "Éß"},
        {"initcap", {"éCOLE d'été 1a"}, "École D'Été 1a"},
        {"substr", {"aé€b", "int4:-1", "int4:4"}, "aé"},
        {"substr", {"aé€b", "int4:2", "int4:2147483647"}, "é€b"},
        {"substr", {"a", "int4:1", "int4:-1"}, "22011"},
        {"right", {"aé€b", "int4:-2"}, "€b"},
        {"strpos", {"é€b", "b"}, "3"},
        {"position", {"bytea:é€b", "bytea:b"}, "6"},
        {"btrim", {"é€aé", "é"}, "€a"},
        {"lpad", {"a", "int4:4", "é€"}, "é€éa"},
        {"repeat", {"ab", "int4:2147483647"}, "54000"},
        {"translate", {"aéb", "éb", "€"}, "a€"},
        {"split_part", {"a,b,", ",", "int4:-2"}, "b"},
        {"string_to_array", {"a,,x", ",", "x"}, "{a,\"\",NULL}"},
        {"string_agg", {"a", ", "}, "a, a"},
        {"concat", {"bool:true", "text", "int4:1"}, "t1"},
        {"||", {"a", "bool:true"}, "atrue"},
        {"format", {"%2$-4s|%1$L|%%|%*s", "a'\\", "int4:3", "b"}, "3   |E'a''\\\\'|%|  b"},
        {"format", {"%s"}, "22023"},
        {"chr", {"int4:55296"}, "54000"},
        {"unistr", {"\\d83d\\de00"}, "😀"},
        {"convert_to", {"é", "name:latin1"}, "\\xe9"},
        {"convert_to", {"€", "name:latin1"}, "22P05"},
        {"convert_from", {"bytea:\\xe9", "name:utf-8"}, "22021"},
        {"encode", {"bytea:a\\000", "base64"}, "YQA="},
        {"decode", {"YQ", "base64"}, "22023"},
        {"md5", {""}, "d41d8cd98f00b204e9800998ecf8427e"},
        {NULL, {"char:é"}, "\\303"},
        {NULL,
         {"uuid:{A0EEBC999C0B4EF8BB6D-6BB9BD380A11}"},
         "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
        {NULL, {"uuid:a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11-"}, "22P02"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void assign_too_long(void *arena) {
    const TypeMethods *methods = type_varchar.methods;
    methods->apply_typmod(&(Conversion){&type_varchar, arena}, value_string("abc"),
                          methods->pack_typmod(&type_varchar, (int32_t[]){2}, 1), false);
}

static void test_lengths(void **state) {
    const TypeMethods *methods = type_bpchar.methods;
    Conversion conversion = {&type_bpchar, *state};
    int32_t typmod = methods->pack_typmod(&type_bpchar, (int32_t[]){2}, 1);
    Value padded = methods->apply_typmod(&conversion, value_string("é"), typmod, false);
    assert_string_equal(value_to_string(*state, padded), "é ");
    assert_int_equal(methods->compare(&type_bpchar, padded, value_string("é")), 0);
    assert_int_equal(methods->apply_typmod(&conversion, value_string("ab  "), typmod, false).length,
                     2);
    assert_int_equal(methods->apply_typmod(&conversion, value_string("abc"), typmod, true).length,
                     2);
    assert_string_equal(error_catch(assign_too_long, *state)->message,
                        "value too long for type character varying(2)");
}

static void test_like(void **state) {
    static const Example examples[] = {
        {"~~", {"aébab", "a_%ab"}, "t"},
        {"~~", {"a%", "a\\%%"}, "t"},
        {"~~", {"ab", "a\\"}, "22025"},
        {"~~", {"bpchar:a ", "a"}, "f"},
        {"~~*", {"École", "éC%"}, "t"},
        {"like_escape", {"#%\\##", "#"}, "\\%\\\\\\#"},
        {"similar_to_escape", {"a%[_]."}, "^(?:a.*[_]\\.)$"},
        {"substring", {"foobar", "%#\"o%a#\"_", "#"}, "ooba"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
    bool is_exact;
    Value prefix = like_fixed_prefix(*state, value_string("a\\%b_c"), &is_exact);
    assert_string_equal(value_to_string(*state, prefix), "a%b");
    assert_false(is_exact);
}

static void test_regular_expressions(void **state) {
    static const Example examples[] = {
        {"~", {"a\nb", "^a.b$"}, "t"},
        {"~", {"a\n", "a$"}, "f"},
        {"~", {"an ax", "\\max\\M"}, "t"},
        {"~", {"a", "a\\b"}, "f"},
        {"~", {"a", "(?=a)a*a"}, "t"},
        {"~", {"abab", "^(ab)\\1$"}, "t"},
        {"~*", {"É", "[[:lower:]]"}, "t"},
        {"~", {"a", "a*+"}, "2201B"},
        {"~", {"a", "(*ACCEPT)"}, "2201B"},
        {"~", {"a", "a)(b"}, "2201B"},
        {"~", {"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!", "^(a|aa)+$"}, "f"},
        {"substring", {"abc", "a|ab"}, "ab"},
        {"substring", {"1a", "(?:a*|\\d){2}"}, "1a"},
        {"regexp_match", {"abc01234xyz", "(.*?)(\\d+)(.*)"}, "{abc,0,\"\"}"},
        {"regexp_match", {"b", "(a)?(b)"}, "{NULL,b}"},
        {"regexp_match", {"a\n", "a$|b", "n"}, "{a}"},
        {"regexp_match", {"a", "a", "g"}, "22023"},
        {"regexp_matches", {"a1b2", "\\d", "g"}, "{1};{2};"},
        {"regexp_replace", {"éb", "x*", "-", "g"}, "-é-b-"},
        {"regexp_replace", {"ab", "(a)(b)", "\\2\\1\\&\\\\"}, "baab\\"},
        {"regexp_split_to_array", {"a bé", "\\s*"}, "{a,b,é}"},
        {"regexp_instr", {"éaéa", "a", "int4:1", "int4:2"}, "4"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void test_addresses(void **state) {
    static const Example examples[] = {
        {NULL, {"inet:10.0.0.1/32"}, "10.0.0.1"},
        {NULL, {"cidr:192.168"}, "192.168.0.0/24"},
        {NULL, {"cidr:10.0.0.1/8"}, "22P02"},
        {NULL, {"inet:10.0.0.256"}, "22P02"},
        {NULL, {"inet:1:0:0:2:0:0:0:3/64"}, "1:0:0:2::3/64"},
        {"<<", {"inet:10.1.2.3", "inet:10.0.0.0/8"}, "t"},
        {"+", {"inet:255.255.255.255", "int8:1"}, "22003"},
        {"-", {"inet:10.0.0.0", "inet:10.0.1.0"}, "-256"},
        {"inet_merge", {"inet:10.1.0.0", "inet:10.2.0.0"}, "10.0.0.0/14"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void test_order(void **state) {
    static const char *const texts[] = {"", "B", "a", "a\t", "ab", "é"};
    static const char *const padded[] = {" ", "a  ", "a\t", "b"};
    static const char *const addresses[] = {"10.9.0.0/8", "10.0.0.0/16", "10.0.0.1/16", "11.0.0.0",
                                            "::"};
    check_order_of_texts(*state, &type_text, texts, COUNT_OF(texts));
    check_order_of_texts(*state, &type_bpchar, padded, COUNT_OF(padded));
    check_order_of_texts(*state, &type_inet, addresses, COUNT_OF(addresses));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_utf8_validation),
        cmocka_unit_test(test_strings),
        cmocka_unit_test(test_lengths),
        cmocka_unit_test(test_like),
        cmocka_unit_test(test_regular_expressions),
        cmocka_unit_test(test_addresses),
        cmocka_unit_test(test_order),
    };
    return cmocka_run_group_tests(tests, create_test_arena, destroy_test_arena);
}
