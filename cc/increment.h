/* cc/increment.h: additions to a row that commute, and so need not wait for each other.
 *
 * An increment holds the row in LOCK_FOR_INCREMENT and writes no version. Its amount waits in a
 * ledger, is added to whatever its own transaction reads, and is folded into the row at the commit.
 * It is let in only if the row stays within its checks whichever pending amounts commit. */
#pragma once
#include "cc/write.h"

typedef struct Amount {
    int column;
    const Type *type; /* An integer type, or numeric. */
} Amount;

typedef struct IncrementRequest {
    ScannedRow seen;
    const RowLayout *layout;
    const Amount *amounts;
    int amount_count;
    const Value *old_values, *new_values; /* Each amount is the difference of these. */
    /* May raise, which is a refusal. What it allows must be convex in the columns that change. */
    void (*check)(const Value *values, void *argument);
    void *argument;
} IncrementRequest;

bool increments_are_allowed(const Transaction *transaction);

/* Waits while the outcome depends on other increments. False means that nothing was done, and the
 * row must be read and updated as usual. */
bool row_increment(const Writer *writer, const IncrementRequest *request);

/* False if it raises an error that the data caused. Any other, such as a cancel, passes through. */
bool increment_passes_check(void (*check)(void *), void *argument);

/* Turns them into versions, as a commit or an index build needs. It may wait. */
void increments_fold(Transaction *transaction);

/* Serves cc/ alone: the row with the transaction's own increments from before the command. */
ScannedRow increments_apply(const Transaction *transaction, Arena *arena, ScannedRow found,
                            uint32_t command);
