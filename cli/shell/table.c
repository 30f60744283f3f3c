#include "cli/shell/table.h"

#include <wchar.h>

enum { TAB_COLUMNS = 8, HEADING = -1 };

typedef enum Alignment { ALIGN_LEFT, ALIGN_CENTER, ALIGN_RIGHT } Alignment;

typedef struct Table {
    Buffer *text;
    Buffer scratch;
    const PGresult *result;
    TableStyle style;
    int row_count, column_count;
} Table;

static const char *cell(const Table *table, int row, int column) {
    return row == HEADING ? PQfname(table->result, column) : PQgetvalue(table->result, row, column);
}

static bool is_number(Oid type) {
    /* int8, int2, int4, oid, xid, cid, float4, float8, money, numeric and xid8. */
    static const Oid numbers[] = {20, 21, 23, 26, 28, 29, 700, 701, 790, 1700, 5069};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (numbers[i] == type)
            return true;
    }
    return false;
}

static void append_repeated(Buffer *text, char byte, int count) {
    for (int i = 0; i < count; i++)
        buffer_append_byte(text, byte);
}

/* Appends the character, or an escape if it could command the terminal, and returns its length. */
static size_t append_character(Buffer *line, const char *text, int *width) {
    wchar_t character = 0;
    size_t length = mbrtowc(&character, text, strnlen(text, 4), &(mbstate_t){0});
    size_t length_before = line->length;
    if (length > 4) {
        length = 1;
        buffer_format(line, "\\x%02X", (unsigned char)*text);
    } else if (character == '\t') {
        append_repeated(line, ' ', TAB_COLUMNS - *width % TAB_COLUMNS);
    } else if (character == '\r') {
        buffer_append_string(line, "\\r");
    } else if (character < ' ' || (character >= 0x7F && character < 0xA0)) {
        buffer_format(line, character < 0x80 ? "\\x%02X" : "\\u%04X", (unsigned)character);
    } else {
        buffer_append(line, text, length);
        *width += wcwidth(character) < 0 ? 1 : wcwidth(character);
        return length;
    }
    *width += (int)(line->length - length_before);
    return length;
}

/* Leaves the value's next line in the scratch buffer and returns its width. The value moves on to
 * the line after, or to NULL. */
static int take_line(Table *table, const char **value) {
    int width = 0;
    table->scratch.length = 0;
    const char *next = *value ? *value : "";
    while (*next && *next != '\n')
        next += append_character(&table->scratch, next, &width);
    *value = *next ? next + 1 : NULL;
    return width;
}

static int value_width(Table *table, const char *value) {
    int widest = 0;
    while (value) {
        int width = take_line(table, &value);
        widest = MAXIMUM(widest, width);
    }
    return widest;
}

/* A plus sign follows a line that is not the value's last. Padding at the right is left out where
 * `trimmed` says that nothing follows. */
static void append_line(Table *table, const char **value, int width, Alignment alignment,
                        bool trimmed) {
    if (!*value && trimmed)
        return;
    int padding = width - take_line(table, value);
    int before = alignment == ALIGN_RIGHT ? padding : alignment == ALIGN_CENTER ? padding / 2 : 0;
    append_repeated(table->text, ' ', before);
    buffer_append(table->text, table->scratch.bytes, table->scratch.length);
    if (*value || !trimmed) {
        append_repeated(table->text, ' ', padding - before);
        buffer_append_byte(table->text, *value ? '+' : ' ');
    }
}

static void append_row(Table *table, int row, const int *widths, const char **values) {
    for (int i = 0; i < table->column_count; i++)
        values[i] = cell(table, row, i);
    for (bool more = table->column_count > 0; more;) {
        more = false;
        for (int i = 0; i < table->column_count; i++) {
            Alignment alignment = row == HEADING                         ? ALIGN_CENTER
                                  : is_number(PQftype(table->result, i)) ? ALIGN_RIGHT
                                                                         : ALIGN_LEFT;
            buffer_append_string(table->text, i ? "| " : " ");
            append_line(table, &values[i], widths[i], alignment,
                        row != HEADING && i == table->column_count - 1);
            more |= values[i] != NULL;
        }
        buffer_append_byte(table->text, '\n');
    }
}

static void append_title(Table *table, int width) {
    if (!table->style.title || table->style.rows_only)
        return;
    append_repeated(table->text, ' ', (width - value_width(table, table->style.title)) / 2);
    buffer_format(table->text, "%s\n", table->style.title);
}

static void append_aligned(Table *table) {
    int *widths = ARENA_ARRAY(table->text->arena, int, table->column_count + 1);
    const char **values = ARENA_ARRAY(table->text->arena, const char *, table->column_count + 1);
    for (int row = HEADING; row < table->row_count; row++) {
        for (int i = 0; i < table->column_count; i++) {
            int width = value_width(table, cell(table, row, i));
            widths[i] = MAXIMUM(widths[i], width);
        }
    }
    int total_width = -1;
    for (int i = 0; i < table->column_count; i++)
        total_width += widths[i] + 3;
    append_title(table, total_width);
    if (!table->style.rows_only) {
        append_row(table, HEADING, widths, values);
        for (int i = 0; i < table->column_count; i++) {
            buffer_append_string(table->text, i ? "-+-" : "-");
            append_repeated(table->text, '-', widths[i]);
        }
        buffer_append_string(table->text, table->column_count ? "-\n" : "--\n");
    }
    for (int row = 0; row < table->row_count; row++)
        append_row(table, row, widths, values);
}

static void append_record_rule(Table *table, int row, int name_width, int width) {
    size_t start = table->text->length;
    if (!table->style.rows_only)
        buffer_format(table->text, "-[ RECORD %d ]", row + 1);
    else if (row == 0)
        return;
    for (int i = (int)(table->text->length - start); i < name_width + 3 + width; i++)
        buffer_append_byte(table->text, i == name_width + 1 ? '+' : '-');
    buffer_append_byte(table->text, '\n');
}

static void append_expanded(Table *table) {
    int widths[2] = {0, 0}; /* Of names and of values. */
    for (int row = HEADING; row < table->row_count; row++) {
        for (int i = 0; i < table->column_count; i++) {
            int width = value_width(table, cell(table, row, i));
            widths[row != HEADING] = MAXIMUM(widths[row != HEADING], width);
        }
    }
    for (int row = 0; row < table->row_count; row++) {
        append_record_rule(table, row, widths[0], widths[1]);
        for (int i = 0; i < table->column_count; i++) {
            const char *name = cell(table, HEADING, i), *value = cell(table, row, i);
            while (name || value) {
                append_line(table, &name, widths[0], ALIGN_LEFT, false);
                buffer_append_string(table->text, value ? "| " : "|");
                append_line(table, &value, widths[1], ALIGN_LEFT, true);
                buffer_append_byte(table->text, '\n');
            }
        }
    }
}

static void append_unaligned(const Table *table) {
    bool expanded = table->style.expanded;
    for (int row = table->style.rows_only || expanded ? 0 : HEADING; row < table->row_count;
         row++) {
        if (expanded && row > 0)
            buffer_append_byte(table->text, '\n');
        for (int i = 0; i < table->column_count; i++) {
            if (expanded)
                buffer_format(table->text, "%s|", cell(table, HEADING, i));
            buffer_append_string(table->text, cell(table, row, i));
            buffer_append_byte(table->text, expanded || i == table->column_count - 1 ? '\n' : '|');
        }
    }
}

void table_format(Buffer *text, const PGresult *result, TableStyle style) {
    Table table = {text,  {.arena = text->arena}, result,
                   style, PQntuples(result),      PQnfields(result)};
    if (style.unaligned || style.expanded)
        append_title(&table, 0);
    if (style.unaligned)
        append_unaligned(&table);
    else if (style.expanded)
        append_expanded(&table);
    else
        append_aligned(&table);
    if (!style.rows_only && style.footer)
        buffer_append_string(text, style.footer);
    else if (!style.rows_only && (!style.expanded || (table.row_count == 0 && !style.unaligned)))
        buffer_format(text, "(%d row%s)\n", table.row_count, table.row_count == 1 ? "" : "s");
    if (!style.unaligned)
        buffer_append_byte(text, '\n');
}
