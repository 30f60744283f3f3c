/* executor/updatable.h: which views can be written through, and to which columns.
 *
 * A view is updatable if each of its rows is one row of a single table or updatable view. */
#pragma once
#include "executor/program.h"

typedef struct ViewColumn {
    int base;             /* The column of the base relation that it is, from zero; */
    const char *obstacle; /* or else why it cannot be written, as a sentence. */
} ViewColumn;

/* What one view's own query allows, whatever its base relation is. */
typedef struct ViewWriting {
    const char *obstacle; /* Why it is not updatable, as a sentence. Then the rest is unset. */
    const Object *base;
    const SelectSyntax *syntax;
    ViewColumn *columns;
    bool has_updatable_column; /* Without one, it only allows DELETE. */
} ViewWriting;

/* The view is locked. */
ViewWriting view_writing(Session *session, Arena *arena, const View *view);
/* Why INSERT and UPDATE are not possible, or NULL. */
const char *view_writing_obstacle(const ViewWriting *writing);

/* What reaches a table from a relation, through any depth of views. */
typedef struct Writability {
    bool deletes, writes; /* The second is INSERT and UPDATE, which need a column. */
    int column_count;
    bool *columns;
} Writability;

/* The relation may be NULL, and need not be locked. */
Writability relation_writability(Session *session, Arena *arena, const Object *relation);

typedef enum CheckOption { CHECK_NONE, CHECK_LOCAL, CHECK_CASCADED } CheckOption;

CheckOption view_check_option(const View *view);
/* Raises if the draft has a check option that could never apply. */
void view_require_checkable(Session *session, Arena *arena, const View *draft);
