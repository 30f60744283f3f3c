/* cc/protocol/cascade.h: using versions whose write locks were released before their commit.
 *
 * Whoever uses one depends on its writer: it commits only after that, and falls if that rolls back.
 * Other families never get so far, because a LOCK_RELEASED stays on the row. */
#pragma once
#include "cc/protocol.h"

/* Gives up the write lock, and the read lock too unless that is to stay. */
void cascade_release_row(Transaction *transaction, const Store *store, Row *row,
                         bool keeps_read_lock);

/* Hooks. The first three are for rows that the transaction has locked, or is about to. */
ScannedRow cascade_read_row(Scan *scan, Row *row);
Claim cascade_claim_row(const Writer *writer, ScannedRow seen, LockMode mode, WaitPolicy wait,
                        ClaimPurpose purpose);
void cascade_rely_on_row(const Writer *writer, ScannedRow found);
void cascade_begin(Transaction *transaction);
void cascade_after_rollback(Transaction *transaction, TransactionMark mark);
void cascade_await_commits(Transaction *transaction);
void cascade_end(Transaction *transaction, bool has_committed);
