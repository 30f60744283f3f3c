#include "executor/session/block.h"
#include "executor/watch/report.h"

#include "base/clock.h"
#include "base/vector.h"
#include "executor/command/temporary.h"
#include "executor/durable/durable.h"
#include "executor/record/recorder.h"
#include "executor/run/events.h"
#include "executor/session/notify.h"
#include "executor/session/portal.h"

/* A default protocol stands for one level, and means nothing under another. */
static ProtocolId default_protocol(const Settings *settings) {
    static const IsolationLevel levels[PROTOCOL_COUNT] = {
        [PROTOCOL_CURSOR_STABILITY] = ISOLATION_READ_COMMITTED,
        [PROTOCOL_SNAPSHOT] = ISOLATION_REPEATABLE_READ,
        [PROTOCOL_2PL] = ISOLATION_SERIALIZABLE,
    };
    ProtocolId protocol = settings->default_transaction_protocol;
    return levels[protocol] == settings->default_transaction_isolation ? protocol
                                                                       : PROTOCOL_READ_COMMITTED;
}

static void follow_transaction_timeout(Session *session) {
    int64_t timeout_ms = session->environment.settings->transaction_timeout_ms;
    int64_t *deadline_us = &session->interrupts->transaction_deadline_us;
    if (!timeout_ms || !transaction_is_open(session->transaction))
        *deadline_us = 0;
    else if (!*deadline_us)
        *deadline_us = clock_monotonic_us() + 1000 * timeout_ms;
}

/* It counts from the transaction's beginning, even if it is set later. */
static void follow_deadline(Session *session) {
    const Settings *settings = session->environment.settings;
    int64_t deadline_us = 0;
    if (settings->deadline_ms && transaction_is_open(session->transaction))
        deadline_us = clock_monotonic_us() + 1000 * (int64_t)settings->deadline_ms -
                      MAXIMUM(0, clock_timestamp_us() - session->environment.transaction_time);
    atomic_store_explicit(&session->transaction->deadline_us, deadline_us, memory_order_relaxed);
    session->interrupts->firm_deadline_us =
        settings->deadline_kind == DEADLINE_SOFT ? 0 : deadline_us;
}

static void heed_deadline_at_commit(const Session *session) {
    int64_t late_us = clock_monotonic_us() - session->transaction->deadline_us;
    interrupt_check_now();
    if (late_us > 0 && session->environment.settings->deadline_kind == DEADLINE_SOFT)
        notice_send(
            &(Error){.severity = SEVERITY_WARNING,
                     .sqlstate = SQLSTATE_WARNING,
                     .message = "transaction missed its deadline",
                     .detail = error_format("It commits %.1f ms late.", (double)late_us / 1000)});
}

void block_follow_settings(Session *session) {
    Dialogue *dialogue = session->dialogue;
    const Settings *settings = session->environment.settings;
    if (dialogue->settings_generation == settings->generation)
        return;
    dialogue->settings_generation = settings->generation;
    registry_note_application(&dialogue->entry, settings->application_name);
    follow_transaction_timeout(session);
    follow_deadline(session);
}

void block_begin(Session *session) {
    Block *block = &session->dialogue->block;
    transaction_begin(session->transaction);
    session->transaction->modes.protocol = default_protocol(session->environment.settings);
    session->environment.transaction_time = session->environment.statement_time;
    block->kind = BLOCK_IMPLICIT;
    block->first_modes = session->transaction->modes;
    block->first_portal = session->dialogue->next_portal_number;
    follow_transaction_timeout(session);
    follow_deadline(session);
}

static void end_block(Session *session, bool has_committed) {
    Block *block = &session->dialogue->block;
    if (session->recorder)
        record_end_transaction(session, has_committed);
    block->kind = BLOCK_NONE;
    block->health = BLOCK_HEALTHY;
    block->is_pipelined = block->commits_at_once = false;
    block->wound = 0;
    block->savepoint_count = 0;
    session->interrupts->transaction_deadline_us = 0;
}

static bool has_pending_interrupt(const Session *session) {
    return atomic_load_explicit(&session->interrupts->pending, memory_order_relaxed) != 0;
}

void block_commit(Session *session) {
    Block *block = &session->dialogue->block;
    block->kind = BLOCK_IMPLICIT;
    block->savepoint_count = 0;
    if (block->health == BLOCK_WOUNDED)
        interrupt_raise_wound(block->wound);
    do
        events_fire_deferred(session);
    while (portals_settle_for_commit(session, block->first_portal));
    temporary_before_commit(session);
    if (session->dialogue->listener)
        notify_prepare_commit(session);
    if (has_pending_interrupt(session) || session->interrupts->transaction_deadline_us)
        interrupt_check_now();
    transaction_prepare_commit(session->transaction);
    if (session->transaction->deadline_us)
        heed_deadline_at_commit(session);
    if (session->recorder)
        record_before_commit(session);
    durable_commit(session->transaction, session->catalog);
    bool is_synchronous = session->environment.settings->synchronous_commit; /* It may be LOCAL. */
    setting_store_commit(session->settings);
    end_block(session, true);
    durable_await(is_synchronous);
}

/* The block itself goes on, and its portals stay to be refused, until the client ends it. */
static void abort_transaction(Session *session) {
    Block *block = &session->dialogue->block;
    portals_fail(session, block->first_portal);
    if (transaction_is_open(session->transaction))
        transaction_abort(session->transaction);
    setting_store_rollback_to(session->settings, 0);
    session->transaction->modes = block->first_modes;
    block->savepoint_count = 0;
    session->interrupts->transaction_deadline_us = 0;
}

void block_roll_back(Session *session) {
    portals_drop_from(session, session->dialogue->block.first_portal);
    abort_transaction(session);
    end_block(session, false);
}

static void return_to(Session *session, const Savepoint *savepoint) {
    transaction_rollback_to(session->transaction, savepoint->actions);
    setting_store_rollback_to(session->settings, savepoint->settings);
    session->transaction->modes.is_read_only = savepoint->was_read_only;
}

/* The error may yet end the transaction, which is then counted under its cause. */
static void fail_back_to(Session *session, const Savepoint *savepoint) {
    AbortCause cause = session->transaction->abort_cause;
    return_to(session, savepoint);
    session->transaction->abort_cause = cause;
}

void block_fail(Session *session) {
    Block *block = &session->dialogue->block;
    Wound wound = atomic_load(&session->interrupts->wound);
    portals_fail_active(session, 0);
    if (block->kind == BLOCK_IMPLICIT)
        block_roll_back(session);
    if (block->kind == BLOCK_NONE)
        return;
    block->health = BLOCK_FAILED;
    if (wound)
        block->wound = wound;
    if (wound || block->savepoint_count == 0) {
        abort_transaction(session);
        return;
    }
    const Savepoint *innermost = &block->savepoints[block->savepoint_count - 1];
    portals_fail(session, innermost->first_portal);
    fail_back_to(session, innermost);
}

void block_heed_wound(Session *session) {
    Block *block = &session->dialogue->block;
    Wound wound = atomic_load(&session->interrupts->wound);
    if (!wound || !transaction_is_open(session->transaction))
        return;
    block->wound = wound;
    if (block->health == BLOCK_HEALTHY)
        block->health = BLOCK_WOUNDED;
    abort_transaction(session);
}

static bool may_end_failure(const Statement *statement) {
    return statement &&
           (statement->kind == STATEMENT_COMMIT || statement->kind == STATEMENT_ROLLBACK ||
            statement->kind == STATEMENT_ROLLBACK_TO);
}

void block_admit(Session *session, const Statement *statement) {
    const Block *block = &session->dialogue->block;
    interrupt_check_firm_deadline(session->interrupts);
    if (has_pending_interrupt(session)) {
        block_heed_wound(session);
        interrupt_check_now();
    }
    block_follow_settings(session);
    if (block->kind == BLOCK_NONE)
        block_begin(session);
    if (block->health == BLOCK_HEALTHY)
        catalog_refresh(session->catalog);
    else if (may_end_failure(statement))
        return;
    else if (block->health == BLOCK_WOUNDED)
        interrupt_raise_wound(block->wound);
    else
        raise_error(SQLSTATE_IN_FAILED_SQL_TRANSACTION,
                    "current transaction is aborted, commands ignored until end of transaction "
                    "block");
}

void block_define_savepoint(Session *session, const char *name) {
    Block *block = &session->dialogue->block;
    memory_check_limit();
    block->savepoints = vector_reserve(block->savepoints, block->savepoint_count,
                                       &block->savepoint_capacity, sizeof(Savepoint));
    Savepoint *savepoint = &block->savepoints[block->savepoint_count++];
    *savepoint = (Savepoint){
        .actions = transaction_mark(session->transaction),
        .settings = setting_store_mark(session->settings),
        .first_portal = session->dialogue->next_portal_number,
        .was_read_only = session->transaction->modes.is_read_only,
    };
    memcpy(savepoint->name, name, strnlen(name, NAME_MAX_BYTES));
}

/* A client that returns to a savepoint which a wound took away must learn to retry the whole. */
static size_t find_savepoint(const Block *block, const char *name) {
    for (size_t i = block->savepoint_count; i-- > 0;)
        if (strcmp(block->savepoints[i].name, name) == 0)
            return i;
    if (block->wound)
        interrupt_raise_wound(block->wound);
    raise_error(SQLSTATE_INVALID_SAVEPOINT_SPECIFICATION, "savepoint \"%s\" does not exist", name);
}

void block_release_savepoint(Session *session, const char *name) {
    Block *block = &session->dialogue->block;
    size_t index = find_savepoint(block, name);
    session->transaction->modes.is_read_only = block->savepoints[index].was_read_only;
    block->savepoint_count = index;
}

void block_roll_back_to(Session *session, const char *name) {
    Block *block = &session->dialogue->block;
    size_t index = find_savepoint(block, name);
    portals_drop_from(session, block->savepoints[index].first_portal);
    return_to(session, &block->savepoints[index]);
    block->savepoint_count = index + 1;
    block->health = BLOCK_HEALTHY;
}

const Error *block_try(Session *session, void (*body)(void *), void (*clean_up)(void *),
                       void *argument) {
    Block *block = &session->dialogue->block;
    size_t index = block->savepoint_count;
    block_define_savepoint(session, "");
    const Error *error = error_catch(body, argument);
    const Savepoint *savepoint = &block->savepoints[index];
    block->savepoint_count = index;
    if (!error) {
        session->transaction->modes.is_read_only = savepoint->was_read_only;
        return NULL;
    }
    if (error->severity == SEVERITY_FATAL)
        error_raise(error);
    Wound wound = atomic_load(&session->interrupts->wound);
    if (wound) /* The error may be one that the caller would have handled. */
        interrupt_raise_wound(wound);
    clean_up(argument);
    portals_fail_active(session, savepoint->first_portal);
    portals_drop_from(session, savepoint->first_portal);
    fail_back_to(session, savepoint);
    return error;
}

void block_start_over(Session *session, bool commits, bool chains) {
    Block *block = &session->dialogue->block;
    TransactionModes modes = session->transaction->modes;
    if (block->savepoint_count > 0)
        raise_error(SQLSTATE_INVALID_TRANSACTION_TERMINATION,
                    "cannot %s while a subtransaction is active", commits ? "commit" : "roll back");
    if (commits) {
        block_commit(session);
    } else {
        session->transaction->abort_cause = ABORT_REQUESTED;
        block_roll_back(session);
    }
    block_begin(session);
    session->environment.transaction_time = clock_timestamp_us();
    if (chains)
        session->transaction->modes = block->first_modes = modes;
    catalog_refresh(session->catalog);
    watch_note_restart(session);
}
