#include "types/array/literal.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "types/container.h"

typedef struct Reader {
    const char *text; /* With a terminator. */
    const char *next;
    ArrayShape shape;   /* A length is -1 until the first list of that depth has closed. */
    ArrayBuilder items; /* The elements' texts. */
} Reader;

static _Noreturn void raise_malformed(const Reader *reader, const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_TEXT_REPRESENTATION,
        .message = error_format("malformed array literal: \"%s\"", reader->text),
        .detail = detail,
    });
}

static _Noreturn void raise_unexpected(const Reader *reader) {
    char found = *reader->next;
    raise_malformed(reader, !found ? "Unexpected end of input."
                            : strchr("{},\\", found)
                                ? error_format("Unexpected \"%c\" character.", found)
                                : "Unexpected array element.");
}

static char skip_spaces(Reader *reader) {
    while (isspace((uint8_t)*reader->next))
        reader->next++;
    return *reader->next;
}

static bool accept_character(Reader *reader, char character) {
    bool is_there = skip_spaces(reader) == character;
    reader->next += is_there;
    return is_there;
}

static int32_t read_bound(Reader *reader, const char *detail_if_missing) {
    char *end;
    long long bound = strtoll(reader->next, &end, 10);
    if (end == reader->next || isspace((uint8_t)*reader->next))
        raise_malformed(reader, detail_if_missing);
    if (bound < INT32_MIN || bound > INT32_MAX)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "array bound is out of integer range");
    reader->next = end;
    return (int32_t)bound;
}

/* bounds = { "[" [lower ":"] upper "]" } */
static ArrayShape read_bounds(Reader *reader) {
    ArrayShape shape = {0};
    while (accept_character(reader, '[')) {
        if (shape.dimension_count == ARRAY_MAX_DIMENSIONS)
            raise_too_many_dimensions(ARRAY_MAX_DIMENSIONS + 1);
        int32_t lower = 1;
        int32_t upper =
            read_bound(reader, "\"[\" must introduce explicitly-specified array dimensions.");
        if (*reader->next == ':') {
            reader->next++;
            lower = upper;
            upper = read_bound(reader, "Missing array dimension value.");
        }
        if (*reader->next++ != ']')
            raise_malformed(reader, "Missing \"]\" after array dimensions.");
        if (upper < lower)
            raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                        "upper bound cannot be less than lower bound");
        shape.lower_bounds[shape.dimension_count] = lower;
        shape.lengths[shape.dimension_count++] = array_checked_length((int64_t)upper - lower + 1);
    }
    return shape;
}

static void take_character(Reader *reader, Buffer *item) {
    reader->next += *reader->next == '\\';
    if (!*reader->next)
        raise_unexpected(reader);
    buffer_append_byte(item, *reader->next++);
}

static Value read_quoted_item(Reader *reader) {
    Buffer item = {.arena = reader->items.arena};
    while (*reader->next != '"')
        take_character(reader, &item);
    reader->next++;
    return value_from_buffer(&item);
}

static Value read_bare_item(Reader *reader) {
    Buffer item = {.arena = reader->items.arena};
    const char *start = reader->next;
    size_t length = 0; /* Without the spaces at the end. */
    while (!strchr("{},\"", *reader->next)) {
        bool is_space = isspace((uint8_t)*reader->next);
        take_character(reader, &item);
        if (!is_space)
            length = item.length;
    }
    if (!length)
        raise_unexpected(reader);
    return length == 4 && !strncasecmp(start, "null", 4) ? value_null()
                                                         : value_bytes(item.bytes, length);
}

static _Noreturn void raise_ragged(const Reader *reader) {
    raise_malformed(reader,
                    "Multidimensional arrays must have sub-arrays with matching dimensions.");
}

/* list = "{" (list {"," list} | item {"," item}) "}". Only the outermost may be empty. */
static void read_list(Reader *reader, int depth) {
    ArrayShape *shape = &reader->shape;
    if (depth == ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(depth + 1);
    bool holds_lists = skip_spaces(reader) == '{';
    if (!holds_lists && !shape->dimension_count)
        shape->dimension_count = depth + 1;
    int32_t length = 0;
    if (depth > 0 || *reader->next != '}') {
        do {
            interrupt_check();
            if (!holds_lists)
                array_builder_add(&reader->items, accept_character(reader, '"')
                                                      ? read_quoted_item(reader)
                                                      : read_bare_item(reader));
            else if (accept_character(reader, '{'))
                read_list(reader, depth + 1);
            else
                raise_unexpected(reader);
            length++;
        } while (accept_character(reader, ','));
    }
    if (!accept_character(reader, '}'))
        raise_unexpected(reader);
    if ((!holds_lists && shape->dimension_count != depth + 1) ||
        (shape->lengths[depth] >= 0 && shape->lengths[depth] != length))
        raise_ragged(reader);
    shape->lengths[depth] = length;
}

static void read_literal(Reader *reader) {
    ArrayShape declared = read_bounds(reader);
    if (declared.dimension_count && !accept_character(reader, '='))
        raise_malformed(reader, "Missing \"=\" after array dimensions.");
    if (!accept_character(reader, '{'))
        raise_malformed(reader,
                        declared.dimension_count
                            ? "Array contents must start with \"{\"."
                            : "Array value must start with \"{\" or dimension information.");
    for (int i = 0; i < ARRAY_MAX_DIMENSIONS; i++) {
        reader->shape.lengths[i] = -1;
        reader->shape.lower_bounds[i] = i < declared.dimension_count ? declared.lower_bounds[i] : 1;
    }
    const char *whole = reader->text;
    reader->text = reader->next - 1; /* Errors in the contents quote only the contents. */
    read_list(reader, 0);
    if (skip_spaces(reader))
        raise_malformed(reader, "Junk after closing right brace.");
    reader->text = whole;
    if (declared.dimension_count && !array_shapes_equal(&declared, &reader->shape))
        raise_malformed(reader, "Specified array dimensions do not match array contents.");
}

Value array_from_text(const Conversion *conversion, const char *text, size_t length) {
    stack_check();
    text = arena_copy_text(conversion->arena, text, length);
    Reader reader = {.text = text, .next = text, .items = {conversion->arena}};
    read_literal(&reader);
    Conversion element = element_conversion(conversion);
    Value *items = reader.items.elements;
    for (int i = 0; i < reader.items.count; i++) {
        interrupt_check();
        items[i] = member_from_text(&element, items[i], NO_TYPMOD);
    }
    return array_build_shaped(conversion->arena, element.type, &reader.shape, items);
}

static bool needs_quotes(const Buffer *item) {
    for (size_t i = 0; i < item->length; i++)
        if (strchr("{},\"\\ \t\n\r\v\f", item->bytes[i]))
            return true;
    return item->length == 0 || (item->length == 4 && !strncasecmp(item->bytes, "null", 4));
}

typedef struct Writer {
    Conversion element;
    Array array;
    int next_index;
    Buffer item, *out;
} Writer;

static void write_item(Writer *writer) {
    interrupt_check();
    Value value = array_element(&writer->array, writer->next_index++);
    Buffer *item = &writer->item, *out = writer->out;
    if (value.is_null) {
        buffer_append_string(out, "NULL");
        return;
    }
    item->length = 0;
    writer->element.type->methods->to_text(&writer->element, value, item);
    if (!needs_quotes(item)) {
        buffer_append(out, item->bytes, item->length);
        return;
    }
    buffer_append_byte(out, '"');
    for (size_t i = 0; i < item->length; i++) {
        if (item->bytes[i] == '"' || item->bytes[i] == '\\')
            buffer_append_byte(out, '\\');
        buffer_append_byte(out, item->bytes[i]);
    }
    buffer_append_byte(out, '"');
}

static void write_list(Writer *writer, int depth) {
    const ArrayShape *shape = &writer->array.shape;
    buffer_append_byte(writer->out, '{');
    for (int i = 0; i < shape->lengths[depth]; i++) {
        if (i)
            buffer_append_byte(writer->out, ',');
        if (depth + 1 < shape->dimension_count)
            write_list(writer, depth + 1);
        else
            write_item(writer);
    }
    buffer_append_byte(writer->out, '}');
}

void array_append_bounds(const ArrayShape *shape, Buffer *out) {
    for (int i = 0; i < shape->dimension_count; i++)
        buffer_format(out, "[%d:%d]", shape->lower_bounds[i], array_upper_bound(shape, i));
}

void array_to_text(const Conversion *conversion, Value value, Buffer *out) {
    stack_check();
    Writer writer = {element_conversion(conversion), array_open(value),
                     .item.arena = conversion->arena, .out = out};
    const ArrayShape *shape = &writer.array.shape;
    bool counts_from_one = true;
    for (int i = 0; i < shape->dimension_count; i++)
        counts_from_one &= shape->lower_bounds[i] == 1;
    if (!counts_from_one) {
        array_append_bounds(shape, out);
        buffer_append_byte(out, '=');
    }
    write_list(&writer, 0);
}
