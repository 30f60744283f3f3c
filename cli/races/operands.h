/* cli/races/operands.h: the values in a recorded statement, and writing it again with others. */
#pragma once
#include "cli/races/recording.h"

/* A parameter, a plain string or a whole number. */
typedef struct Operand {
    size_t start, length; /* In the text. */
    const char *value;    /* NULL is SQL's null. */
    const char *type;     /* NULL unless it is a parameter. */
    /* What it is compared with or put in, if the server could tell. */
    const RecordedTable *table;
    const RecordedColumn *column;
} Operand;

List operands_of(Arena *arena, const Recorded *statement);

/* Whether the statement asks for a column to equal something that this new row's does not. */
bool operands_exclude_row(const Recorded *statement, List operands, const RowWrite *row);

/* What stands for a recorded value in one replay. A number could be anything, so it is replaced
 * only where it names a row of the table. Without a table, only a longer text is replaced. */
typedef struct Alias {
    const char *recorded, *actual;
    const RecordedTable *table;
} Alias;

void aliases_add(Arena *arena, List *aliases, Alias alias);
/* Whether an alias accounts for the difference in a result's column of this name. */
bool aliases_explain(List aliases, const char *column, const char *recorded, const char *actual);

/* The statement with its parameters written in as constants, and its aliases applied. */
char *operands_write(Arena *arena, const Recorded *statement, List operands, List aliases);

/* The same text, or the same UUID with and without its hyphens. */
bool values_equal(const char *left, const char *right);
/* A UUID or a token, which another request would not have drawn too. */
bool value_looks_random(const char *value);
char *value_vary(Arena *arena, const char *value);
