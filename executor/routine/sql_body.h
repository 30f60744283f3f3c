/* executor/routine/sql_body.h: checking and running the body of a function in LANGUAGE sql. */
#pragma once
#include "executor/routine/invoke.h"

void sql_body_run(const Invocation *invocation);

/* Binds each statement and checks the last one's result. An error's position is counted from
 * body_position. The routine is in the catalog, so that it can call itself. */
void sql_body_check(Session *session, Arena *arena, const Routine *routine, int body_position);
