#include "cc/cursor_hold.h"

#include "cc/protocol.h"
#include "cc/row_lock.h"
#include "cc/watch/watch.h"

bool cursor_hold_is_wanted(const Transaction *transaction) {
    return protocol_of(transaction)->holds_cursor_row;
}

Claim cursor_hold_move(const Writer *writer, CursorHold *hold, Row *row, const Version *seen) {
    Transaction *transaction = writer->transaction;
    cursor_hold_release(transaction, hold);
    row_lock_acquire(transaction, writer->store, row, (LockRequest){.mode = LOCK_FOR_CURSOR});
    *hold = (CursorHold){row, transaction->cursor_holds};
    transaction->cursor_holds = hold;
    Claim claim = claim_by_looking(writer, (ScannedRow){row, seen}, LOCK_FOR_CURSOR, CLAIM_TO_LOCK);
    if (transaction->footprint)
        watch_note_claim(writer, row, claim, WAIT_BLOCK);
    return claim;
}

void cursor_hold_release(Transaction *transaction, CursorHold *hold) {
    if (!hold->row)
        return;
    bool is_shared = false;
    for (CursorHold **link = &transaction->cursor_holds; *link;) {
        is_shared |= *link != hold && (*link)->row == hold->row;
        if (*link == hold)
            *link = hold->next;
        else
            link = &(*link)->next;
    }
    if (!is_shared)
        row_lock_release(transaction, hold->row, mode_bit(LOCK_FOR_CURSOR), 0);
    hold->row = NULL;
}

void cursor_hold_release_all(Transaction *transaction) {
    while (transaction->cursor_holds)
        cursor_hold_release(transaction, transaction->cursor_holds);
}
