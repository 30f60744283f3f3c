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

static void record_range(Scan *scan, const KeyRange *range) {
    if (scan->transaction->serializable)
        serializable_record_read(scan->transaction, scan->store, range ? scan->index : NULL, range,
                                 RANGE_READ, scan_row_arena(scan));
}

/* The reader comes before the writer of each version that it passed over. Through an index, only
 * the one that replaced what it saw matters, or else those that it would have found there. */
static ScannedRow read_and_note_later_writers(Scan *scan, Row *row) {
    Transaction *transaction = scan->transaction;
    const Version *visible = snapshot_visible_version(transaction, scan->snapshot, row);
    bool is_found = scan_covers_version(scan, row, visible);
    const Version *later = transaction->serializable ? row_newest(row) : NULL;
    for (; later && later != visible; later = version_older(later)) {
        if (!version_has(later, VERSION_SERIALIZABLE))
            continue;
        const Version *replaced = version_older(later);
        if (!scan->index ||
            (is_found ? replaced == visible : scan_covers_version(scan, row, later)))
            serializable_note_unseen_write(transaction, scan->store, later);
    }
    return (ScannedRow){row, is_found ? visible : NULL};
}

const Protocol ssi_protocol = {
    .id = PROTOCOL_SSI,
    .name = "ssi",
    .read_time = READ_AT_FIRST_STATEMENT,
    .is_serializable = true,
    .reads_settled_rows_freely = true,
    .begin = begin_ssi,
    .read_range = record_range,
    .read_row = read_and_note_later_writers,
    .meet_newer_version = require_first_updater,
    .write_key = serializable_note_write,
    .commit = serializable_commit,
    .end = serializable_leave,
};
