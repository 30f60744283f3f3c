#include "executor/session/parameters.h"

#include "base/utf8.h"
#include "executor/formula.h"
#include "types/builtin_types.h"
#include "types/container.h"
#include "types/resolve.h"

static Value evaluate_as(Session *session, Arena *arena, const Syntax *syntax, const Type *type) {
    FormulaRequest request = {
        .syntax = syntax, .clause = CLAUSE_EXECUTE_PARAMETER, .type = type, .typmod = NO_TYPMOD};
    const Formula *formula = formula_build(session, arena, &request);
    return formula_evaluate(formula, arena, &session->environment, NULL);
}

static Value convert(Portal *portal, const Type *type, const RawParameter *raw) {
    if (!raw->bytes)
        return value_null();
    Conversion conversion = {type_base(type), portal->arena, &portal->session->environment};
    const TypeMethods *methods = conversion.type->methods;
    const char *bytes = raw->bytes;
    if (type->representation == AS_BYTES)
        bytes = arena_copy(portal->arena, bytes, raw->length); /* The value may borrow them. */
    if (raw->format == FORMAT_TEXT) {
        utf8_validate(bytes, raw->length);
        if (!methods || !methods->from_text)
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot accept a value of type %s",
                        type->sql_name);
        return read_under_typmod(&conversion, value_bytes(bytes, raw->length),
                                 typmod_of_base(type, NO_TYPMOD));
    }
    if (!methods || !methods->from_binary)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "no binary input function available for type %s",
                    type->sql_name);
    return methods->from_binary(&conversion, bytes, raw->length);
}

typedef struct Reading {
    const Portal *portal;
    const RawParameter *raw;
    int index;
} Reading;

/* The value itself is left out, since it may be a secret. */
static void name_parameter(Error *error, void *argument) {
    const Reading *reading = argument;
    const RawParameter *raw = &reading->raw[reading->index];
    const char *name = reading->portal->name;
    if (strcmp(error->message, "incorrect binary data format") == 0)
        error->message =
            error_format("%s in bind parameter %d", error->message, reading->index + 1);
    error->position = 0;
    error_add_context(error,
                      error_format("%s parameter $%d%s",
                                   *name ? error_format("portal \"%s\"", name) : "unnamed portal",
                                   reading->index + 1,
                                   raw->bytes && raw->format == FORMAT_TEXT ? " = '...'" : ""));
}

void parameters_read(Portal *portal, const RawParameter *raw) {
    Value *values = arena_allocate(portal->arena, (size_t)portal->parameter_count * sizeof *values);
    Reading reading = {portal, raw, 0};
    ErrorFrame frame = {.annotate = name_parameter, .argument = &reading};
    error_frame_push(&frame);
    for (int i = 0; i < portal->parameter_count; reading.index = ++i) {
        const Type *type = portal->parameter_types[i];
        Conversion conversion = {type, portal->arena, &portal->session->environment};
        values[i] = member_fit(&conversion, convert(portal, type, &raw[i]), NO_TYPMOD);
    }
    error_frame_pop(&frame);
    portal->parameters = values;
}

/* The formula's own error for a missing cast would speak of a column. */
static void require_assignable(Session *session, Arena *arena, const Syntax *syntax,
                               const Type *wanted, int index) {
    if (syntax->kind == SYNTAX_STRING || syntax->kind == SYNTAX_NULL)
        return;
    FormulaRequest request = {
        .syntax = syntax, .clause = CLAUSE_EXECUTE_PARAMETER, .binds_only = true};
    const Type *given = formula_build(session, arena, &request)->expression->type;
    if (given == &type_unknown || given == &type_record ||
        cast_find(given, wanted, CAST_ASSIGNMENT).method != CAST_IMPOSSIBLE)
        return;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_DATATYPE_MISMATCH,
        .message = error_format(
            "parameter $%d of type %s cannot be coerced to the expected type %s", index + 1,
            type_format(arena, given, NO_TYPMOD), type_format(arena, wanted, NO_TYPMOD)),
        .hint = "You will need to rewrite or cast the expression.",
        .position = syntax_start(syntax),
    });
}

const Value *parameters_evaluate(Session *session, Arena *arena, const Prepared *prepared,
                                 List arguments) {
    Value *values = ARENA_ARRAY(arena, Value, prepared->parameter_count);
    for (int i = 0; i < prepared->parameter_count; i++) {
        require_assignable(session, arena, arguments.items[i], prepared->parameter_types[i], i);
        values[i] = evaluate_as(session, arena, arguments.items[i], prepared->parameter_types[i]);
    }
    return values;
}
