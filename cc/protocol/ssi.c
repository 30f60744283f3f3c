/* Serializable snapshot isolation: snapshot isolation, whose reads and writes are shown to the
 * graph of read/write dependencies. */
#include "cc/protocol.h"
#include "cc/serializable.h"

/* A read-only transaction is safe if no writer that overlaps its snapshot turns out to depend on an
 * earlier commit. A deferrable one waits to find out, and tries again if not. */
static void begin_ssi(Transaction *transaction) {
    const TransactionModes *modes = &transaction->modes;
    serializable_join(transaction, JOIN_WITH_SNAPSHOT);
    while (modes->is_read_only && modes->is_deferrable && transaction->serializable) {
        bool is_safe = serializable_await_overlapping_writers(transaction);
        serializable_leave(transaction, false);
        if (!is_safe)
            serializable_join(transaction, JOIN_WITH_SNAPSHOT);
    }
}

void record_range_for_graph(Scan *scan, const KeyRange *range) {
    RangeKind kind = scan->reads == READS_KEY_TO_INCREMENT ? RANGE_PRESENCE : RANGE_READ;
    if (scan->transaction->serializable)
        serializable_record_read(scan->transaction, scan->store, range ? scan->index : NULL, range,
                                 kind, scan_row_arena(scan));
}

/* The version that its writer replaced, which is never one that is pending for somebody else. */
static const Version *version_replaced_by(const Version *version) {
    const Version *older = version_older(version);
    while (older && older->writer != version->writer &&
           version_settled_stamp(older) & STAMP_PENDING)
        older = version_older(older);
    return older;
}

/* Through an index, only the version that replaced what the reader saw matters, or else those that
 * it would have found there. Increments are in no order, so any of them could be that version. */
static bool would_change_read(Scan *scan, const Row *row, const Version *found,
                              const Version *later) {
    if (!scan->index)
        return true;
    if (!found || scan->reads == READS_KEY_TO_INCREMENT)
        return scan_covers_version(scan, row, later) == !found;
    return version_replaced_by(later) == found || version_has(later, VERSION_INCREMENT);
}

/* The reader comes before the writer of each version that it passed over. */
ScannedRow read_and_note_later_writers(Scan *scan, Row *row) {
    Transaction *transaction = scan->transaction;
    const Version *visible = snapshot_visible_version(transaction, scan->snapshot, row);
    const Version *found = scan_covers_version(scan, row, visible) ? visible : NULL;
    const Version *later = transaction->serializable ? row_newest(row) : NULL;
    for (; later && later != visible; later = version_older(later))
        if (version_has(later, VERSION_SERIALIZABLE) && would_change_read(scan, row, found, later))
            serializable_note_unseen_write(transaction, scan->store, later);
    return (ScannedRow){row, found};
}

const Protocol ssi_protocol = {
    .id = PROTOCOL_SSI,
    .name = "ssi",
    .family = FAMILY_DEPENDENCIES,
    .read_time = READ_AT_FIRST_STATEMENT,
    .reads_settled_rows_freely = true,
    .allows_increments = true,
    .begin = begin_ssi,
    .read_range = record_range_for_graph,
    .read_row = read_and_note_later_writers,
    .meet_newer_version = require_first_updater,
    .write_key = serializable_note_write,
    .commit = serializable_commit,
    .end = serializable_leave,
};
