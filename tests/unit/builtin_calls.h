/* tests/unit/builtin_calls.h: calls builtins by name, with arguments and results as text. */
#pragma once
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"
#include "types/builtin_types.h"
#include "types/resolve.h"

typedef struct Example {
    const char *name;
    /* Each is "type:text form", or only a type for a null. With no type it is text. */
    const char *arguments[BUILTIN_MAX_ARGUMENTS];
    const char *expected; /* The text form, "NULL", rows that each end in ";", or a SQLSTATE. */
} Example;

typedef struct Trial {
    const Example *example;
    Arena *arena;
    Buffer outcome;
} Trial;

static Settings trial_settings = {.time_zone = "UTC", .extra_float_digits = 1};
static const Environment trial_environment = {&trial_settings};

/* Every argument also makes a trip through its binary form. */
static inline Value read_argument(Arena *arena, const char *spelling, const Type **type) {
    size_t name_length = strcspn(spelling, ":");
    *type = type_by_name(arena_copy_text(arena, spelling, name_length));
    if (*type && !spelling[name_length])
        return value_null();
    const char *text = *type ? spelling + name_length + 1 : spelling;
    *type = *type ? *type : &type_text;
    Conversion conversion = {*type, arena, &trial_environment};
    const TypeMethods *methods = (*type)->methods;
    Buffer binary = {.arena = arena};
    methods->to_binary(&conversion, methods->from_text(&conversion, text, strlen(text)), &binary);
    return methods->from_binary(&conversion, buffer_string(&binary), binary.length);
}

static inline void show_value(Trial *trial, const Type *type, Value value) {
    buffer_append_string(
        &trial->outcome,
        value.is_null ? "NULL" : value_to_text(trial->arena, &trial_environment, type, value));
}

/* An aggregate is given its arguments twice. */
static inline void run_builtin(Trial *trial, const Builtin *builtin, const Call *call) {
    Value result[2];
    if (builtin->set) {
        for (void *state = builtin->set->start(call); builtin->set->next(state, call, result);) {
            show_value(trial, call->result_type, result[0]);
            buffer_append_byte(&trial->outcome, ';');
        }
    } else if (builtin->aggregate) {
        void *state = arena_zeroed(call->arena, builtin->aggregate->state_size);
        builtin->aggregate->step(state, call);
        builtin->aggregate->step(state, call);
        show_value(trial, call->result_type, builtin->aggregate->finish(state, call));
    } else {
        show_value(trial, call->result_type, builtin->function(call));
    }
}

static inline void run_trial(void *argument) {
    Trial *trial = argument;
    const Example *example = trial->example;
    Value values[BUILTIN_MAX_ARGUMENTS];
    const Type *types[BUILTIN_MAX_ARGUMENTS];
    int count = 0;
    bool has_null = false;
    for (; count < BUILTIN_MAX_ARGUMENTS && example->arguments[count]; count++) {
        values[count] = read_argument(trial->arena, example->arguments[count], &types[count]);
        has_null |= values[count].is_null;
    }
    if (!example->name) { /* Only the forms are on trial. */
        show_value(trial, types[0], values[0]);
        return;
    }
    bool is_operator = example->name[0] < 'a' || example->name[0] > 'z';
    Resolution found =
        resolve_call(trial->arena, builtins_named(example->name), types, count, is_operator);
    if (found.status != RESOLVED)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "no such function");
    void *cache = NULL;
    Call call = {values, count,       types, found.result_type, trial->arena, &trial_environment,
                 &cache, trial->arena};
    if (!has_null || !(found.builtin->flags & STRICT))
        run_builtin(trial, found.builtin, &call);
    else if (!found.builtin->set)
        show_value(trial, NULL, value_null());
}

static inline void check_examples(Arena *arena, const Example *examples, size_t count) {
    for (const Example *example = examples; example < examples + count; example++) {
        Trial trial = {example, arena, {arena}};
        const Error *error = error_catch(run_trial, &trial);
        const char *outcome = error ? error->sqlstate : buffer_string(&trial.outcome);
        if (strcmp(outcome, example->expected) != 0)
            fail_msg("example %td gave \"%s\" instead of \"%s\"", example - examples + 1, outcome,
                     example->expected);
    }
}

/* The values are in rising order, by compare and by their keys. */
static inline void check_order(Arena *arena, const Type *type, const Value *values, size_t count) {
    for (size_t i = 0; i + 1 < count; i++) {
        Buffer less = {.arena = arena}, greater = {.arena = arena};
        type->methods->append_key(type, values[i], &less);
        type->methods->append_key(type, values[i + 1], &greater);
        assert_true(memcmp(less.bytes, greater.bytes, MINIMUM(less.length, greater.length)) < 0);
        assert_true(type->methods->compare(type, values[i], values[i + 1]) < 0);
        assert_true(type->methods->compare(type, values[i + 1], values[i]) > 0);
        assert_int_equal(type->methods->compare(type, values[i], values[i]), 0);
    }
}

static inline void check_order_of_texts(Arena *arena, const Type *type, const char *const *texts,
                                        size_t count) {
    Value *values = ARENA_ARRAY(arena, Value, count);
    for (size_t i = 0; i < count; i++)
        values[i] = value_from_text(arena, &trial_environment, type, texts[i], strlen(texts[i]));
    check_order(arena, type, values, count);
}

/* As a group's setup and teardown, these make each test's state an Arena. */
static inline int create_test_arena(void **state) {
    *state = arena_create();
    return 0;
}

static inline int destroy_test_arena(void **state) {
    arena_destroy(*state);
    return 0;
}
