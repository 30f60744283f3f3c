/* executor/print/print.h: bound expressions and queries, as SQL in PostgreSQL's normal form.
 *
 * The text binds back to the same meaning. Names of tables, columns and types are read from the
 * session's catalog as it is now, so binding before a rename and printing after it gives the new
 * text. */
#pragma once
#include "executor/formula.h"
#include "executor/program.h"

/* Zeroed options give the plain form, qualifying exactly the names that search_path hides. */
typedef struct PrintOptions {
    bool is_for_storage; /* The text means the same under any search_path. */
    bool is_pretty;      /* Only the parentheses that are needed. */
    const Table *table;  /* If set, it stands in for the catalog's table with the same oid. */
    const View *view;    /* If set, its columns name the outputs of the query. */
} PrintOptions;

/* The formula or program was built with binds_only. An implicit cast at the top is left out. */
const char *print_formula(Session *session, Arena *arena, const Formula *formula,
                          PrintOptions options);
const char *print_program(Session *session, Arena *arena, const Program *program,
                          PrintOptions options);

/* Appends the text in quotes. Unlike quote_literal, it leaves backslashes alone. */
void print_literal(Buffer *text, const char *value);

/* As format_type gives it. A typmod of -1 is none. */
const char *print_type(Session *session, Arena *arena, const Type *type, int32_t typmod,
                       PrintOptions options);
const char *print_relation_name(Session *session, Arena *arena, Oid schema, const char *name,
                                PrintOptions options);

/* The same for any relation, built in or not. NULL if there is none. */
const char *print_relation(Session *session, Arena *arena, Oid relation, PrintOptions options);

/* As messages name it: "table t", "constraint c on table t", or with a column from one "column a of
 * table t". */
const char *object_describe(Session *session, Arena *arena, const Object *object, int column);

/* Whether the bare name finds this very object. */
bool relation_is_visible(Session *session, Oid schema, const char *name);
bool type_is_visible(Session *session, const Type *type);
bool builtin_is_visible(Session *session, const Builtin *builtin);

Oid builtin_schema(const Builtin *builtin);
