/* Snapshot isolation: one snapshot throughout, and the first to update a row wins. */
#include "cc/protocol.h"

ScannedRow read_as_of_snapshot(Scan *scan, Row *row) {
    const Version *version = snapshot_visible_version(scan->transaction, scan->snapshot, row);
    return (ScannedRow){row, scan_covers_version(scan, row, version) ? version : NULL};
}

void require_first_updater(Transaction *transaction, const Store *store, const Version *newer,
                           bool is_deletion) {
    raise_conflict(transaction, ABORT_WRITE_CONFLICT,
                   is_deletion ? "could not serialize access due to concurrent delete"
                               : "could not serialize access due to concurrent update",
                   error_format("Transaction %u changed this row of \"%s\" first.", newer->writer,
                                store->name));
}

const Protocol snapshot_protocol = {
    .id = PROTOCOL_SNAPSHOT,
    .name = "snapshot",
    .read_time = READ_AT_FIRST_STATEMENT,
    .reads_settled_rows_freely = true,
    .allows_increments = true,
    .begin = snapshot_take_for_transaction,
    .read_row = read_as_of_snapshot,
    .meet_newer_version = require_first_updater,
};
