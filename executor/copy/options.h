/* executor/copy/options.h: the options of one COPY, checked and with their defaults filled in. */
#pragma once
#include "executor/session_state.h"
#include "parser/statement_syntax.h"

typedef enum CopyFormat { COPY_TEXT, COPY_CSV, COPY_BINARY } CopyFormat;
typedef enum CopyHeader { HEADER_NONE, HEADER_PRESENT, HEADER_MATCH } CopyHeader;

typedef struct CopyOptions {
    CopyFormat format;
    CopyHeader header;
    Encoding encoding;
    char delimiter, quote, escape;
    Value null_text;
    const OptionSyntax *force_quote, *force_not_null, *force_null; /* May be NULL. */
} CopyOptions;

typedef struct CopyColumn {
    const char *name;
    const Type *type; /* Never a domain. */
    int32_t typmod;
    int index; /* In the table, or in the query's result. */
    bool forces_quote, forces_not_null, forces_null;
} CopyColumn;

/* The columns that are in the data, in its order. */
typedef struct CopyColumns {
    CopyColumn *items;
    int count;
} CopyColumns;

CopyOptions copy_options_read(Session *session, Arena *arena, const CopySyntax *syntax);

/* The names are Identifiers, and an empty list means every column that can be copied. */
CopyColumns copy_columns_of_table(Arena *arena, const Table *table, List names,
                                  const CopyOptions *options);
CopyColumns copy_columns_of_result(Arena *arena, ResultShape shape, const CopyOptions *options);

static inline Format copy_wire_format(const CopyOptions *options) {
    return options->format == COPY_BINARY ? FORMAT_BINARY : FORMAT_TEXT;
}
