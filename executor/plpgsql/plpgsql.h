/* executor/plpgsql/plpgsql.h: checking and running bodies in PL/pgSQL. */
#pragma once
#include "executor/routine/invoke.h"
#include "executor/routine/trigger_call.h"

void plpgsql_run(const Invocation *invocation);
/* As trigger_function_run. */
const Value *plpgsql_run_trigger(Session *session, Arena *arena, const Routine *routine,
                                 const TriggerCall *call);
/* In these two, the position of a mistake in the body is counted from body_position. */
void plpgsql_run_block(Session *session, const char *text, int body_position,
                       bool may_end_transaction);
/* Parses the body, and finds the types of its variables. */
void plpgsql_check(Session *session, Arena *arena, const Routine *routine, int body_position);

void plpgsql_close(Session *session);
