/* executor/plpgsql/plpgsql.h: checking and running bodies in PL/pgSQL. For triggers, see
 * executor/routine/trigger_call.h. */
#pragma once
#include "executor/routine/invoke.h"

void plpgsql_run(const Invocation *invocation);
/* In these two, the position of a mistake in the body is counted from body_position. */
void plpgsql_run_block(Session *session, const char *text, int body_position,
                       bool may_end_transaction);
/* Parses the body, and finds the types of its variables. */
void plpgsql_check(Session *session, Arena *arena, const Routine *routine, int body_position);

void plpgsql_close(Session *session);
