/* executor/session/retry.h: weft.deadlock_rollback = partial. */
#pragma once
#include "executor/session_state.h"

typedef struct Attempt {
    void (*run)(void *argument);
    /* Stops what a failed run left going, or returns false if the client has seen part of it. May
     * be NULL. */
    bool (*withdraw)(void *argument);
    void *argument;
    TransactionMark mark; /* From before the statement took any lock. */
} Attempt;

void attempt_with_retries(Session *session, const Attempt *attempt);

/* Runs it. Under partial rollback, a deadlock's victim is undone back to the mark and run again, if
 * that is enough to break the cycle. */
static inline void attempt_run(Session *session, const Attempt *attempt) {
    if (session->environment.settings->deadlock_rollback == ROLLBACK_PARTIAL)
        attempt_with_retries(session, attempt);
    else
        attempt->run(attempt->argument);
}
