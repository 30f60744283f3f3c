/* Timestamp ordering. A transaction's first statement fixes its place in the serial order, and an
 * operation that comes too late for that place aborts it.
 *
 * A version's write timestamp is its VersionOrder. Read timestamps are the RangeRecords of their
 * readers, and so cover keys that are not there. Nobody uses an uncommitted version: the younger
 * waits for the older, never the reverse, so schedules are strict and there is no deadlock.
 *
 * `timestamp` refuses late reads and writes. `thomas` drops a late write that nobody could have
 * seen. `mvto` does that too, and serves a late read from an older version. */
#include "base/hash_map.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "cc/row_lock.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

static _Noreturn void raise_late(Transaction *transaction, AbortCause cause, const Store *store,
                                 const char *what_other_did, uint64_t other, Timestamp time) {
    raise_conflict(transaction, cause,
                   cause == ABORT_LATE_READ ? "could not serialize access due to a late read"
                                            : "could not serialize access due to a late write",
                   error_format("Transaction %" PRIu64 " has %s this part of \"%s\" at timestamp "
                                "%" PRIu64 ", and this one has timestamp %" PRIu64 ".",
                                other, what_other_did, store->name, time,
                                transaction->snapshot_time));
}

static Timestamp write_time(const Version *version) {
    return version_order(version, version_settled_stamp(version)).time;
}

static _Noreturn void refuse_late_write(Transaction *transaction, const Store *store,
                                        const Version *newer, bool is_deletion UNUSED) {
    raise_late(transaction, ABORT_LATE_WRITE, store, "written", newer->writer, write_time(newer));
}

static void await_older(Transaction *transaction, const Store *store, Obstacle other) {
    Timestamp time = atomic_load(&other.transaction->order_time);
    uint64_t id = atomic_load(&other.transaction->id);
    if (time > transaction->snapshot_time &&
        atomic_load(&other.transaction->generation) == other.generation)
        raise_late(transaction, ABORT_LATE_WRITE, store, "locked", id, time);
    lock_wait_for_transaction(transaction, other.transaction, other.generation);
}

static void begin_in_order(Transaction *transaction) {
    serializable_join(transaction, JOIN_IN_ORDER);
}

static void stamp_range(Scan *scan, const KeyRange *range) {
    RangeKind kind = scan->reads == READS_KEY_TO_OVERWRITE ? RANGE_PRESENCE : RANGE_READ;
    serializable_record_read(scan->transaction, scan->store, range ? scan->index : NULL, range,
                             kind, scan_row_arena(scan));
}

/* Another protocol's pending version will have its commit's time, later than any that now runs. */
static bool has_place_in_order(const Version *version, uint64_t stamp) {
    return !(stamp & STAMP_PENDING) ||
           (stamp != STAMP_ABORTED && version_has(version, VERSION_ORDERED));
}

/* The last version before the reader's place, which may be pending. */
static const Version *version_in_place(const Scan *scan, const Row *row, uint64_t *stamp) {
    const Version *version = row_newest(row);
    for (; version; version = version_older(version)) {
        *stamp = version_settled_stamp(version);
        if (stamp_is_own(*stamp, scan->transaction)
                ? (uint32_t)*stamp < scan->snapshot->command
                : has_place_in_order(version, *stamp) &&
                      version_order(version, *stamp).time <= scan->snapshot->time)
            break;
    }
    return version;
}

static bool could_be_found_from(Scan *scan, const Row *row, const Version *version) {
    for (; version; version = version_older(version)) {
        if (scan_covers_version(scan, row, version))
            return true;
        if (!(version_settled_stamp(version) & STAMP_PENDING))
            break;
    }
    return false;
}

/* The result is the version in place, whether or not the scan covers it. */
static const Version *await_version_in_place(Scan *scan, const Row *row) {
    for (;;) {
        uint64_t stamp;
        const Version *version = version_in_place(scan, row, &stamp);
        if (!version || !(stamp & STAMP_PENDING) || stamp_is_own(stamp, scan->transaction) ||
            !could_be_found_from(scan, row, version))
            return version;
        Obstacle writer = version_pending_writer(version, stamp);
        epoch_unpin();
        if (writer.transaction)
            lock_wait_for_transaction(scan->transaction, writer.transaction, writer.generation);
        epoch_pin();
    }
}

static ScannedRow read_unless_late(Scan *scan, Row *row) {
    const Version *in_place = await_version_in_place(scan, row);
    bool is_found = scan_covers_version(scan, row, in_place);
    for (const Version *later = row_newest(row); later && later != in_place;
         later = version_older(later)) {
        uint64_t stamp = version_settled_stamp(later);
        if (!has_place_in_order(later, stamp) || write_time(later) <= scan->snapshot->time)
            continue;
        bool is_there = scan_covers_version(scan, row, later);
        if (scan->reads == READS_KEY_TO_OVERWRITE ? is_there != is_found : is_there || is_found)
            raise_late(scan->transaction, ABORT_LATE_READ, scan->store, "written", later->writer,
                       write_time(later));
    }
    return (ScannedRow){row, is_found ? in_place : NULL};
}

/* A dropped write left no version, so not even its writer can read it. */
static ScannedRow read_in_place(Scan *scan, Row *row) {
    const HashMap *dropped = scan->transaction->protocol_state;
    if (scan->snapshot->is_for_constraint ||
        (dropped && hash_map_find(dropped, &row, sizeof(Row *))))
        return read_unless_late(scan, row);
    const Version *in_place = await_version_in_place(scan, row);
    return (ScannedRow){row, scan_covers_version(scan, row, in_place) ? in_place : NULL};
}

static Claim claim_in_order(const Writer *writer, ScannedRow seen, LockMode mode, WaitPolicy wait,
                            ClaimPurpose purpose) {
    for (;;) {
        WaitPolicy attempt = wait == WAIT_BLOCK ? WAIT_SKIP_LOCKED : wait;
        Claim claim = claim_by_locking(writer, seen, mode, attempt, purpose);
        if (claim.status != CLAIM_SKIPPED || wait != WAIT_BLOCK)
            return claim;
        Obstacle holder = row_lock_find_obstacle(writer->transaction, seen.row, mode);
        if (holder.transaction)
            await_older(writer->transaction, writer->store, holder);
        interrupt_check();
    }
}

static bool has_multiversion_reader_between(Timestamp first, Timestamp last) {
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        const Transaction *other = transaction_in_slot(slot);
        Timestamp time = atomic_load(&other->order_time);
        if (first < time && time < last && protocol_of(other) == &multiversion_timestamp_protocol)
            return true;
    }
    return false;
}

/* Thomas' write rule: a younger write has committed over all that this one assigns. Anybody who
 * read in between has left a timestamp, which refuses it later. */
static bool is_obsolete(const Writer *writer, ScannedRow seen) {
    Timestamp own_time = writer->transaction->snapshot_time, covered_at = 0;
    bool keeps_key = true;
    epoch_pin();
    for (const Version *later = row_newest(seen.row);
         later && version_ordinal(later) > version_ordinal(seen.version);
         later = version_older(later)) {
        uint64_t stamp = version_settled_stamp(later);
        VersionOrder order = version_order(later, stamp);
        if (stamp & STAMP_PENDING || order.time <= own_time)
            continue;
        keeps_key &= order.blind_columns != 0;
        if (!(writer->blind_columns & ~order.blind_columns))
            covered_at = order.time;
    }
    epoch_unpin();
    return covered_at && keeps_key && !has_multiversion_reader_between(own_time, covered_at);
}

static Claim claim_unless_obsolete(const Writer *writer, ScannedRow seen, LockMode mode,
                                   WaitPolicy wait, ClaimPurpose purpose) {
    Transaction *transaction = writer->transaction;
    if (!writer->blind_columns || !is_obsolete(writer, seen))
        return claim_in_order(writer, seen, mode, wait, purpose);
    HashMap *dropped = transaction->protocol_state;
    if (!dropped) {
        dropped = transaction->protocol_state = ARENA_NEW(transaction->arena, HashMap);
        dropped->arena = transaction->arena;
    }
    hash_map_insert(dropped, &seen.row, sizeof(Row *));
    return (Claim){CLAIM_UNCHANGED, seen.version};
}

/* A row that has a younger version can be claimed in no other way than as obsolete. */
static bool write_unless_obsolete(const RowWrite *write) {
    const HashMap *dropped = write->writer->transaction->protocol_state;
    return !dropped || !hash_map_find(dropped, &write->row, sizeof(Row *));
}

typedef struct ReaderSearch {
    const WrittenKey *key;
    Timestamp own_time, time;
    uint64_t id;
} ReaderSearch;

static bool find_younger_reader(const RangeRecord *record, void *argument) {
    ReaderSearch *search = argument;
    const Serializable *reader = record->owner;
    if (!written_key_disturbs(search->key, record) || reader->style != JOIN_IN_ORDER ||
        reader->snapshot <= search->own_time)
        return false;
    search->time = reader->snapshot;
    search->id = reader->id;
    return true;
}

static void require_no_younger_reader(Transaction *transaction, const WrittenKey *key) {
    RangeSet *set = key->store->reads;
    KeyRange written = written_key_range(key);
    ReaderSearch search = {key, transaction->snapshot_time};
    range_set_enter(set, written);
    if (!range_set_visit(set, written, find_younger_reader, &search))
        search.time = atomic_load(&set->forgotten_until);
    range_set_leave(set, written);
    if (search.time > search.own_time)
        raise_late(transaction, ABORT_LATE_WRITE, key->store, "read", search.id, search.time);
}

/* The probe has read the key already, but a younger row may have come since. */
static void require_older_row(const Writer *writer, ScannedRow found) {
    version_require_visible(writer, found.version);
}

#define TIMESTAMP_HOOKS                                                                            \
    .family = FAMILY_TIMESTAMPS, .read_time = READ_AT_TIMESTAMP, .reads_unique_keys = true,        \
    .reads_settled_rows_freely = true, .begin = begin_in_order, .read_range = stamp_range,         \
    .meet_newer_version = refuse_late_write, .write_key = require_no_younger_reader,               \
    .await_key = await_older, .rely_on_row = require_older_row, .commit = serializable_commit,     \
    .end = serializable_leave

const Protocol timestamp_protocol = {
    .id = PROTOCOL_TIMESTAMP,
    .name = "timestamp",
    .read_row = read_unless_late,
    .claim_row = claim_in_order,
    TIMESTAMP_HOOKS,
};

const Protocol thomas_protocol = {
    .id = PROTOCOL_THOMAS,
    .name = "thomas",
    .read_row = read_unless_late,
    .claim_row = claim_unless_obsolete,
    .write_row = write_unless_obsolete,
    TIMESTAMP_HOOKS,
};

const Protocol multiversion_timestamp_protocol = {
    .id = PROTOCOL_MVTO,
    .name = "mvto",
    .read_row = read_in_place,
    .claim_row = claim_unless_obsolete,
    .write_row = write_unless_obsolete,
    TIMESTAMP_HOOKS,
};
