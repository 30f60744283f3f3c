/* Making text from values of any type: concat, format and the quoting functions. */
#include <ctype.h>

#include "base/error.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/text/strings.h"

static IdentifierQuoter identifier_quoter; /* Set before there is a second thread. */

void text_set_identifier_quoter(IdentifierQuoter quoter) {
    identifier_quoter = quoter;
}

static Value quoted_identifier(Arena *arena, Value name) {
    if (!identifier_quoter)
        raise_error(SQLSTATE_INTERNAL_ERROR, "no identifier quoter has been set");
    return value_string(identifier_quoter(arena, value_to_string(arena, name)));
}

void text_append_literal(Buffer *out, Value text) {
    if (memchr(text.bytes, '\\', text.length))
        buffer_append_byte(out, 'E');
    buffer_append_byte(out, '\'');
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] == '\'' || text.bytes[i] == '\\')
            buffer_append_byte(out, text.bytes[i]);
        buffer_append_byte(out, text.bytes[i]);
    }
    buffer_append_byte(out, '\'');
}

static Value quoted_literal(Arena *arena, Value text) {
    if (text.is_null)
        return value_string("NULL");
    Buffer out = {.arena = arena};
    text_append_literal(&out, text);
    return value_from_buffer(&out);
}

static void append_argument(const Call *call, int index, Buffer *out) {
    Conversion conversion = {call->argument_types[index], call->arena, call->environment};
    if (!call->arguments[index].is_null)
        conversion.type->methods->to_text(&conversion, call->arguments[index], out);
}

static Value argument_text_form(const Call *call, int index) {
    Buffer out = {.arena = call->arena};
    append_argument(call, index, &out);
    return call->arguments[index].is_null ? value_null() : value_from_buffer(&out);
}

/* A cast can differ from the text form: it makes "true" of "t". */
static Value argument_cast_to_text(const Call *call, int index) {
    const Type *type = type_base(call->argument_types[index]);
    const Cast *cast = cast_lookup(type->oid, TYPE_TEXT);
    if (!cast || !cast->function || call->arguments[index].is_null)
        return argument_text_form(call, index);
    return cast->function(
        &(Call){&call->arguments[index], 1, &type, &type_text, call->arena, call->environment});
}

static Value quote_ident(const Call *call) {
    return quoted_identifier(call->arena, call->arguments[0]);
}

static Value quote_value(const Call *call) {
    return quoted_literal(call->arena, argument_cast_to_text(call, 0));
}

static Value concatenate_any(const Call *call) {
    Buffer out = {.arena = call->arena};
    buffer_append_value(&out, argument_cast_to_text(call, 0));
    buffer_append_value(&out, argument_cast_to_text(call, 1));
    return value_from_buffer(&out);
}

static Value join_arguments(const Call *call, int first, Value separator) {
    Buffer out = {.arena = call->arena};
    for (int i = first, joined = 0; i < call->argument_count; i++) {
        if (!call->arguments[i].is_null && joined++)
            buffer_append_value(&out, separator);
        append_argument(call, i, &out);
    }
    return value_from_buffer(&out);
}

static Value concat(const Call *call) {
    return join_arguments(call, 0, value_string(""));
}

static Value concat_ws(const Call *call) {
    return call->arguments[0].is_null ? value_null() : join_arguments(call, 1, call->arguments[0]);
}

typedef struct Formatter {
    const Call *call;
    const char *next; /* In a format that has a terminator. */
    int last_argument;
    Buffer out;
} Formatter;

static _Noreturn void raise_bad_specifier(const char *message) {
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                         .message = message,
                         .hint = "For a single \"%\" use \"%%\"."});
}

static _Noreturn void raise_number_out_of_range(void) {
    raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "number is out of range");
}

static int64_t read_number(Formatter *formatter) {
    int64_t number = 0;
    while (isdigit((uint8_t)*formatter->next))
        if ((number = 10 * number + (*formatter->next++ - '0')) > INT32_MAX)
            raise_number_out_of_range();
    return number;
}

/* Reads "n$". Gives zero, and reads nothing, if that is not what comes next. */
static int read_position(Formatter *formatter) {
    const char *start = formatter->next;
    int64_t position = read_number(formatter);
    if (formatter->next == start || *formatter->next != '$') {
        formatter->next = start;
        return 0;
    }
    if (position == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "format specifies argument 0, but arguments are numbered from 1");
    formatter->next++;
    return (int)position;
}

static Value take_argument(Formatter *formatter, int position) {
    formatter->last_argument = position ? position : formatter->last_argument + 1;
    if (formatter->last_argument >= formatter->call->argument_count)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "too few arguments for format()");
    return argument_text_form(formatter->call, formatter->last_argument);
}

static int64_t take_width(Formatter *formatter, int position) {
    Value text = take_argument(formatter, position);
    if (text.is_null)
        return 0;
    const Call *call = formatter->call;
    Value width =
        value_from_text(call->arena, call->environment, &type_int4, text.bytes, text.length);
    if (width.integer == INT32_MIN)
        raise_number_out_of_range();
    return width.integer;
}

/* A negative width puts the blanks after the text. */
static void append_aligned(Buffer *out, Value text, int64_t width) {
    int64_t missing = imaxabs(width) - (int64_t)utf8_count(text.bytes, text.length);
    if (width < 0)
        buffer_append_value(out, text);
    buffer_append_run(out, ' ', missing);
    if (width >= 0)
        buffer_append_value(out, text);
}

static char read_style(Formatter *formatter) {
    const char *style = formatter->next++;
    if (!*style)
        raise_bad_specifier("unterminated format() type specifier");
    if (!strchr("sIL", *style))
        raise_bad_specifier(error_format("unrecognized format() type specifier \"%.*s\"",
                                         (int)utf8_character_length(*style), style));
    return *style;
}

/* specifier = [position] {"-"} [width | "*" [position]] ("s" | "I" | "L") */
static void format_specifier(Formatter *formatter) {
    int position = read_position(formatter), width_position = 0;
    bool is_left_aligned = *formatter->next == '-';
    formatter->next += strspn(formatter->next, "-");
    bool takes_width = *formatter->next == '*';
    if (takes_width) {
        formatter->next++;
        width_position = read_position(formatter);
        if (!width_position && read_number(formatter) && *formatter->next)
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                        "width argument position must be ended by \"$\"");
    }
    int64_t width = takes_width ? 0 : read_number(formatter);
    char style = read_style(formatter);
    if (takes_width)
        width = take_width(formatter, width_position);

    Value text = take_argument(formatter, position);
    if (style == 'I' && text.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                    "null values cannot be formatted as an SQL identifier");
    if (style == 'I')
        text = quoted_identifier(formatter->call->arena, text);
    else if (style == 'L')
        text = quoted_literal(formatter->call->arena, text);
    append_aligned(&formatter->out, text, is_left_aligned ? -imaxabs(width) : width);
}

static Value format(const Call *call) {
    if (call->arguments[0].is_null)
        return value_null();
    Formatter formatter = {call, value_to_string(call->arena, call->arguments[0]),
                           .out.arena = call->arena};
    while (*formatter.next) {
        char character = *formatter.next++;
        if (character != '%')
            buffer_append_byte(&formatter.out, character);
        else if (*formatter.next == '%')
            buffer_append_byte(&formatter.out, *formatter.next++);
        else
            format_specifier(&formatter);
    }
    return value_from_buffer(&formatter.out);
}

static Value to_hex(const Call *call) {
    uint64_t number = (uint64_t)call->arguments[0].integer;
    if (call->argument_types[0]->oid == TYPE_INT4)
        number = (uint32_t)number;
    return value_string(arena_format(call->arena, "%" PRIx64, number));
}

/* clang-format off */
static const Builtin builtins[] = {
    {2779, "||", {TYPE_TEXT, TYPE_ANYNONARRAY}, TYPE_TEXT, STABLE, STRICT,
     concatenate_any, "joins as text"},
    {2780, "||", {TYPE_ANYNONARRAY, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     concatenate_any, "joins as text"},
    {3058, "concat", {TYPE_ANY}, TYPE_TEXT, STABLE, VARIADIC, concat, "joins all but the nulls"},
    {3059, "concat_ws", {TYPE_TEXT, TYPE_ANY}, TYPE_TEXT, STABLE, VARIADIC,
     concat_ws, "joins with a separator"},
    {3540, "format", {TYPE_TEXT}, TYPE_TEXT, STABLE, SEES_NULLS, format, "fills in a template"},
    {3539, "format", {TYPE_TEXT, TYPE_ANY}, TYPE_TEXT, STABLE, VARIADIC | NULL_LIST_IS_EMPTY,
     format, "fills in a template"},
    {1282, "quote_ident", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     quote_ident, "as a name in SQL"},
    {1283, "quote_literal", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     quote_value, "as a constant in SQL"},
    {1285, "quote_literal", {TYPE_ANYELEMENT}, TYPE_TEXT, STABLE, STRICT,
     quote_value, "as a constant in SQL"},
    {1289, "quote_nullable", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, SEES_NULLS,
     quote_value, "as a constant in SQL, or NULL"},
    {1290, "quote_nullable", {TYPE_ANYELEMENT}, TYPE_TEXT, STABLE, SEES_NULLS,
     quote_value, "as a constant in SQL, or NULL"},
    {2089, "to_hex", {TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT, to_hex, "in base 16"},
    {2090, "to_hex", {TYPE_INT8}, TYPE_TEXT, IMMUTABLE, STRICT, to_hex, "in base 16"},
    {0},
};
/* clang-format on */

const Family format_family = {NULL, builtins};
