/* parser/parser.h: SQL text to syntax trees.
 *
 * The grammar is PostgreSQL 15's. A mistake raises 42601 with its position, and valid syntax for a
 * feature that weft lacks raises 0A000. The text must be valid UTF-8; it needs no terminator, and
 * the trees do not point into it. */
#pragma once
#include "parser/statement_syntax.h"

/* Gives a List of Statement, without the empty ones. */
List parse_statements(Arena *arena, const char *text, size_t length);
/* The same, and numbers the literals that template_scan takes out of the text. */
List parse_template(Arena *arena, const char *text, size_t length);

/* Each of these takes a C string, all of which must be the one thing. */
Syntax *parse_expression_text(Arena *arena, const char *text);
TypeName *parse_type_text(Arena *arena, const char *text);
/* `name` or `name(type, ...)`, as regprocedure reads it. */
ObjectName parse_routine_text(Arena *arena, const char *text);
/* A dotted name as regclass reads it, where key words need no quotes. Raises 42602. */
QualifiedName parse_name_text(Arena *arena, const char *text);
/* Splits such names, as in search_path, into C strings. Gives false if the text is malformed. */
bool split_identifiers(Arena *arena, const char *text, char separator, List *names);

/* Gives the name itself if it reads back the same without quotes. */
const char *quote_identifier(Arena *arena, const char *name);

/* The values are pg_get_keywords' letters. */
typedef enum KeywordClass {
    WORD_UNRESERVED = 'U',
    WORD_COLUMN_NAME = 'C',   /* Cannot name a function or a type. */
    WORD_FUNCTION_NAME = 'T', /* Can name only a function or a type. */
    WORD_RESERVED = 'R',
} KeywordClass;

typedef struct KeywordEntry {
    const char *name;
    KeywordClass word_class;
    bool needs_as; /* It is not a bare label. */
    int token;     /* The lexer's own. */
} KeywordEntry;

/* In alphabetical order. Gives NULL past the last. */
const KeywordEntry *keyword_at(int index);
