/* Locking by key, where a client names the key and no scan leads to it. */
#include "cc/lock.h"
#include "cc/protocol/two_phase.h"
#include "cc/range_lock.h"
#include "storage/epoch.h"

KeyRange key_lock_range(const KeyLock *lock, Arena *scratch) {
    Buffer prefix = {.arena = scratch};
    buffer_append(&prefix, lock->key.bytes, lock->key.length);
    return key_range_of_key(&prefix);
}

List key_lock_rows(const Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    Scan scan = {(Transaction *)transaction, lock->store,      .arena = scratch,
                 .index = lock->index,       .key = lock->key, .may_meet_reused_slots = true};
    btree_cursor_open(&scan.cursor, scratch, key_lock_range(lock, scratch), false);
    List rows = {0};
    for (BtreeEntry entry; btree_cursor_read(&lock->index->tree, &scan.cursor, &entry, 1);) {
        Row *row = heap_row(lock->store->heap, entry.row);
        epoch_pin();
        bool has_key = scan_could_find(&scan, row);
        epoch_unpin();
        if (has_key)
            list_append(scratch, &rows, row);
    }
    return rows;
}

void key_lock_announce(Transaction *transaction, const Store *store, bool is_exclusive) {
    LockMode mode = is_exclusive ? LOCK_ROW_EXCLUSIVE : LOCK_ROW_SHARE;
    lock_with_intention(transaction, store->table, store->name, mode, TABLE_READ_BY_KEY);
    lock_table_to_the_end(transaction, store->table, store->name, mode);
}

/* It takes each mode that a later statement might ask for, and the strongest first. */
void lock_whole_row(Transaction *transaction, const Store *store, Row *row, bool is_exclusive) {
    static const LockMode modes[] = {LOCK_FOR_UPDATE, LOCK_FOR_READ};
    for (size_t i = !is_exclusive; i < COUNT_OF(modes); i++)
        row_lock_take(transaction, store, row,
                      (LockRequest){.mode = modes[i], .survives_savepoint = true, .is_fair = true});
}

/* Returns whether a row has the key, now that nobody else can change that. */
static bool lock_rows(Transaction *transaction, const KeyLock *lock, List rows, Arena *scratch) {
    bool has_key = false;
    for (int i = 0; i < rows.count; i++) {
        lock_whole_row(transaction, lock->store, rows.items[i], lock->is_exclusive);
        epoch_pin();
        const Version *newest = version_unless_hidden(transaction, row_newest(rows.items[i]));
        has_key |= newest &&
                   heap_index_has_key(lock->index, newest, lock->key, &(Buffer){.arena = scratch});
        epoch_unpin();
    }
    return has_key;
}

static bool has_all_of(List rows, List others) {
    for (int i = 0; i < others.count; i++)
        if (list_find(rows, others.items[i]) < 0)
            return false;
    return true;
}

/* The row comes before its key's range, so that those who wait for it hold nothing that its holder
 * could need. If one is inserted before the range is locked, it lets go and starts again. */
void lock_key_in_two_phases(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    key_lock_announce(transaction, lock->store, lock->is_exclusive);
    KeyRange range = key_lock_range(lock, scratch);
    for (;;) {
        List rows = key_lock_rows(transaction, lock, scratch);
        bool exists = lock_rows(transaction, lock, rows, scratch);
        RangeKind kind = lock->is_exclusive && !exists ? RANGE_RESERVATION : RANGE_LOCK;
        bool is_new =
            range_lock_acquire(transaction, lock->store, lock->index, &range, kind, scratch);
        if (has_all_of(rows, key_lock_rows(transaction, lock, scratch)))
            return;
        if (is_new)
            range_lock_take_back(transaction);
    }
}

HashEntry *locking_find_key(Transaction *transaction, const HeapIndex *index, Key key, bool adds,
                            Arena *scratch) {
    Key placed = range_set_place_key(scratch, index, key).low;
    HashMap *keys = &locking_of(transaction)->keys;
    return adds ? hash_map_insert(keys, placed.bytes, placed.length)
                : hash_map_find(keys, placed.bytes, placed.length);
}

bool table_is_covered(Transaction *transaction, Oid table, bool for_writes) {
    const Coverage *coverage = coverage_of(transaction, table);
    if (for_writes ? coverage->covers_writes : coverage->covers_reads)
        return true;
    LockMode kept_out = for_writes ? LOCK_ROW_SHARE : LOCK_ROW_EXCLUSIVE;
    return lock_holds_any(transaction, (LockTag){LOCK_ON_RELATION, transaction->database, table},
                          lock_mode_conflicts(kept_out));
}

void raise_broken_rule(const char *message, const char *rule) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, .message = message, .detail = rule});
}

const char *key_lock_describe(const KeyLock *lock) {
    return lock->index ? error_format("key %s of \"%s\"", lock->key_text, lock->store->name)
                       : error_format("table \"%s\"", lock->store->name);
}

void raise_not_locked(const KeyLock *lock) {
    raise_broken_rule(error_format("this transaction holds no lock on %s", key_lock_describe(lock)),
                      "Only a lock on one key can be released early, and only once.");
}
