/* executor/print/query.h: what the printing of queries and of their FROM clauses share.
 *
 * Binding keeps no trace of RIGHT JOIN, USING or LATERAL, so each part of a bound query is walked
 * together with the syntax that it came from. */
#pragma once
#include "executor/print/printer.h"

/* An item of FROM that is not a join, with the names that the text gives it. */
typedef struct NamedSource {
    const Source *source;
    const char *name;
    const char **columns;
    bool lists_columns;
} NamedSource;

/* A name is unique among the scopes that enclose it, so none is ever hidden. */
typedef struct NameScope {
    struct NameScope *outer;
    const WithSyntax *with;
    List sources; /* NamedSources. */
} NameScope;

bool is_common_table_name(const NameScope *scope, const char *name);

/* Fills the printer's scope, and gives a meaning to each slot of the sources. */
void name_sources(Printer *printer, const Source *tree, List syntaxes);
void put_from(Printer *printer, const Source *tree, List syntaxes);

void put_window_clause(Printer *printer, const Query *query);

/* Where the outputs' names cannot matter, one that has none is given none. */
void put_query(Printer *printer, const Query *query, const SelectSyntax *syntax, bool names_matter);
/* Starts a line that stands `extra` to the right of where the query began. */
void put_clause(Printer *printer, int extra, const char *text);
