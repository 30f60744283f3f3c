/* executor/print/definition.h: the catalog's objects and stored texts, as SQL. */
#pragma once
#include "executor/print/print.h"

/* One or more stored expressions, separated by commas. The table may be NULL. */
const char *print_stored_expressions(Session *session, Arena *arena, const Table *table,
                                     const char *text, PrintOptions options);
const char *print_index(Session *session, Arena *arena, const Index *index, PrintOptions options);
/* The column's name or expression alone. It counts from zero. */
const char *print_index_column(Session *session, Arena *arena, const Index *index, int column,
                               PrintOptions options);
const char *print_constraint(Session *session, Arena *arena, const Constraint *constraint,
                             PrintOptions options);
/* It waits for a lock on the view, and gives NULL if that was dropped meanwhile. */
const char *print_view(Session *session, Arena *arena, const Object *view, PrintOptions options);

/* The CREATE TRIGGER statement, and two of its parts. The condition is NULL if there is none. */
const char *print_trigger(Session *session, Arena *arena, const Trigger *trigger,
                          PrintOptions options);
const char *print_trigger_condition(Session *session, Arena *arena, const Trigger *trigger,
                                    PrintOptions options);
const char *print_trigger_action(Session *session, Arena *arena, const Trigger *trigger);

const char *referential_action_name(ReferentialAction action);
