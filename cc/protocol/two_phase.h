/* cc/protocol/two_phase.h: what the protocols that lock their reads share. */
#pragma once
#include "base/hash_map.h"
#include "base/list.h"
#include "cc/key_lock.h"
#include "cc/protocol.h"
#include "cc/row_lock.h"

/* What the transaction holds within one table. Such locks outlive savepoints, so this does too. */
typedef struct Coverage {
    int fine_locks; /* Taken since the last escalation. */
    bool has_written;
    bool has_intention, covers_reads, covers_writes; /* By IS, by S or SIX, and by X. */
    const HeapIndex *key_index; /* The primary key's, once a key of it has been locked to write. */
} Coverage;

typedef enum Phase {
    PHASE_GROWING,
    PHASE_UNDECLARED, /* These two are conservative_2pl's, before its first release. */
    PHASE_DECLARED,
    PHASE_SHRINKING,
} Phase;

typedef struct Locking {
    HashMap tables; /* Coverages, by oid. */
    Phase phase;
    /* Keys as a RangeSet places them: those locked to write, or under tree all that ever were. */
    HashMap keys;
    TransactionMark released_writes_end; /* No write from here on has been released. */
    Oid tree_table;
    const TreeShape *tree;
} Locking;

/* A null one is not offered. */
typedef struct LockRules {
    void (*lock)(Transaction *, const KeyLock *, Arena *scratch);
    void (*release)(Transaction *, const KeyLock *, Arena *scratch);
    void (*downgrade)(Transaction *, const KeyLock *, Arena *scratch);
    void (*declare)(Transaction *, const KeyLock *, int count, Arena *scratch);
} LockRules;

enum {
    ROW_WRITE_MODES = 1 << LOCK_FOR_NO_KEY_UPDATE | 1 << LOCK_FOR_UPDATE,
    ROW_READ_MODES = 1 << LOCK_FOR_KEY_SHARE | 1 << LOCK_FOR_SHARE | 1 << LOCK_FOR_READ,
};

/* two_phase.c */
Locking *locking_of(Transaction *transaction);
Coverage *coverage_of(Transaction *transaction, Oid table);
void coverage_note_lock(Transaction *transaction, bool *flag);
void lock_table_to_the_end(Transaction *transaction, Oid table, const char *name, LockMode mode);
void cover_table(Transaction *transaction, const Store *store, LockMode mode);
RowLockOutcome lock_for_scan(Scan *scan, Row *row, Coverage *coverage);
void lock_with_intention(Transaction *transaction, Oid table, const char *name, LockMode mode,
                         TableUse use);
void lock_range(Scan *scan, const KeyRange *range);
bool count_write(const RowWrite *write);
void lock_found_row(const Writer *writer, ScannedRow found);

/* keys.c */
KeyRange key_lock_range(const KeyLock *lock, Arena *scratch);
/* The Rows that have the key, or would have if a pending change were rolled back. */
List key_lock_rows(const Transaction *transaction, const KeyLock *lock, Arena *scratch);
/* Takes the locks on its table that a lock on a key needs. */
void key_lock_announce(Transaction *transaction, const Store *store, bool is_exclusive);
void lock_whole_row(Transaction *transaction, const Store *store, Row *row, bool is_exclusive);
void lock_key_in_two_phases(Transaction *transaction, const KeyLock *lock, Arena *scratch);
/* Its entry in Locking.keys, which is NULL if there is none and none is to be added. */
HashEntry *locking_find_key(Transaction *transaction, const HeapIndex *index, Key key, bool adds,
                            Arena *scratch);
/* Whether a lock that DDL or LOCK TABLE took, or else one of the protocol's, covers the table. */
bool table_is_covered(Transaction *transaction, Oid table, bool for_writes);
_Noreturn void raise_broken_rule(const char *message, const char *rule);
_Noreturn void raise_not_locked(const KeyLock *lock);
/* "key 7 of "t"", or the table's name. It lives as long as error_format's results do. */
const char *key_lock_describe(const KeyLock *lock);
