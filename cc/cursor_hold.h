/* cc/cursor_hold.h: the share lock that cursor stability keeps on the row under a cursor. */
#pragma once
#include "cc/write.h"

/* A zeroed one holds nothing. It must stay where it is until released or the transaction ends. */
typedef struct CursorHold {
    Row *row;
    struct CursorHold *next;
} CursorHold;

bool cursor_hold_is_wanted(const Transaction *transaction);
/* Moves the hold to this row, and says whether the row has changed since it was seen. */
Claim cursor_hold_move(const Writer *writer, CursorHold *hold, Row *row, const Version *seen);
void cursor_hold_release(Transaction *transaction, CursorHold *hold);
void cursor_hold_release_all(Transaction *transaction);
