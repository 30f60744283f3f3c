/* executor/routine/describe.h: routines as text, in the forms of the pg_get_function_ family. */
#pragma once
#include "executor/formula.h"

/* As messages name it: "f(integer,text)". */
const char *routine_describe(Session *session, Arena *arena, const Routine *routine);
const char *routine_print_types(Session *session, Arena *arena, const Routine *routine,
                                const char *separator);
const char *routine_print_arguments(Session *session, Arena *arena, const Routine *routine,
                                    bool with_defaults);
/* NULL for a procedure. */
const char *routine_print_result(Session *session, Arena *arena, const Routine *routine);
const char *routine_print_definition(Session *session, Arena *arena, const Routine *routine);

/* Bound for printing: from the syntax or, if that is NULL, the stored text. */
const Formula *parameter_default(Session *session, Arena *arena, const RoutineParameter *parameter,
                                 const Syntax *syntax);
