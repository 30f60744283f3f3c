/* executor/routine/function.h: a catalog's Routine as a Builtin, which is what calls resolve to. */
#pragma once
#include "executor/bind/expression.h"
#include "executor/session_state.h"
#include "parser/plpgsql/syntax.h"
#include "types/record.h"

static inline bool parameter_is_input(const RoutineParameter *parameter) {
    return parameter->mode != PARAMETER_OUT && parameter->mode != PARAMETER_TABLE;
}

static inline bool parameter_is_output(const RoutineParameter *parameter) {
    return parameter->mode != PARAMETER_IN && parameter->mode != PARAMETER_VARIADIC;
}

static inline const char *routine_kind(const Routine *routine) {
    return routine->is_procedure ? "procedure" : "function";
}

/* Whether it is itself a call of a routine that has a body to run. */
static inline bool calls_routine(const Expression *expression) {
    const UserFunction *user = expression->builtin ? expression->builtin->user : NULL;
    return user && user->routine->language != LANGUAGE_NATIVE;
}

const char *language_name(RoutineLanguage language);
const Type *variadic_element(const Type *type); /* NULL if a VARIADIC parameter cannot have it. */
bool routine_is_polymorphic(const Routine *routine);
PlHeader routine_plpgsql_header(Arena *arena, const Routine *routine);
List routine_inputs(Arena *arena, const Routine *routine); /* Of RoutineParameters. */
/* The columns of its result, if OUT parameters or a table's row give it any; otherwise NULL. */
const RecordFields *routine_result_fields(Session *session, Arena *arena, const Routine *routine);
/* Brings a draft's signature up to date with its name and parameters. */
void routine_sign(Routine *draft);

const Builtin *routine_as_builtin(Session *session, Arena *arena, const Routine *routine);
/* Built in or not; NULL if there is none. */
const Builtin *function_by_oid(Session *session, Arena *arena, Oid oid);
bool functions_take_same_types(const Builtin *left, const Builtin *right);
