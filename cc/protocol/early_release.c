/* Two-phase locking in which the client may release locks before the end. strict_2pl may release
 * share locks, and basic_2pl any. conservative_2pl is basic_2pl with every lock taken at the start.
 *
 * Once the phase of growth is over, each hook makes sure that what it would lock is held already.
 */
#include "cc/lock.h"
#include "cc/protocol/cascade.h"
#include "cc/protocol/two_phase.h"
#include "cc/range_lock.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

static bool is_growing(Transaction *transaction) {
    return locking_of(transaction)->phase == PHASE_GROWING;
}

static _Noreturn void refuse_lock(Transaction *transaction, const char *what, bool is_exclusive) {
    const char *verb = is_exclusive ? "write" : "read";
    if (locking_of(transaction)->phase == PHASE_SHRINKING)
        raise_broken_rule(error_format("cannot lock %s in the shrinking phase", what),
                          "The two-phase rule: a transaction that has released a lock may take no "
                          "more, and may make none stronger.");
    raise_broken_rule(error_format("cannot %s %s, which was not declared", verb, what),
                      "The conservative rule: weft.declare_locks must name every table or key that "
                      "the transaction will read or write, before it touches any.");
}

static _Noreturn void refuse_part(Transaction *transaction, const char *part, const char *table,
                                  bool is_exclusive) {
    refuse_lock(transaction, error_format("%s\"%s\"", part, table), is_exclusive);
}

/* An intention lock may come late, as it protects nothing. But a declaration must have taken it. */
static void lock_table(Transaction *transaction, Oid table, const char *name, LockMode mode,
                       TableUse use) {
    bool writes = mode == LOCK_ROW_EXCLUSIVE;
    Phase phase = locking_of(transaction)->phase;
    if (use != TABLE_NAMED && phase != PHASE_GROWING) {
        const Coverage *coverage = coverage_of(transaction, table);
        bool is_announced = writes ? coverage->key_index != NULL : coverage->has_intention;
        if (use >= TABLE_READ_WHOLE && !table_is_covered(transaction, table, false))
            refuse_part(transaction, "all of ", name, false);
        if (phase != PHASE_SHRINKING && !is_announced &&
            !table_is_covered(transaction, table, writes))
            refuse_part(transaction, "", name, writes);
        use = TABLE_READ_BY_KEY;
    }
    if (use != TABLE_NAMED)
        family_take_turn_in_table(transaction, table, false);
    lock_with_intention(transaction, table, name, mode, use);
}

static void read_range(Scan *scan, const KeyRange *range) {
    Transaction *transaction = scan->transaction;
    const Store *store = scan->store;
    if (is_growing(transaction))
        lock_range(scan, range);
    else if (!table_is_covered(transaction, store->table, false) &&
             !(range &&
               range_lock_is_held(transaction, store, scan->index, range, scan_row_arena(scan))))
        refuse_part(transaction, range ? "these keys of " : "all of ", store->name, false);
}

static void require_row_lock(Transaction *transaction, const Store *store, const Row *row,
                             bool is_exclusive) {
    ModeSet enough = ROW_WRITE_MODES | (is_exclusive ? 0 : mode_bit(LOCK_FOR_READ));
    if (!is_growing(transaction) && !(row_lock_held_modes(transaction, row) & enough) &&
        !table_is_covered(transaction, store->table, is_exclusive))
        refuse_part(transaction, "a row of ", store->name, is_exclusive);
}

static ScannedRow read_row(Scan *scan, Row *row) {
    Transaction *transaction = scan->transaction;
    Coverage *coverage = coverage_of(transaction, scan->store->table);
    if (coverage->covers_reads)
        return read_as_of_snapshot(scan, row);
    if (!scan_could_find(scan, row))
        return (ScannedRow){0};
    if (!is_growing(transaction)) {
        require_row_lock(transaction, scan->store, row, false);
        return cascade_read_row(scan, row);
    }
    RowLockOutcome outcome = lock_for_scan(scan, row, coverage);
    epoch_pin();
    if (outcome != ROW_LOCK_REFUSED)
        return cascade_read_row(scan, row);
    const Version *committed = read_as_of_snapshot(scan, row).version;
    return (ScannedRow){row, committed ? version_copy(scan_row_arena(scan), committed) : NULL,
                        .is_copy = true};
}

static Claim claim_row(const Writer *writer, ScannedRow seen, LockMode mode, WaitPolicy wait,
                       ClaimPurpose purpose) {
    require_row_lock(writer->transaction, writer->store, seen.row, mode >= LOCK_FOR_NO_KEY_UPDATE);
    return cascade_claim_row(writer, seen, mode, wait, purpose);
}

static void rely_on_row(const Writer *writer, ScannedRow found) {
    require_row_lock(writer->transaction, writer->store, found.row, false);
    cascade_rely_on_row(writer, found);
}

static bool write_row(const RowWrite *write) {
    Transaction *transaction = write->writer->transaction;
    const Store *store = write->writer->store;
    if (!write->replaced && !is_growing(transaction) &&
        !coverage_of(transaction, store->table)->key_index &&
        !table_is_covered(transaction, store->table, true))
        refuse_part(transaction, "a new row of ", store->name, true);
    return count_write(write);
}

/* A new key is a lock on a gap. A declaration can name only primary keys, so until the first
 * release it stands for their rows' other keys too. */
static void write_key(Transaction *transaction, const WrittenKey *key) {
    Phase phase = locking_of(transaction)->phase;
    Oid table = key->store->table;
    if (key->effect != KEY_ADDED || phase == PHASE_GROWING ||
        (phase == PHASE_DECLARED && key->index != coverage_of(transaction, table)->key_index))
        return;
    if (!locking_find_key(transaction, key->index, key->key, false, key->scratch) &&
        !table_is_covered(transaction, table, true))
        refuse_part(transaction, "a new key of ", key->store->name, true);
}

static void note_key_lock(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    if (!lock->index || !lock->is_exclusive)
        return;
    coverage_of(transaction, lock->store->table)->key_index = lock->index;
    locking_find_key(transaction, lock->index, lock->key, true, scratch);
}

/* The modes in which it holds the rows that have the key. Having none, the key's own lock counts.
 */
static ModeSet held_modes(Transaction *transaction, const KeyLock *lock, List rows,
                          Arena *scratch) {
    ModeSet modes = 0;
    for (int i = 0; i < rows.count; i++)
        modes |= row_lock_held_modes(transaction, rows.items[i]);
    KeyRange range = key_lock_range(lock, scratch);
    if (locking_find_key(transaction, lock->index, lock->key, false, scratch))
        modes |= ROW_WRITE_MODES;
    else if (!rows.count &&
             range_lock_is_held(transaction, lock->store, lock->index, &range, scratch))
        modes |= ROW_READ_MODES;
    return modes & (ROW_READ_MODES | ROW_WRITE_MODES);
}

static void lock_key(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    if (is_growing(transaction)) {
        family_take_turn_in_table(transaction, lock->store->table, false);
        lock_key_in_two_phases(transaction, lock, scratch);
        note_key_lock(transaction, lock, scratch);
        return;
    }
    ModeSet held =
        held_modes(transaction, lock, key_lock_rows(transaction, lock, scratch), scratch);
    if (!(held & (lock->is_exclusive ? ROW_WRITE_MODES : UINT16_MAX)) &&
        !table_is_covered(transaction, lock->store->table, lock->is_exclusive))
        refuse_lock(transaction, key_lock_describe(lock), lock->is_exclusive);
}

static void shrink(Transaction *transaction, const KeyLock *lock, List rows, bool keeps_read_lock,
                   Arena *scratch) {
    Locking *locking = locking_of(transaction);
    KeyRange range = key_lock_range(lock, scratch);
    HashEntry *exclusive = locking_find_key(transaction, lock->index, lock->key, false, scratch);
    locking->phase = PHASE_SHRINKING;
    if (exclusive)
        hash_map_remove(&locking->keys, exclusive);
    if (keeps_read_lock)
        range_lock_weaken(transaction, lock->store, lock->index, &range, scratch);
    else
        range_lock_release(transaction, lock->store, lock->index, &range, scratch);
    for (int i = 0; i < rows.count; i++)
        if (row_lock_held_modes(transaction, rows.items[i]) & (ROW_READ_MODES | ROW_WRITE_MODES))
            cascade_release_row(transaction, lock->store, rows.items[i], keeps_read_lock);
    lock_wake_transaction_waiters(transaction);
}

static void release_any(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    List rows = key_lock_rows(transaction, lock, scratch);
    if (!held_modes(transaction, lock, rows, scratch))
        raise_not_locked(lock);
    shrink(transaction, lock, rows, false, scratch);
}

static _Noreturn void keep_exclusive(Transaction *transaction UNUSED, const KeyLock *lock,
                                     Arena *scratch UNUSED) {
    raise_broken_rule(
        error_format("cannot give up the exclusive lock on %s", key_lock_describe(lock)),
        "The strict rule: exclusive locks are held until the transaction ends.");
}

static void release_shared(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    List rows = key_lock_rows(transaction, lock, scratch);
    if (held_modes(transaction, lock, rows, scratch) & ROW_WRITE_MODES)
        keep_exclusive(transaction, lock, scratch);
    release_any(transaction, lock, scratch);
}

static void downgrade(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    List rows = key_lock_rows(transaction, lock, scratch);
    if (!(held_modes(transaction, lock, rows, scratch) & ROW_WRITE_MODES))
        raise_broken_rule(
            error_format("this transaction holds no exclusive lock on %s", key_lock_describe(lock)),
            "Only an exclusive lock on one key can be downgraded.");
    shrink(transaction, lock, rows, true, scratch);
}

typedef struct Declaration {
    Transaction *transaction;
    const KeyLock *locks;
    int count, awaited, current;
    Arena *scratch;
} Declaration;

static void take_declared(Declaration *declaration, int place) {
    Transaction *transaction = declaration->transaction;
    const KeyLock *lock = &declaration->locks[declaration->current = place];
    arena_reset(declaration->scratch);
    interrupt_check();
    family_take_turn_in_table(transaction, lock->store->table, false);
    if (lock->index) {
        lock_key_in_two_phases(transaction, lock, declaration->scratch);
        return;
    }
    cover_table(transaction, lock->store, lock->is_exclusive ? LOCK_EXCLUSIVE : LOCK_SHARE);
    key_lock_announce(transaction, lock->store, lock->is_exclusive);
}

static void take_all_declared(void *argument) {
    Declaration *declaration = argument;
    take_declared(declaration, declaration->awaited);
    declaration->transaction->patience = PATIENCE_NONE;
    for (int i = 0; i < declaration->count; i++)
        take_declared(declaration, i);
}

/* It queues for one lock with empty hands. If another is then not free, it drops them all and
 * queues for that one. */
static void declare(Transaction *transaction, const KeyLock *locks, int count, Arena *scratch) {
    Locking *locking = locking_of(transaction);
    if (locking->phase != PHASE_UNDECLARED)
        raise_broken_rule("this transaction has already declared its locks",
                          "The conservative rule: all locks are taken together, at the start.");
    Declaration declaration = {transaction, locks, count, .scratch = arena_create_child(scratch)};
    TransactionMark mark = transaction_mark(transaction);
    while (count > 0) {
        const Error *error = error_catch(take_all_declared, &declaration);
        bool was_trying = transaction->patience == PATIENCE_NONE;
        transaction->patience = PATIENCE_BY_POLICY;
        if (!error)
            break;
        Serializable *member = transaction->serializable;
        serializable_remove_records(member, &member->records, NULL, key_range_of_everything());
        transaction_take_back(transaction, mark);
        if (!was_trying || strcmp(error->sqlstate, SQLSTATE_LOCK_NOT_AVAILABLE) != 0)
            error_raise(error);
        declaration.awaited = declaration.current;
    }
    for (int i = 0; i < count; i++)
        note_key_lock(transaction, &locks[i], scratch);
    locking->phase = PHASE_DECLARED;
}

static void begin_conservative(Transaction *transaction) {
    cascade_begin(transaction);
    locking_of(transaction)->phase = PHASE_UNDECLARED;
}

/* To wait with locks in hand could deadlock, and no declaration can name another index's key. */
static _Noreturn void refuse_to_wait(Transaction *transaction, const Store *store, Obstacle other) {
    raise_conflict(transaction, ABORT_WRITE_CONFLICT,
                   "could not serialize access due to concurrent update",
                   error_format("Transaction %" PRIu64 " has a key of \"%s\" that this one adds, "
                                "and conservative_2pl never waits after its declaration.",
                                atomic_load(&other.transaction->id), store->name));
}

#define EARLY_RELEASE_HOOKS                                                                        \
    .family = FAMILY_EARLY_RELEASE, .read_time = READ_LATEST_UNDER_LOCKS,                          \
    .lock_table = lock_table, .read_range = read_range, .read_row = read_row,                      \
    .claim_row = claim_row, .write_row = write_row, .write_key = write_key,                        \
    .rely_on_row = rely_on_row, .after_rollback = cascade_after_rollback,                          \
    .prepare_commit = cascade_await_commits, .commit = serializable_commit, .end = cascade_end

const Protocol strict_protocol = {
    .id = PROTOCOL_STRICT_2PL,
    .name = "strict_2pl",
    .lock_rules = &(const LockRules){lock_key, release_shared, keep_exclusive},
    .begin = cascade_begin,
    EARLY_RELEASE_HOOKS,
};

const Protocol basic_protocol = {
    .id = PROTOCOL_BASIC_2PL,
    .name = "basic_2pl",
    .lock_rules = &(const LockRules){lock_key, release_any, downgrade},
    .begin = cascade_begin,
    EARLY_RELEASE_HOOKS,
};

const Protocol conservative_protocol = {
    .id = PROTOCOL_CONSERVATIVE_2PL,
    .name = "conservative_2pl",
    .lock_rules = &(const LockRules){lock_key, release_any, downgrade, declare},
    .begin = begin_conservative,
    .await_key = refuse_to_wait,
    EARLY_RELEASE_HOOKS,
};
