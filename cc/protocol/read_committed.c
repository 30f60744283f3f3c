/* The protocols that promise nothing from one statement to the next. Their writers all wait for a
 * row, and then use its newest version. */
#include "cc/protocol.h"
#include "cc/row_lock.h"
#include "cc/watch/watch.h"
#include "storage/epoch.h"

const Protocol statement_snapshot_protocol = {
    .id = PROTOCOL_STATEMENT_SNAPSHOT,
    .name = "statement_snapshot",
    .read_time = READ_AT_EACH_STATEMENT,
    .reads_settled_rows_freely = true,
    .allows_increments = true,
    .read_row = read_as_of_snapshot,
};

const Protocol cursor_stability_protocol = {
    .id = PROTOCOL_CURSOR_STABILITY,
    .name = "cursor_stability",
    .read_time = READ_AT_EACH_STATEMENT,
    .holds_cursor_row = true,
    .reads_settled_rows_freely = true,
    .allows_increments = true,
    .read_row = read_as_of_snapshot,
};

typedef struct ShortLock {
    Transaction *transaction;
    Row *row;
} ShortLock;

/* It is not among the transaction's actions, so no rollback would release it. */
static void release_short_lock(Error *error UNUSED, void *argument) {
    const ShortLock *lock = argument;
    row_lock_release(lock->transaction, lock->row, mode_bit(LOCK_FOR_READ), 0);
}

static ScannedRow read_under_short_lock(Scan *scan, Row *row) {
    if (scan->never_waits || scan->reads == READS_KEY_TO_INCREMENT)
        return read_as_of_snapshot(scan, row);
    LockRequest request = {.mode = LOCK_FOR_READ, .is_fair = true};
    RowLockOutcome outcome = row_lock_acquire(scan->transaction, scan->store, row, request);
    epoch_pin();
    if (outcome != ROW_LOCK_GRANTED)
        return read_as_of_snapshot(scan, row);
    ShortLock lock = {scan->transaction, row};
    ErrorFrame frame = {release_short_lock, &lock};
    error_frame_push(&frame);
    ScannedRow found = read_as_of_snapshot(scan, row);
    error_frame_pop(&frame);
    release_short_lock(NULL, &lock);
    return found;
}

const Protocol degree_two_protocol = {
    .id = PROTOCOL_DEGREE_TWO,
    .name = "degree_two",
    .read_time = READ_LATEST,
    .allows_increments = true,
    .holds_cursor_row = true,
    .read_row = read_under_short_lock,
};

/* Another's pending version may be rolled back and freed at any time, so it is copied. Neither a
 * write nor a lock ever builds on one. */
static ScannedRow read_uncommitted(Scan *scan, Row *row) {
    if (scan->intends_to_lock)
        return read_as_of_snapshot(scan, row);
    const Version *newest = version_unless_hidden(scan->transaction, row_newest(row));
    uint64_t stamp = newest ? version_settled_stamp(newest) : 0;
    if (!(stamp & STAMP_PENDING) || stamp == STAMP_ABORTED ||
        stamp_is_own(stamp, scan->transaction))
        return read_as_of_snapshot(scan, row);
    if (scan->watched)
        watch_note_pending_read(scan, row, newest);
    if (!scan_covers_version(scan, row, newest))
        return (ScannedRow){0};
    return (ScannedRow){row, version_copy(scan_row_arena(scan), newest), .is_copy = true};
}

const Protocol dirty_protocol = {
    .id = PROTOCOL_DIRTY,
    .name = "dirty",
    .read_time = READ_LATEST,
    .allows_increments = true,
    .read_row = read_uncommitted,
};
