/* cc/key_lock.h: the locks that a client takes and releases itself, by a row's primary key.
 *
 * Each call raises 55000 if it breaks a rule of the transaction's protocol. The caller holds at
 * least ACCESS SHARE on each table. */
#pragma once
#include "cc/store.h"
#include "cc/transaction.h"

typedef struct KeyLock {
    const Store *store;
    HeapIndex *index; /* NULL stands for the whole table, which only a declaration may name. */
    Key key;
    bool is_exclusive;
    const char *key_text; /* For messages. */
} KeyLock;

/* A key that no row has can be locked too, which keeps it out or keeps it for the holder. */
void key_lock_acquire(Transaction *transaction, const KeyLock *lock, Arena *scratch);
void key_lock_release(Transaction *transaction, const KeyLock *lock, Arena *scratch);
void key_lock_downgrade(Transaction *transaction, const KeyLock *lock, Arena *scratch);
/* While it waits for one of them, it holds none of the others. */
void key_lock_declare(Transaction *transaction, const KeyLock *locks, int count, Arena *scratch);

/* How a table's rows form a tree: each refers to its parent's key in a unique index. */
typedef struct TreeShape {
    HeapIndex *index;
    const RowLayout *layout;
    int column_count;
    struct ParentColumn {
        int column;
        const Type *type;
        KeyOrder order;
    } * columns;
} TreeShape;
