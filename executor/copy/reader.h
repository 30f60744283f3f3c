/* executor/copy/reader.h: turns the data of a COPY FROM into rows of values. */
#pragma once
#include "executor/copy/options.h"
#include "executor/copy/stream.h"

typedef enum LineEnd { LINE_END_UNKNOWN, LINE_END_LF, LINE_END_CR, LINE_END_CRLF } LineEnd;

typedef struct CopyReader {
    CopyStream *stream;
    const CopyOptions *options;
    CopyColumns columns;
    const Environment *environment;
    Arena *row_arena; /* The caller resets it between rows. */

    LineEnd line_end; /* The first line sets it for all. */
    bool has_seen_end_marker;
    bool is_special[UINT8_MAX + 1]; /* The bytes at which the search for a line's end must stop. */

    /* Where it is, for errors. */
    uint64_t line_number; /* Of the record's last line, if quotes span several. */
    uint64_t record_number;
    Value header;             /* Empty if there is none. */
    Value line;               /* Null unless a whole valid line is at hand. */
    const CopyColumn *column; /* NULL unless a field is being converted, */
    Value field;              /* whose text this is. */
    Value *fields;            /* The line's, up to one more than there are columns. */
    int field_count;          /* With those that did not fit. */
} CopyReader;

/* Starting reads the header. A row has one value for each column, and is false after the last. */
void copy_text_start(CopyReader *reader, Arena *arena);
bool copy_text_read_row(CopyReader *reader, Value *values);
void copy_binary_start(CopyReader *reader);
bool copy_binary_read_row(CopyReader *reader, Value *values);

/* For the text formats: sets reader->line, or gives false at the end. */
void copy_lines_start(CopyReader *reader);
bool copy_lines_next(CopyReader *reader);

/* What is probably wrong with a file that caused this error here, or NULL. Never raises. */
const char *copy_reader_hint(const CopyReader *reader, const Error *error);

/* The loader would do this too, but could not say which column an error is about. */
static inline Value copy_column_fit(const CopyColumn *column, const Conversion *conversion,
                                    Value value) {
    if (column->typmod == NO_TYPMOD || !column->type->methods->apply_typmod)
        return value;
    return column->type->methods->apply_typmod(conversion, value, column->typmod, false);
}
