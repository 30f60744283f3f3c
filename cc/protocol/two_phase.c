/* Locking to the end of the transaction. `locking` locks the rows that it reads; `2pl` also locks
 * the ranges, or the table if it reads all of it, and so sees no phantoms. */
#include "cc/protocol/two_phase.h"

#include "cc/lock.h"
#include "cc/range_lock.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

Locking *locking_of(Transaction *transaction) {
    if (!transaction->protocol_state) {
        Arena *arena = transaction->arena;
        Locking *locking = transaction->protocol_state = ARENA_NEW(arena, Locking);
        locking->tables.arena = locking->keys.arena = arena;
    }
    return transaction->protocol_state;
}

Coverage *coverage_of(Transaction *transaction, Oid table) {
    HashEntry *entry = hash_map_insert(&locking_of(transaction)->tables, &table, sizeof table);
    if (!entry->value)
        entry->value = ARENA_NEW(transaction->arena, Coverage);
    return entry->value;
}

static void lower_flag(void *flag) {
    *(bool *)flag = false;
}

/* The flag lasts as long as the lock that was just taken: partial rollback takes back both. */
void coverage_note_lock(Transaction *transaction, bool *flag) {
    static const ActionMethods methods = {.undo = lower_flag};
    if (!*flag)
        transaction_record(transaction, (Action){ACTION_CUSTOM, .survives_savepoint = true,
                                                 .methods = &methods, .argument = flag});
    *flag = true;
}

void lock_table_to_the_end(Transaction *transaction, Oid table, const char *name, LockMode mode) {
    lock_acquire(transaction,
                 &(LockRequest){.tag = {LOCK_ON_RELATION, transaction->database, table},
                                .mode = mode,
                                .survives_savepoint = true,
                                .name = name});
}

static void announce_in_database(Transaction *transaction, LockMode mode) {
    lock_acquire(transaction,
                 &(LockRequest){.tag = {LOCK_ON_DATABASE, transaction->database}, .mode = mode});
}

/* The strongest mode comes first, or two statements would each take IX and deadlock on SIX. */
void lock_with_intention(Transaction *transaction, Oid table, const char *name, LockMode mode,
                         TableUse use) {
    bool writes = mode == LOCK_ROW_EXCLUSIVE || use == TABLE_READ_WHOLE_TO_WRITE;
    if (use == TABLE_NAMED) {
        lock_relation(transaction, table, name, LOCK_ACCESS_SHARE);
        return;
    }
    announce_in_database(transaction, writes ? LOCK_ROW_EXCLUSIVE : LOCK_ROW_SHARE);
    if (use == TABLE_READ_WHOLE_TO_WRITE)
        lock_relation(transaction, table, name, LOCK_SHARE_ROW_EXCLUSIVE);
    Coverage *coverage = coverage_of(transaction, table);
    if (!coverage->has_intention)
        lock_table_to_the_end(transaction, table, name, LOCK_ROW_SHARE);
    coverage_note_lock(transaction, &coverage->has_intention);
    lock_relation(transaction, table, name, mode);
}

static void lock_rows_with_intention(Transaction *transaction, Oid table, const char *name,
                                     LockMode mode, TableUse use) {
    lock_with_intention(transaction, table, name, mode, MINIMUM(use, TABLE_READ_BY_KEY));
}

static void release_row_read_locks(Transaction *transaction, const Store *store) {
    for (size_t i = 0; i < transaction->action_count; i++) {
        Action *action = &transaction->actions[i];
        if (action->kind == ACTION_ROW_LOCK && action->heap == store->heap &&
            action->modes == mode_bit(LOCK_FOR_READ)) {
            row_lock_release(transaction, action->row, action->modes, 0);
            action->modes = 0;
        }
    }
}

void cover_table(Transaction *transaction, const Store *store, LockMode mode) {
    Coverage *coverage = coverage_of(transaction, store->table);
    lock_table_to_the_end(transaction, store->table, store->name, mode);
    coverage_note_lock(transaction, &coverage->covers_reads);
    if (mode == LOCK_EXCLUSIVE)
        coverage_note_lock(transaction, &coverage->covers_writes);
    /* Partial rollback could take the table's lock back, and the rows' would then be missed. */
    if (coverage->fine_locks && transaction->settings->deadlock_rollback == ROLLBACK_TRANSACTION)
        release_row_read_locks(transaction, store);
    coverage->fine_locks = 0;
    if (transaction->serializable)
        serializable_record_read(transaction, store, NULL, NULL, RANGE_READ, NULL);
}

static void count_fine_lock(Transaction *transaction, const Store *store, Coverage *coverage) {
    int threshold = transaction->settings->lock_escalation_threshold;
    if (threshold && locking_of(transaction)->phase == PHASE_GROWING &&
        ++coverage->fine_locks >= threshold)
        cover_table(transaction, store, coverage->has_written ? LOCK_EXCLUSIVE : LOCK_SHARE);
}

static RowLockOutcome lock_row(Scan *scan, Row *row, LockMode mode) {
    return row_lock_take(scan->transaction, scan->store, row,
                         (LockRequest){.mode = mode,
                                       .wait = scan->never_waits ? WAIT_NEVER : WAIT_BLOCK,
                                       .survives_savepoint = mode != LOCK_FOR_NO_KEY_UPDATE,
                                       .is_fair = true});
}

/* A writer asks for its strong lock first, so that two of them queue instead of deadlocking. A
 * statement that never waits does not escalate either, since that might wait. */
RowLockOutcome lock_for_scan(Scan *scan, Row *row, Coverage *coverage) {
    bool is_increment = scan->reads == READS_KEY_TO_INCREMENT;
    if (scan->intends_to_write && !is_increment)
        lock_row(scan, row, LOCK_FOR_NO_KEY_UPDATE);
    RowLockOutcome outcome = lock_row(scan, row, is_increment ? LOCK_FOR_KEY_SHARE : LOCK_FOR_READ);
    if (outcome == ROW_LOCK_GRANTED && !scan->never_waits)
        count_fine_lock(scan->transaction, scan->store, coverage);
    return outcome;
}

/* A range that was locked first would keep out the next key of the very writer that its reader then
 * waits for. So the reader queues for the first rows that are being written before it locks it. */
static void await_writers_in(Scan *scan, const KeyRange *range, Coverage *coverage) {
    BtreeCursor cursor = {0};
    BtreeEntry entries[SCAN_BATCH_ROWS];
    btree_cursor_open(&cursor, scan_row_arena(scan), *range, scan->is_backward);
    int count = btree_cursor_read(&scan->index->tree, &cursor, entries, SCAN_BATCH_ROWS);
    for (int i = 0; i < count && !coverage->covers_reads; i++) {
        Row *row = heap_row(scan->store->heap, entries[i].row);
        scan->key = btree_entry_key(&cursor, &entries[i]);
        epoch_pin();
        if (version_unless_hidden(scan->transaction, row_newest(row)) !=
                row_current_version(scan->transaction, row) &&
            scan_could_find(scan, row))
            lock_for_scan(scan, row, coverage);
        epoch_unpin();
    }
}

void lock_range(Scan *scan, const KeyRange *range) {
    Transaction *transaction = scan->transaction;
    Coverage *coverage = coverage_of(transaction, scan->store->table);
    if (range && !scan->never_waits && !coverage->covers_reads)
        await_writers_in(scan, range, coverage);
    if (coverage->covers_reads)
        return;
    if (!range)
        cover_table(transaction, scan->store, LOCK_SHARE);
    else if (range_lock_acquire(transaction, scan->store, scan->index, range, RANGE_LOCK,
                                scan_row_arena(scan)) &&
             !scan->never_waits)
        count_fine_lock(transaction, scan->store, coverage);
}

/* If a statement that never waits is refused, its own locking clause will skip the row or fail. */
static ScannedRow read_under_long_lock(Scan *scan, Row *row) {
    Coverage *coverage = coverage_of(scan->transaction, scan->store->table);
    if (coverage->covers_reads)
        return read_as_of_snapshot(scan, row);
    if (!scan_could_find(scan, row))
        return (ScannedRow){0};
    RowLockOutcome outcome = lock_for_scan(scan, row, coverage);
    epoch_pin();
    ScannedRow found = read_as_of_snapshot(scan, row);
    bool may_be_replaced = outcome == ROW_LOCK_REFUSED || scan->reads == READS_KEY_TO_INCREMENT;
    if (may_be_replaced && found.version)
        return (ScannedRow){row, version_copy(scan_row_arena(scan), found.version),
                            .is_copy = true};
    return found;
}

/* A row counts once: when it was read, or if that took no lock, when it is first written. */
bool count_write(const RowWrite *write) {
    Transaction *transaction = write->writer->transaction;
    const Version *replaced = write->replaced;
    Coverage *coverage = coverage_of(transaction, write->writer->store->table);
    coverage->has_written = true;
    if (!coverage->covers_writes &&
        (!replaced || (coverage->covers_reads && !version_is_own(transaction, replaced))))
        count_fine_lock(transaction, write->writer->store, coverage);
    return true;
}

void lock_found_row(const Writer *writer, ScannedRow found) {
    row_lock_take(writer->transaction, writer->store, found.row,
                  (LockRequest){.mode = LOCK_FOR_READ, .survives_savepoint = true});
}

const Protocol locking_protocol = {
    .id = PROTOCOL_LOCKING,
    .name = "locking",
    .read_time = READ_LATEST_UNDER_LOCKS,
    .allows_increments = true,
    .lock_table = lock_rows_with_intention,
    .read_row = read_under_long_lock,
    .write_row = count_write,
    .rely_on_row = lock_found_row,
};

/* Its own locks make it serializable. It joins the graph for the sake of the transactions under
 * ssi, to which it looks as if it had done everything at the moment of its commit. */
static void begin_two_phase(Transaction *transaction) {
    serializable_join(transaction, JOIN_WITH_LOCKS);
}

static const LockRules rigorous_rules = {.lock = lock_key_in_two_phases};

#define RIGOROUS_HOOKS                                                                             \
    .family = FAMILY_DEPENDENCIES, .read_time = READ_LATEST_UNDER_LOCKS,                           \
    .allows_increments = true, .lock_rules = &rigorous_rules, .begin = begin_two_phase,            \
    .lock_table = lock_with_intention, .read_range = lock_range, .read_row = read_under_long_lock, \
    .write_row = count_write, .write_key = serializable_note_write, .rely_on_row = lock_found_row, \
    .commit = serializable_commit, .end = serializable_leave

const Protocol two_phase_protocol = {
    .id = PROTOCOL_2PL,
    .name = "2pl",
    RIGOROUS_HOOKS,
};

/* Writers that lock are serialized in the order of their commits, so any snapshot is a moment of
 * that order. */
static const Protocol snapshot_reader_protocol = {
    .id = PROTOCOL_MV2PL,
    .name = "mv2pl",
    .family = FAMILY_DEPENDENCIES,
    .read_time = READ_AT_FIRST_STATEMENT,
    .reads_settled_rows_freely = true,
    .begin = serializable_take_safe_snapshot,
    .read_row = read_as_of_snapshot,
};

const Protocol multiversion_locking_protocol = {
    .id = PROTOCOL_MV2PL,
    .name = "mv2pl",
    .when_read_only = &snapshot_reader_protocol,
    RIGOROUS_HOOKS,
};
