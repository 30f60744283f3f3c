/* executor/copy/read_text.c: the fields of a line of text or CSV, and their values. */
#include "base/utf8.h"
#include "executor/copy/reader.h"
#include "types/container.h"

typedef struct LineCursor {
    const char *next, *end;
} LineCursor;

static bool is_null_text(const CopyOptions *options, const char *start, const char *end) {
    return (size_t)(end - start) == options->null_text.length &&
           memcmp(start, options->null_text.bytes, options->null_text.length) == 0;
}

static int digit_at(const LineCursor *cursor, int base) {
    int byte = cursor->next < cursor->end ? *cursor->next : 0, letter = byte | 0x20;
    int digit = byte >= '0' && byte <= '9'       ? byte - '0'
                : letter >= 'a' && letter <= 'f' ? letter - 'a' + 10
                                                 : base;
    return digit < base ? digit : -1;
}

static int take_digits(LineCursor *cursor, int base, int most) {
    int number = 0;
    for (; most > 0 && digit_at(cursor, base) >= 0; most--, cursor->next++)
        number = number * base + digit_at(cursor, base);
    return number;
}

/* The cursor is after the backslash. */
static int take_escape(LineCursor *cursor) {
    static const char letters[] = "bfnrtv", meanings[] = "\b\f\n\r\t\v";
    if (digit_at(cursor, 8) >= 0)
        return take_digits(cursor, 8, 3);
    char letter = *cursor->next++;
    if (letter == 'x' && digit_at(cursor, 16) >= 0)
        return take_digits(cursor, 16, 2);
    const char *known = strchr(letters, letter);
    return known ? meanings[known - letters] : letter;
}

static Value unescape(Arena *arena, LineCursor cursor) {
    Buffer text = {.arena = arena};
    buffer_reserve(&text, (size_t)(cursor.end - cursor.next));
    while (cursor.next < cursor.end) {
        char byte = *cursor.next++;
        if (byte != '\\')
            buffer_append_byte(&text, byte);
        else if (cursor.next < cursor.end)
            buffer_append_byte(&text, take_escape(&cursor));
    }
    utf8_validate(text.bytes, text.length); /* A number may stand for any byte. */
    return value_from_buffer(&text);
}

static Value take_text_field(const CopyReader *reader, LineCursor *cursor) {
    const char *start = cursor->next, *next = start;
    char delimiter = reader->options->delimiter;
    bool has_escapes = false;
    for (; next < cursor->end && *next != delimiter; next++) {
        if (*next == '\\') {
            has_escapes = true;
            next += next + 1 < cursor->end;
        }
    }
    cursor->next = next;
    if (is_null_text(reader->options, start, next))
        return value_null();
    return has_escapes ? unescape(reader->row_arena, (LineCursor){start, next})
                       : value_bytes(start, (size_t)(next - start));
}

/* The cursor is after the opening quote, and ends after the closing one. */
static void take_quoted_part(const CopyOptions *options, LineCursor *cursor, Buffer *text) {
    while (cursor->next < cursor->end) {
        char byte = *cursor->next++;
        if (byte == options->escape && cursor->next < cursor->end &&
            (*cursor->next == options->quote || *cursor->next == options->escape))
            byte = *cursor->next++;
        else if (byte == options->quote)
            return;
        buffer_append_byte(text, byte);
    }
    raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "unterminated CSV quoted field");
}

static Value take_unquoted_part(const CopyOptions *options, LineCursor *cursor) {
    const char *start = cursor->next, *next = start;
    while (next < cursor->end && *next != options->delimiter && *next != options->quote)
        next++;
    cursor->next = next;
    return value_bytes(start, (size_t)(next - start));
}

static bool is_at_quote(const CopyOptions *options, const LineCursor *cursor) {
    return cursor->next < cursor->end && *cursor->next == options->quote;
}

static Value take_csv_field(const CopyReader *reader, LineCursor *cursor) {
    const CopyOptions *options = reader->options;
    const char *start = cursor->next;
    Value part = take_unquoted_part(options, cursor);
    if (!is_at_quote(options, cursor))
        return is_null_text(options, start, cursor->next) ? value_null() : part;
    Buffer text = {.arena = reader->row_arena};
    buffer_append(&text, part.bytes, part.length);
    while (is_at_quote(options, cursor)) {
        cursor->next++;
        take_quoted_part(options, cursor, &text);
        part = take_unquoted_part(options, cursor);
        buffer_append(&text, part.bytes, part.length);
    }
    return value_from_buffer(&text);
}

static void split_line(CopyReader *reader) {
    LineCursor cursor = {reader->line.bytes, reader->line.bytes + reader->line.length};
    reader->field_count = 0;
    if (reader->columns.count == 0 && reader->line.length == 0)
        return;
    for (;; cursor.next++) {
        Value field = reader->options->format == COPY_CSV ? take_csv_field(reader, &cursor)
                                                          : take_text_field(reader, &cursor);
        if (reader->field_count <= reader->columns.count)
            reader->fields[reader->field_count] = field;
        reader->field_count++;
        if (cursor.next == cursor.end)
            return;
    }
}

static void match_header(CopyReader *reader) {
    split_line(reader);
    if (reader->field_count != reader->columns.count)
        raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT,
                    "wrong number of fields in header line: got %d, expected %d",
                    reader->field_count, reader->columns.count);
    for (int i = 0; i < reader->columns.count; i++) {
        const char *expected = reader->columns.items[i].name;
        Value field = reader->fields[i];
        if (field.is_null)
            raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT,
                        "column name mismatch in header line field %d: got null value (\"%s\"), "
                        "expected \"%s\"",
                        i + 1, reader->options->null_text.bytes, expected);
        const char *found = value_to_string(reader->row_arena, field);
        if (strcmp(found, expected) != 0)
            raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT,
                        "column name mismatch in header line field %d: got \"%s\", expected \"%s\"",
                        i + 1, found, expected);
    }
}

void copy_text_start(CopyReader *reader, Arena *arena) {
    reader->fields = ARENA_ARRAY(arena, Value, reader->columns.count + 1);
    copy_lines_start(reader);
    if (reader->options->header == HEADER_NONE)
        return;
    if (!copy_lines_next(reader))
        reader->line = value_string("");
    if (reader->options->header == HEADER_MATCH)
        match_header(reader);
    reader->header = value_copy(arena, reader->line);
}

static Value forced_field(const CopyOptions *options, const CopyColumn *column, Value field) {
    if (field.is_null)
        return column->forces_not_null ? options->null_text : field;
    if (column->forces_null && is_null_text(options, field.bytes, field.bytes + field.length))
        return value_null();
    return field;
}

static Value convert_field(CopyReader *reader, const CopyColumn *column, Value field) {
    Conversion conversion = {column->type, reader->row_arena, reader->environment};
    reader->column = column;
    reader->field = field;
    Value value = read_under_typmod(&conversion, field, column->typmod);
    value = copy_column_fit(column, &conversion, value);
    reader->column = NULL;
    return value;
}

bool copy_text_read_row(CopyReader *reader, Value *values) {
    if (!copy_lines_next(reader))
        return false;
    split_line(reader);
    if (reader->field_count > reader->columns.count)
        raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "extra data after last expected column");
    for (int i = 0; i < reader->columns.count; i++) {
        const CopyColumn *column = &reader->columns.items[i];
        if (i == reader->field_count)
            raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "missing data for column \"%s\"",
                        column->name);
        Value field = forced_field(reader->options, column, reader->fields[i]);
        values[i] = field.is_null ? field : convert_field(reader, column, field);
    }
    return true;
}
