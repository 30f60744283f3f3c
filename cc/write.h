/* cc/write.h: locking, inserting, updating and deleting rows. Any of these may wait or raise. */
#pragma once
#include "cc/scan.h"

/* What one statement needs in order to change one table. */
typedef struct Writer {
    Transaction *transaction;
    const Store *store;
    const Snapshot *snapshot; /* Its command stamps the writes. */
    Arena *scratch;           /* The caller resets it between rows. */
    /* The columns that an UPDATE by key assigns, if it reads no other and changes no index. */
    uint64_t blind_columns;
    uint64_t assigned_columns; /* By the update that is under way, for the watcher. */
} Writer;

typedef enum ClaimStatus {
    CLAIM_UNCHANGED,
    CLAIM_CHANGED,       /* Locked, but another transaction has updated it: check it again. */
    CLAIM_DELETED,       /* By another transaction. */
    CLAIM_SELF_MODIFIED, /* By this statement, or one that it caused. */
    CLAIM_SKIPPED,
} ClaimStatus;

typedef struct Claim {
    ClaimStatus status;
    const Version *version; /* After CLAIM_CHANGED, a copy of the new one, in the scratch arena. */
    bool is_by_later_statement; /* After CLAIM_SELF_MODIFIED: by a function that this one called. */
} Claim;

typedef enum ClaimPurpose { CLAIM_TO_LOCK, CLAIM_TO_WRITE } ClaimPurpose;

/* Locks a row that was read as `seen`. A protocol that cannot use a newer version raises 40001. */
Claim row_claim(const Writer *writer, Row *row, const Version *seen, LockMode mode, WaitPolicy wait,
                ClaimPurpose purpose);

/* A unique index already had the key. The write has been taken back. */
typedef struct Duplicate {
    HeapIndex *index; /* NULL if there was none. */
    Row *row;
    const Version *version; /* A copy of that row's current one, in the scratch arena. */
} Duplicate;

/* These own the version from the moment of the call. Update and delete need the row claimed. */
Duplicate row_insert(const Writer *writer, Version *version, Row **inserted);
Duplicate row_update(const Writer *writer, ScannedRow old, Version *version);
void row_delete(const Writer *writer, ScannedRow old);
/* The last that the transaction has written. NULL after an update that was dropped as obsolete. */
const Version *row_own_version(const Transaction *transaction, const Row *row);

/* Looks in the latest state for a row, other than `self`, that has the version's key in this index.
 * It waits for a pending writer, and records no read. */
Duplicate unique_probe(const Writer *writer, HeapIndex *index, const Version *version,
                       const Row *self);
/* The same without waiting: whether another row has the key, or might once its writer ends. */
bool unique_may_have_rival(const Writer *writer, HeapIndex *index, Key key, const Row *self);
/* For ON CONFLICT, which acts on what it found: lets the protocol protect it, or refuse. False
 * means that the row changed in the meantime, so probe again. */
bool unique_accept_duplicate(const Writer *writer, Duplicate duplicate);
/* For a duplicate that is about to be an error: a serialization failure comes first, if due. */
void unique_report_duplicate(const Writer *writer, Duplicate duplicate);
/* For a new index: any two live rows with one key. */
Duplicate unique_find_any_duplicate(const Writer *writer, HeapIndex *index);

/* A copy of the row's newest version that is committed or the writer's own; NULL if deleted. */
const Version *row_read_current(const Writer *writer, Row *row);
/* Whether the writer's transaction wrote the version, and has not committed. */
bool version_is_own(const Transaction *transaction, const Version *version);

/* Whether taking a lock that it can do without might break a rule of its protocol. */
bool transaction_rations_locks(const Transaction *transaction);
/* Whether reading a row that it can do without might add a wait, an abort or an anomaly. */
bool transaction_rations_reads(const Transaction *transaction);

/* Or from one that it caused. */
bool version_is_from_statement(const Writer *writer, const Version *version);
/* Raises 40001 if the transaction reads one snapshot, and the version is not in it. */
void version_require_visible(const Writer *writer, const Version *version);

/* Who has replaced or locked the version, as xmax shows it; or zero. */
uint32_t version_next_writer(const Row *row, const Version *version);

/* For TRUNCATE, DROP and rewrites: counts as a write to everything that was read in the table. */
void store_note_total_change(Transaction *transaction, const Store *store);

/* The rest serves cc/ alone. With the epoch pinned, this copies a version as the writer sees it. */
const Version *version_copy_for(const Writer *writer, Row *row, const Version *version);

/* For a row whose private versions have just been shown, with its write lock held: makes the tests
 * that any other writer makes as it goes. It does not wait, but says for whom to. */
typedef struct KeyFinding {
    Duplicate duplicate;
    Obstacle obstacle;
} KeyFinding;
KeyFinding row_test_new_keys(const Writer *writer, Row *row);
