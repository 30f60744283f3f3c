#include "cc/lock_wait.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "cc/deadlock.h"
#include "cc/family.h"
#include "cc/lock_table.h"
#include "storage/epoch.h"

/* no_wait and timeout know nothing of age, so a client that they fail this many times running is
 * let wait, under the detector alone. */
enum { SPARED_AFTER_ABORTS = 16 };

void lock_describe_request(Buffer *out, const LockRequest *request) {
    LockTag tag = request->tag;
    if (tag.kind == LOCK_ON_FAMILY) {
        buffer_format(out, "the turn of the %s protocols", family_lock_name(tag, request->mode));
        return;
    }
    buffer_format(out, "%s on ", lock_mode_name(request->mode));
    if (tag.kind == LOCK_ON_ROW)
        buffer_format(out, "a row (row_id %u) of ", ((const Row *)(uintptr_t)tag.key)->number);
    if (request->name)
        buffer_format(out, "relation \"%s\"", request->name);
    else if (tag.kind == LOCK_ON_TRANSACTION)
        buffer_format(out, "transaction %" PRIu64,
                      atomic_load(&transaction_in_slot((uint32_t)tag.key)->id));
    else if (tag.kind == LOCK_ON_DATABASE)
        buffer_format(out, "database %u", tag.database);
    else if (tag.kind >= LOCK_ON_ADVISORY)
        buffer_format(out, "advisory lock [%u,%u,%u,%d]", tag.database, (uint32_t)(tag.key >> 32),
                      (uint32_t)tag.key, tag.kind == LOCK_ON_ADVISORY ? 1 : 2);
    else
        buffer_format(out, "%s %" PRIu64 " of database %u",
                      tag.kind == LOCK_ON_RELATION ? "relation" : "object", tag.key, tag.database);
}

static const char *describe(const LockRequest *request) {
    Buffer text = {0};
    bool was_unlimited = memory_set_unlimited(true);
    lock_describe_request(&text, request);
    memory_set_unlimited(was_unlimited);
    const char *description = error_format("%s", buffer_string(&text));
    buffer_free(&text);
    return description;
}

typedef struct Waiting {
    Transaction *transaction;
    const LockRequest *request;
    DeadlockPolicy policy;
    int64_t started_us, check_at_us, give_up_at_us;
    bool is_logged, preempts;
    int32_t blocker_process_id;
    AbortCause cause; /* Of the error being raised, if it is one of ours. */
} Waiting;

static _Noreturn void raise_prevented(Waiting *waiting, AbortCause cause, const char *reason) {
    waiting->cause = cause;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_DEADLOCK_DETECTED,
        .message = "transaction aborted to prevent a deadlock",
        .detail = error_format("Process %d needs %s, and is blocked by process %d; %s.",
                               waiting->transaction->process_id, describe(waiting->request),
                               waiting->blocker_process_id, reason),
        .hint = "Retry the transaction from its beginning.",
    });
}

static bool note_any_blocker(Blocker blocker, void *argument) {
    Waiting *waiting = argument;
    waiting->blocker_process_id = blocker.transaction->process_id;
    return true;
}

static bool is_older(const Transaction *one, const Transaction *other) {
    return atomic_load(&one->age) < atomic_load(&other->age);
}

/* A connection that holds a session lock between transactions has no age, and nothing to abort. */
static bool note_older_blocker(Blocker blocker, void *argument) {
    const Waiting *waiting = argument;
    return atomic_load(&blocker.transaction->id) &&
           is_older(blocker.transaction, waiting->transaction) &&
           note_any_blocker(blocker, argument);
}

/* Aborting the holder of a session's lock would free nothing. */
static void wound(const Transaction *waiter, Transaction *other, WoundCause cause) {
    const Holder *holder = lock_find_holder(waiter->wait.lock, other);
    if (!holder || !(holder->session_modes & lock_mode_conflicts(waiter->wait.request->mode)))
        interrupt_wound(other->interrupts, cause, atomic_load(&waiter->id));
}

static bool wound_if_younger(Blocker blocker, void *argument) {
    const Transaction *waiter = ((const Waiting *)argument)->transaction;
    if (is_older(waiter, blocker.transaction))
        wound(waiter, blocker.transaction, WOUND_BY_OLDER);
    return false;
}

static bool preempt_if_less_urgent(Blocker blocker, void *argument) {
    const Transaction *waiter = ((const Waiting *)argument)->transaction;
    if (transaction_is_more_urgent(waiter, blocker.transaction))
        wound(waiter, blocker.transaction, WOUND_BY_URGENT);
    return false;
}

static bool is_pending(const Waiting *waiting) {
    return atomic_load(&waiting->transaction->wait.outcome) == WAIT_PENDING;
}

static bool visit_own_blockers(Waiting *waiting, bool (*visit)(Blocker, void *)) {
    Partition *partition = lock_table_enter(waiting->request->tag);
    bool has_stopped =
        is_pending(waiting) && lock_visit_blockers(waiting->transaction, visit, waiting);
    lock_table_leave(partition);
    return has_stopped;
}

/* It runs again after each sleep, since the blockers change as the queue moves. */
static void apply_policy(Waiting *waiting, int64_t now_us) {
    if (waiting->transaction->patience == PATIENCE_NONE && is_pending(waiting))
        raise_error(SQLSTATE_LOCK_NOT_AVAILABLE, "could not obtain %s", describe(waiting->request));
    if (waiting->preempts)
        visit_own_blockers(waiting, preempt_if_less_urgent);
    switch (waiting->policy) {
    case DEADLOCK_DETECT:
        break;
    case DEADLOCK_WAIT_DIE:
        if (visit_own_blockers(waiting, note_older_blocker))
            raise_prevented(waiting, ABORT_WAIT_DIE, "that one is older (wait_die)");
        break;
    case DEADLOCK_WOUND_WAIT:
        visit_own_blockers(waiting, wound_if_younger);
        break;
    case DEADLOCK_NO_WAIT:
        if (visit_own_blockers(waiting, note_any_blocker))
            raise_prevented(waiting, ABORT_NO_WAIT, "it never waits (no_wait)");
        break;
    case DEADLOCK_TIMEOUT:
        if (now_us >= waiting->check_at_us && visit_own_blockers(waiting, note_any_blocker))
            raise_prevented(waiting, ABORT_WAIT_TIMEOUT, "deadlock_timeout has passed (timeout)");
        break;
    }
}

static void log_wait(const Waiting *waiting, const char *state) {
    log_message(SEVERITY_LOG, "process %d %s %s after %.3f ms", waiting->transaction->process_id,
                state, describe(waiting->request),
                (double)(clock_monotonic_us() - waiting->started_us) / 1000);
}

static void set_deadlines(Waiting *waiting) {
    const Settings *settings = waiting->transaction->settings;
    int64_t started_us = waiting->transaction->wait.started_us;
    if (started_us == waiting->started_us)
        return;
    waiting->started_us = started_us;
    waiting->check_at_us = started_us + settings->deadlock_timeout_ms * INT64_C(1000);
    waiting->give_up_at_us =
        settings->lock_timeout_ms && !waiting->transaction->awaits_safe_snapshot
            ? started_us + settings->lock_timeout_ms * INT64_C(1000)
            : CLOCK_NEVER;
}

static void sleep_in_queue(void *argument) {
    Waiting *waiting = argument;
    for (;;) {
        int64_t now_us = clock_monotonic_us();
        apply_policy(waiting, now_us);
        if (now_us >= waiting->check_at_us) {
            waiting->check_at_us = CLOCK_NEVER;
            deadlock_resolve(waiting->transaction);
            waiting->is_logged =
                is_pending(waiting) && waiting->transaction->settings->log_lock_waits;
            if (waiting->is_logged)
                log_wait(waiting, "still waiting for");
        }
        if (is_pending(waiting))
            interrupt_sleep(MINIMUM(waiting->check_at_us, waiting->give_up_at_us));
        if (!is_pending(waiting))
            return;
        set_deadlines(waiting);
        /* When both timeouts have passed, the one that was due first speaks. */
        int64_t statement_deadline_us = waiting->transaction->interrupts->statement_deadline_us;
        if (clock_monotonic_us() >= waiting->give_up_at_us &&
            !(statement_deadline_us && statement_deadline_us < waiting->give_up_at_us))
            raise_error(SQLSTATE_LOCK_NOT_AVAILABLE, "canceling statement due to lock timeout");
        interrupt_check_now();
    }
}

static Waiting start_waiting(Transaction *transaction, const LockRequest *request) {
    Waiting waiting = {transaction, request, transaction->settings->deadlock_policy};
    set_deadlines(&waiting);
    bool ignores_age = waiting.policy == DEADLOCK_NO_WAIT || waiting.policy == DEADLOCK_TIMEOUT;
    bool is_patient = transaction->awaits_safe_snapshot || transaction->patience == PATIENCE_FULL;
    if (is_patient || (ignores_age && transaction->victim_count >= SPARED_AFTER_ABORTS))
        waiting.policy = DEADLOCK_DETECT;
    waiting.preempts = !is_patient && transaction_deadline_is_hard(transaction);
    return waiting;
}

static void leave_queue(Transaction *transaction, LockTag tag) {
    Partition *partition = lock_table_enter(tag);
    if (atomic_load(&transaction->wait.outcome) == WAIT_PENDING) {
        Lock *lock = transaction->wait.lock;
        lock_end_wait(transaction, WAIT_INTERRUPTED);
        lock_settle(lock);
    }
    lock_table_leave(partition);
}

/* The grant came as the wait was failing. The caller will not record the lock, so it goes back. */
static void give_back(Transaction *transaction, const LockRequest *request) {
    Partition *partition = lock_table_enter(request->tag);
    Lock *lock = lock_table_find(partition, request->tag);
    Holder *holder = lock_find_holder(lock, transaction);
    if (holder && request->tag.kind != LOCK_ON_TRANSACTION) {
        if (!request->is_for_session)
            holder->modes &= (ModeSet)~mode_bit(request->mode);
        else if (--holder->session_counts[request->mode != LOCK_EXCLUSIVE] == 0)
            holder->session_modes &= (ModeSet)~mode_bit(request->mode);
        lock_settle(lock);
    }
    lock_table_leave(partition);
}

static _Noreturn void raise_deadlock(Transaction *transaction) {
    const char *cycle = error_format("%s", transaction->wait.cycle);
    memory_free(transaction->wait.cycle);
    transaction->wait.cycle = NULL;
    transaction->abort_cause = ABORT_DEADLOCK;
    error_raise(
        &(Error){.sqlstate = SQLSTATE_DEADLOCK_DETECTED,
                 .message = "deadlock detected",
                 .detail = cycle,
                 .hint = "Retry the transaction, and take locks in the same order everywhere."});
}

bool lock_wait(Transaction *transaction, const LockRequest *request, bool is_known_deadlock) {
    epoch_unpin();
    Waiting waiting = start_waiting(transaction, request);
    if (is_known_deadlock && waiting.policy == DEADLOCK_DETECT)
        waiting.check_at_us = waiting.started_us;
    const Error *error = error_catch(sleep_in_queue, &waiting);
    if (error)
        leave_queue(transaction, request->tag);
    WaitOutcome outcome = atomic_load(&transaction->wait.outcome);
    if (error) {
        if (outcome == WAIT_GRANTED)
            give_back(transaction, request);
        memory_free(transaction->wait.cycle);
        transaction->wait.cycle = NULL;
        transaction->abort_cause = waiting.cause;
        error_raise(error);
    }
    if (outcome == WAIT_VICTIM)
        raise_deadlock(transaction);
    if (waiting.is_logged)
        log_wait(&waiting, "acquired");
    return outcome == WAIT_GRANTED;
}
