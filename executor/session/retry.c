#include "executor/session/retry.h"

#include "base/setting_store.h"
#include "cc/deadlock.h"

enum { RETRY_LIMIT = 5 };

void attempt_with_retries(Session *session, const Attempt *attempt) {
    Transaction *transaction = session->transaction;
    SettingMark settings = setting_store_mark(session->settings);
    for (int retries = 0;; retries++) {
        const Error *error = error_catch(attempt->run, attempt->argument);
        if (!error)
            return;
        if (transaction->abort_cause != ABORT_DEADLOCK || retries == RETRY_LIMIT ||
            (attempt->withdraw && !attempt->withdraw(attempt->argument)))
            error_raise(error);
        transaction_take_back(transaction, attempt->mark);
        if (deadlock_victim_still_blocks(transaction))
            error_raise(error);
        setting_store_rollback_to(session->settings, settings);
        transaction->abort_cause = ABORT_ERROR;
    }
}
