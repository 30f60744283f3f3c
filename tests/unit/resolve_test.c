/* Casts, overloads and common types, and the tables that they are chosen from. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ctype.h>

#include "types/builtin_types.h"
#include "types/record.h"
#include "types/registry.h"
#include "types/resolve.h"
#include "types/support.h"

static Arena *arena;

static const Type positive = {20000, "positive",  "positive",       AS_INTEGER,
                              4,     KIND_DOMAIN, CATEGORY_NUMERIC, .base = &type_int4};
static const Type mood = {20001, "mood", "mood", AS_INTEGER, 4, KIND_ENUM, CATEGORY_ENUM};
static const RecordFields pair_fields = {2, (const Type *[]){&type_int8, &type_numeric},
                                         (const char *[]){"id", "price"}};
static const Type pair = {20002,
                          "pair",
                          "pair",
                          AS_BYTES,
                          -1,
                          KIND_COMPOSITE,
                          CATEGORY_COMPOSITE,
                          .methods = &record_methods,
                          .details = &pair_fields};

typedef struct Question {
    const char *name; /* NULL asks for the common type. */
    const Type *types[8];
    int count;
    Buffer answer;
} Question;

static void answer(void *argument) {
    Question *question = argument;
    Buffer *out = &question->answer;
    if (!question->name) {
        buffer_append_string(
            out, resolve_common_type(question->types, NULL, question->count, "CASE")->name);
        return;
    }
    Resolution found = resolve_call(arena, builtins_named(question->name), question->types,
                                    question->count, !isalpha(question->name[0]));
    if (found.status != RESOLVED) {
        buffer_append_string(out, found.status == NO_CANDIDATE ? "none" : "ambiguous");
        return;
    }
    for (int i = 0; i < question->count; i++)
        buffer_format(out, "%s ", found.argument_types[i]->name);
    buffer_format(out, "-> %s", found.result_type->name);
}

static const Type *type_named(const char *name) {
    const Type *own[] = {&positive, &mood, &pair};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        if (strcmp(own[i]->name, name) == 0)
            return own[i];
    return type_by_name(name);
}

static void check(const char *name, const char *type_names, const char *expected) {
    Question question = {name, .answer = {arena}};
    for (char *rest = arena_copy_string(arena, type_names); rest;)
        question.types[question.count++] = type_named(strsep(&rest, " "));
    const Error *error = error_catch(answer, &question);
    assert_string_equal(error ? error->sqlstate : buffer_string(&question.answer), expected);
}

static void overloads(void **state UNUSED) {
    check("=", "int4 int8", "int4 int8 -> bool");
    check("=", "unknown int2", "int2 int2 -> bool");
    check("=", "unknown unknown", "text text -> bool");
    check("=", "varchar unknown", "text text -> bool");
    check("=", "positive unknown", "int4 int4 -> bool");
    check("=", "int4 text", "none");
    check("+", "int4 numeric", "numeric numeric -> numeric");
    check("+", "float4 numeric", "float4 float8 -> float8");
    check("+", "positive int8", "int4 int8 -> int8");
    check("round", "int4", "float8 -> float8");
    check("round", "int4 int4", "numeric int4 -> numeric");
    check("abs", "unknown", "float8 -> float8");
    check("mod", "unknown unknown", "ambiguous");
    check("max", "varchar", "text -> text");
}

static void polymorphism(void **state UNUSED) {
    check("=", "_int4 unknown", "_int4 _int4 -> bool");
    check("=", "_int4 _int8", "none");
    check("<", "unknown mood", "mood mood -> bool");
    check("=", "pair pair", "pair pair -> bool");
    check("=", "pair record", "record record -> bool");
    check("min", "_text", "_text -> _text");
    check("array_append", "_int4 numeric", "_numeric numeric -> _numeric");
    check("array_append", "_int4 bool", "none");
    check("array_length", "unknown int4", "42804");
    check("||", "_int4 unknown", "_int4 _int4 -> _int4");
    check("num_nulls", "int4 unknown bool", "int4 unknown bool -> int4");
}

static void common_types(void **state UNUSED) {
    check(NULL, "int2 unknown numeric int8", "numeric");
    check(NULL, "numeric float4", "float4");
    check(NULL, "unknown unknown", "text");
    check(NULL, "positive positive", "positive");
    check(NULL, "positive unknown", "int4");
    check(NULL, "_int4 _int8", "_int8");
    check(NULL, "int4 bool", "42804");
    check(NULL, "xid tid", "42846");
}

static void cast_paths(void **state UNUSED) {
    assert_int_equal(cast_find(&positive, &type_int8, CAST_IMPLICIT).method, CAST_RELABEL);
    assert_int_equal(cast_find(&type_int8, &type_int4, CAST_IMPLICIT).method, CAST_IMPOSSIBLE);
    assert_int_equal(cast_find(&type_int8, &type_int4, CAST_ASSIGNMENT).method, CAST_FUNCTION);
    assert_int_equal(cast_find(&type_int4, &type_text, CAST_ASSIGNMENT).method, CAST_THROUGH_TEXT);
    assert_int_equal(cast_find(&type_text, &type_int4, CAST_ASSIGNMENT).method, CAST_IMPOSSIBLE);
    assert_int_equal(cast_find(&type_text, &type_int4, CAST_EXPLICIT).volatility, IMMUTABLE);
    assert_int_equal(cast_find(&mood, &type_text, CAST_EXPLICIT).volatility, STABLE);
    assert_int_equal(cast_find(&type_int4_array, &type_text_array, CAST_EXPLICIT).method,
                     CAST_ELEMENTS);
}

static void a_record_is_cast_field_by_field(void **state UNUSED) {
    const Type *source = &type_record, *types[] = {&type_unknown, &type_int4};
    Value record = record_build(arena, &(RecordFields){2, types},
                                (Value[]){value_string(" 7"), value_integer(3)});
    BuiltinFunction cast = cast_find(source, &pair, CAST_EXPLICIT).function;
    Value result = cast(&(Call){&record, 1, &source, &pair, arena});
    assert_string_equal(value_to_text(arena, NULL, &pair, result), "(7,3)");
}

static void byte_keys_escape_zeros(void **state UNUSED) {
    Buffer key = {.arena = arena};
    key_append_bytes(&key, "a\0b", 3);
    assert_int_equal(key.length, 6);
    assert_memory_equal(key.bytes, "a\0\377b\0\0", 6);
}

static void no_row_hides_another(void **state UNUSED) {
    for (int i = 0; type_at(i); i++) {
        assert_ptr_equal(type_by_oid(type_at(i)->oid), type_at(i));
        assert_ptr_equal(type_by_name(type_at(i)->name), type_at(i));
    }
    for (int i = 0; i < casts_all().count; i++) {
        const Cast *cast = casts_all().items[i];
        assert_ptr_equal(cast_lookup(cast->source, cast->target), cast);
    }
    for (int i = 0; i < builtins_all().count; i++) {
        const Builtin *builtin = builtins_all().items[i];
        List namesakes = builtins_named(builtin->name);
        for (int j = 0; j < namesakes.count; j++) {
            const Builtin *other = namesakes.items[j];
            if (other != builtin && other->flags == builtin->flags &&
                memcmp(other->arguments, builtin->arguments, sizeof other->arguments) == 0)
                fail_msg("%s is listed twice", builtin->name);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overloads),
        cmocka_unit_test(polymorphism),
        cmocka_unit_test(common_types),
        cmocka_unit_test(cast_paths),
        cmocka_unit_test(a_record_is_cast_field_by_field),
        cmocka_unit_test(byte_keys_escape_zeros),
        cmocka_unit_test(no_row_hides_another),
    };
    arena = arena_create();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(arena);
    return failures;
}
