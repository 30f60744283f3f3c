/* Targets for the forms of values, and for the built-in functions, some of which read languages of
 * their own: regular expressions, LIKE patterns, and the templates of to_char and format. */
#include "base/utf8.h"
#include "tests/fuzz/target.h"
#include "types/builtin_types.h"
#include "types/resolve.h"

enum { MOST_ROWS = 100, MOST_COLUMNS = 16 };

typedef struct Form {
    Conversion conversion;
    Buffer bytes;
    Value value;
} Form;

static const Environment *environment(void) {
    static Environment shared;
    shared.settings = setting_store_values(server_settings());
    return &shared;
}

static const Type *type_named(Input name) {
    const Type *type = type_by_name(input_string(name));
    if (!type || type->kind != KIND_BASE)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "no such type");
    return type;
}

static void read_text(void *argument) {
    Form *form = argument;
    utf8_validate(form->bytes.bytes, form->bytes.length);
    form->value = form->conversion.type->methods->from_text(&form->conversion, form->bytes.bytes,
                                                            form->bytes.length);
}

static void read_binary(void *argument) {
    Form *form = argument;
    form->value = form->conversion.type->methods->from_binary(&form->conversion, form->bytes.bytes,
                                                              form->bytes.length);
}

static bool is_out_of_means(const Error *error) {
    return error->sqlstate[0] == '5';
}

/* Reads back a form that was just written, from a copy whose end is guarded. */
static Value read_back(Conversion conversion, Buffer written, void (*read)(void *)) {
    Form form = {conversion, written};
    form.bytes.bytes = arena_copy(conversion.arena, written.bytes, written.length);
    const Error *error = error_catch(read, &form);
    if (error && is_out_of_means(error))
        error_raise(error);
    expect(!error, "a value of type %s does not read back: %s", conversion.type->name,
           error ? error->message : "");
    return form.value;
}

static void expect_equal(Conversion conversion, Value value, Value twin) {
    const Type *type = conversion.type;
    if (!type_has_order(type))
        return;
    Buffer key = {.arena = conversion.arena}, twin_key = key;
    type->methods->append_key(type, value, &key);
    type->methods->append_key(type, twin, &twin_key);
    expect(type->methods->compare(type, value, twin) == 0 &&
               value_is_identical(AS_BYTES, value_from_buffer(&key), value_from_buffer(&twin_key)),
           "the %s %s reads back as %s", type->name,
           value_to_text(conversion.arena, environment(), type, value),
           value_to_text(conversion.arena, environment(), type, twin));
}

/* A dump depends on this: whatever value there is, both of its forms give it back. */
static void check_value(Arena *arena, const Type *type, Value value) {
    Conversion conversion = {type, arena, environment()};
    Buffer text = {.arena = arena}, binary = text;
    if (value.is_null || type->kind != KIND_BASE)
        return;
    type->methods->to_text(&conversion, value, &text);
    expect_equal(conversion, value, read_back(conversion, text, read_text));
    type->methods->to_binary(&conversion, value, &binary);
    expect_equal(conversion, value, read_back(conversion, binary, read_binary));
}

/* A type's name on a line, and then bytes, which are tried as its text and as its binary form. */
void fuzz_value(Input input) {
    const Type *type = type_named(input_take_line(&input));
    Form form = {{type, input.arena, environment()},
                 {.bytes = (char *)input.bytes, .length = input.length}};
    if (attempt(read_text, &form))
        check_value(input.arena, type, form.value);
    if (attempt(read_binary, &form))
        check_value(input.arena, type, form.value);
}

static Value take_argument(Input *input, const Type **type) {
    *type = type_named(input_take_line(input));
    Input text = input_take_line(input);
    utf8_validate(text.bytes, text.length);
    return value_from_text(input->arena, environment(), *type, text.bytes, text.length);
}

static void run_builtin(const Builtin *builtin, const Call *call) {
    if (builtin->function) {
        check_value(call->arena, call->result_type, builtin->function(call));
    } else if (builtin->set) {
        Value row[MOST_COLUMNS];
        void *state = builtin->set->start(call);
        for (int i = 0; i < MOST_ROWS && builtin->set->next(state, call, row); i++)
            if (!builtin->set->columns)
                check_value(call->arena, call->result_type, row[0]);
    } else if (builtin->aggregate && builtin->aggregate->step) {
        void *state = arena_zeroed(call->arena, builtin->aggregate->state_size);
        builtin->aggregate->step(state, call);
        builtin->aggregate->step(state, call);
        check_value(call->arena, call->result_type, builtin->aggregate->finish(state, call));
    }
}

/* The name of a function or an operator on a line, and then for each argument its type on one line
 * and its text on the next. */
void fuzz_call(Input input) {
    const char *name = input_string(input_take_line(&input));
    Value values[BUILTIN_MAX_ARGUMENTS];
    const Type *types[BUILTIN_MAX_ARGUMENTS];
    int count = 0;
    for (; count < BUILTIN_MAX_ARGUMENTS && input.length; count++)
        values[count] = take_argument(&input, &types[count]);
    bool is_operator = name[0] < 'a' || name[0] > 'z';
    Resolution found = resolve_call(input.arena, builtins_named(name), types, count, is_operator);
    if (found.status != RESOLVED ||
        memcmp(found.argument_types, types, (size_t)count * sizeof *types) != 0)
        return;
    void *cache = NULL;
    run_builtin(found.builtin, &(Call){values, count, types, found.result_type, input.arena,
                                       environment(), &cache, input.arena});
}
