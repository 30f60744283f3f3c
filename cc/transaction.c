#include "cc/transaction.h"

#include "base/clock.h"
#include "base/vector.h"
#include "cc/cursor_hold.h"
#include "cc/family.h"
#include "cc/increment.h"
#include "cc/lock.h"
#include "cc/lock_table.h"
#include "cc/protocol.h"
#include "cc/range_lock.h"
#include "cc/reclaim.h"
#include "cc/row_lock.h"
#include "cc/snapshot.h"
#include "cc/watch/watch.h"
#include "storage/epoch.h"

enum { LARGEST_IDLE_ACTION_LIST = 256 };

static _Atomic uint64_t last_id;

uint64_t transaction_last_id(void) {
    return atomic_load(&last_id);
}

void transaction_skip_ids_up_to(uint64_t id) {
    atomic_store(&last_id, id);
}

void transaction_begin(Transaction *transaction) {
    assert(!transaction_is_open(transaction));
    const Settings *settings = transaction->settings;
    uint64_t id = atomic_fetch_add(&last_id, 1) + 1;
    if (transaction->victim_count == 0)
        atomic_store_explicit(&transaction->age, id, memory_order_relaxed);
    atomic_store_explicit(&transaction->id, id, memory_order_release);
    transaction->modes = (TransactionModes){
        .isolation = settings->default_transaction_isolation,
        .is_read_only = settings->default_transaction_read_only,
        .is_deferrable = settings->default_transaction_deferrable,
    };
    transaction->command = 0;
    transaction->has_written = transaction->is_prepared = transaction->was_victim = false;
    atomic_store_explicit(&transaction->first_row_lock_us, 0, memory_order_relaxed);
    transaction->abort_cause = ABORT_ERROR;
}

void transaction_start_statement(Transaction *transaction) {
    if (protocol_of(transaction))
        return;
    const Protocol *protocol = protocol_choose(transaction);
    if (protocol->family != FAMILY_NONE)
        family_take_turn(transaction, protocol->family);
    if (transaction->settings->watch && transaction->host && !transaction->footprint)
        watch_begin(transaction);
    atomic_store_explicit(&transaction->protocol, protocol, memory_order_release);
    if (protocol->begin)
        protocol->begin(transaction);
}

uint32_t transaction_next_command(Transaction *transaction) {
    if (transaction->command == UINT32_MAX - 1)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED,
                    "cannot have more than 2^32-2 commands in a transaction");
    return ++transaction->command;
}

void transaction_note_row_lock(Transaction *transaction) {
    if (!atomic_load_explicit(&transaction->first_row_lock_us, memory_order_relaxed))
        atomic_store_explicit(&transaction->first_row_lock_us, clock_monotonic_us(),
                              memory_order_relaxed);
}

void transaction_record(Transaction *transaction, Action action) {
    transaction->actions = vector_reserve(transaction->actions, transaction->action_count,
                                          &transaction->action_capacity, sizeof action);
    transaction->actions[transaction->action_count++] = action;
}

void transaction_on_end(Transaction *transaction, const ActionMethods *methods, void *argument) {
    transaction_record(transaction,
                       (Action){.kind = ACTION_CUSTOM, .methods = methods, .argument = argument});
}

bool transaction_leaves_version(const Transaction *transaction, const Action *action) {
    if (action->kind != ACTION_WRITE || row_newest(action->row) == action->version)
        return action->kind == ACTION_WRITE;
    epoch_pin();
    bool is_last = row_current_version(transaction, action->row) == action->version;
    epoch_unpin();
    return is_last;
}

void transaction_keep_lock(Transaction *transaction, LockTag tag, ModeSet modes) {
    for (size_t i = 0; i < transaction->action_count; i++) {
        Action *action = &transaction->actions[i];
        if (action->kind == ACTION_LOCK && action->modes == modes &&
            lock_tag_equals(action->tag, tag)) {
            action->survives_savepoint = true;
            return;
        }
    }
}

size_t transaction_count_locks(const Transaction *transaction) {
    size_t count = 0;
    for (size_t i = 0; i < transaction->action_count; i++)
        count += transaction->actions[i].modes != 0;
    return count;
}

size_t transaction_count_writes(const Transaction *transaction) {
    size_t count = 0;
    for (size_t i = 0; i < transaction->action_count; i++)
        count += transaction->actions[i].kind == ACTION_WRITE;
    return count;
}

static bool locks_a_row(const Action *action) {
    return action->modes && (action->kind == ACTION_WRITE || action->kind == ACTION_ROW_LOCK);
}

/* Whoever wakes from a released lock must find the rows, and then the catalog, already restored;
 * so each kind of action has a pass of its own. */
static void undo(Transaction *transaction, TransactionMark mark, bool keeps_read_locks) {
    Action *first = transaction->actions + mark,
           *end = transaction->actions + transaction->action_count;
    reclaim_undo_writes(transaction, mark);
    for (Action *action = first; action < end; action++)
        action->survives_savepoint &= keeps_read_locks;
    for (Action *action = end; action-- > first;)
        if (locks_a_row(action) && !action->survives_savepoint)
            row_lock_release(transaction, action->row, action->modes, 0);
    for (Action *action = end; action-- > first;)
        if (action->kind == ACTION_CUSTOM && action->methods->undo && !action->survives_savepoint)
            action->methods->undo(action->argument);
    for (Action *action = end; action-- > first;)
        if (action->kind == ACTION_LOCK && !action->survives_savepoint)
            lock_release(transaction, action->tag, action->modes);
    transaction->action_count = mark;
    for (Action *action = first; action < end; action++)
        if (action->survives_savepoint)
            transaction->actions[transaction->action_count++] = *action;
}

static void undo_part(Transaction *transaction, TransactionMark mark, bool keeps_read_locks) {
    const Protocol *protocol = protocol_of(transaction);
    if (mark < transaction->action_count)
        undo(transaction, mark, keeps_read_locks);
    if (protocol && protocol->after_rollback)
        protocol->after_rollback(transaction, mark);
    if (transaction->footprint)
        watch_roll_back_to(transaction, mark);
}

static void release_heap(void *heap) {
    heap_release(heap);
}

/* The rollback may undo the making of a heap in which read locks live on. */
static void retain_locked_heaps(Transaction *transaction, TransactionMark mark) {
    static const ActionMethods methods = {release_heap, release_heap};
    bool may_free_heaps = false;
    const Heap *retained = NULL;
    for (size_t i = mark, end = transaction->action_count; i < end; i++) {
        Action action = transaction->actions[i];
        may_free_heaps |= action.kind == ACTION_CUSTOM && !action.survives_savepoint;
        if (!may_free_heaps || action.kind != ACTION_ROW_LOCK || !action.survives_savepoint ||
            action.heap == retained)
            continue;
        heap_retain(action.heap);
        retained = action.heap;
        transaction_record(transaction, (Action){ACTION_CUSTOM, .survives_savepoint = true,
                                                 .methods = &methods, .argument = action.heap});
    }
}

void transaction_rollback_to(Transaction *transaction, TransactionMark mark) {
    epoch_unpin();
    range_lock_stop_waiting(transaction);
    retain_locked_heaps(transaction, mark);
    undo_part(transaction, mark, true);
    transaction->was_victim |= transaction->abort_cause >= ABORT_DEADLOCK;
    transaction->abort_cause = ABORT_ERROR;
    transaction->patience = PATIENCE_BY_POLICY;
    lock_wake_transaction_waiters(transaction);
}

void transaction_take_back(Transaction *transaction, TransactionMark mark) {
    range_lock_stop_waiting(transaction);
    undo_part(transaction, mark, false);
    lock_wake_transaction_waiters(transaction);
}

static void count_one(_Atomic uint64_t *own_counter) {
    uint64_t count = atomic_load_explicit(own_counter, memory_order_relaxed);
    atomic_store_explicit(own_counter, count + 1, memory_order_relaxed);
}

static void end_protocol(Transaction *transaction, bool has_committed) {
    const Protocol *protocol = protocol_of(transaction);
    cursor_hold_release_all(transaction);
    snapshot_release_all(transaction);
    if (!protocol)
        return;
    if (protocol->end)
        protocol->end(transaction, has_committed);
    Outcomes *outcomes = &transaction->outcomes[protocol->id];
    count_one(has_committed ? &outcomes->commits : &outcomes->aborts[transaction->abort_cause]);
}

/* A wound is posted only while its target holds a lock or depends on another transaction, so none
 * can follow this. */
static void forget_wound(Interrupts *interrupts) {
    if (!atomic_load(&interrupts->wound))
        return;
    lock_table_enter_all();
    atomic_fetch_and(&interrupts->pending, ~(unsigned)INTERRUPT_WOUND);
    atomic_store(&interrupts->wound, 0);
    lock_table_leave_all();
}

static void finish(Transaction *transaction) {
    lock_wake_transaction_waiters(transaction);
    forget_wound(transaction->interrupts);
    if (transaction->footprint)
        watch_end(transaction);
    atomic_store_explicit(&transaction->id, 0, memory_order_release);
    atomic_store_explicit(&transaction->protocol, NULL, memory_order_relaxed);
    atomic_store_explicit(&transaction->deadline_us, 0, memory_order_relaxed);
    transaction->interrupts->firm_deadline_us = 0;
    transaction->protocol_state = NULL;
    transaction->increments = NULL;
    transaction->patience = PATIENCE_BY_POLICY;
    transaction->action_count = 0;
    if (transaction->action_capacity > LARGEST_IDLE_ACTION_LIST) {
        memory_free(transaction->actions);
        transaction->actions = NULL;
        transaction->action_capacity = 0;
    }
    latch_acquire(&transaction->fast_path.latch);
    transaction->fast_path.has_overflowed = false;
    latch_release(&transaction->fast_path.latch);
    arena_reset(transaction->arena);
    reclaim_if_due(transaction);
}

void transaction_abort(Transaction *transaction) {
    static const AbortCause causes_of_wounds[] = {
        [WOUND_BY_OLDER] = ABORT_WOUNDED,
        [WOUND_BY_URGENT] = ABORT_PREEMPTED,
        [WOUND_BY_CASCADE] = ABORT_CASCADE,
        [WOUND_BY_DEADLINE] = ABORT_MISSED_DEADLINE,
    };
    Wound wound = atomic_load(&transaction->interrupts->wound);
    if (wound)
        transaction->abort_cause = causes_of_wounds[wound_cause(wound)];
    transaction->was_victim |= transaction->abort_cause >= ABORT_DEADLOCK;
    transaction->victim_count = transaction->was_victim ? transaction->victim_count + 1 : 0;
    epoch_unpin();
    range_lock_stop_waiting(transaction);
    end_protocol(transaction, false);
    if (transaction->action_count)
        undo(transaction, 0, false);
    finish(transaction);
}

static void release_after_commit(Transaction *transaction, Timestamp commit_time) {
    const Action *actions = transaction->actions;
    size_t count = transaction->action_count;
    /* All of a row's modes go at once, so that no waiter is granted out of turn. */
    for (size_t i = 0; i < count; i++)
        if (locks_a_row(&actions[i]))
            row_lock_release(transaction, actions[i].row, UINT16_MAX, commit_time);
    for (size_t i = 0; i < count; i++)
        if (actions[i].kind == ACTION_CUSTOM && actions[i].methods->commit)
            actions[i].methods->commit(actions[i].argument);
    for (size_t i = count; i-- > 0;)
        if (actions[i].kind == ACTION_LOCK)
            lock_release(transaction, actions[i].tag, actions[i].modes);
}

void transaction_prepare_commit(Transaction *transaction) {
    if (transaction->is_prepared)
        return;
    const Protocol *protocol = protocol_of(transaction);
    if (transaction->increments)
        increments_fold(transaction);
    if (protocol && protocol->prepare_commit)
        protocol->prepare_commit(transaction);
    transaction->is_prepared = true;
}

static Timestamp publish(Transaction *transaction) {
    const Protocol *protocol = protocol_of(transaction);
    if (protocol && protocol->commit)
        return protocol->commit(transaction);
    return transaction->has_written ? snapshot_publish_commit(transaction) : 0;
}

void transaction_commit(Transaction *transaction) {
    transaction_prepare_commit(transaction);
    Timestamp commit_time =
        transaction->footprint ? watch_commit(transaction, publish) : publish(transaction);
    if (transaction->has_written)
        reclaim_stamp_writes(transaction, commit_time);
    if (commit_time)
        snapshot_finish_commit(transaction);
    transaction->victim_count = 0;
    end_protocol(transaction, true);
    release_after_commit(transaction, commit_time);
    finish(transaction);
}
