/* storage/btree.h: an ordered set of (key, row number) entries, shared between threads.
 *
 * Invariants:
 *   1. Inner nodes change only under the shape latch held exclusively, which only a split or a
 *      merge needs. All else holds it shared, and latches one leaf at a time.
 *   2. Nothing points into the tree between calls: a cursor resumes by key.
 * Latch order: the shape latch, then a leaf. No call raises while it holds either. */
#pragma once
#include <pthread.h>

#include "storage/key.h"

typedef uint32_t RowNumber;

typedef struct Btree {
    pthread_rwlock_t shape;
    struct BtreeNode *root; /* NULL until the first insertion. */
} Btree;

void btree_initialize(Btree *tree);
void btree_clear(Btree *tree);

/* Both do nothing if the set is already as they would leave it. */
void btree_insert(Btree *tree, Key key, RowNumber row);
void btree_delete(Btree *tree, Key key, RowNumber row);

/* About how many entries lie in the range. It is exact for one that spans two leaves at most. */
double btree_estimate(Btree *tree, KeyRange range);

enum { BTREE_SHORT_KEY_BYTES = 7 };

typedef struct BtreeEntry {
    RowNumber row;
    uint32_t key_length;
    union {
        char short_key[8];
        size_t long_key_offset; /* In the cursor's long_keys. */
    };
} BtreeEntry;

typedef struct BtreeCursor {
    KeyRange range;
    bool is_backward, has_started, is_finished;
    Buffer long_keys, last_key;
    RowNumber last_row;
} BtreeCursor;

/* The range is borrowed. A cursor may be opened again, and then reuses its buffers. */
void btree_cursor_open(BtreeCursor *cursor, Arena *arena, KeyRange range, bool is_backward);
/* Copies out the next entries, and returns how many: none only at the end. */
int btree_cursor_read(Btree *tree, BtreeCursor *cursor, BtreeEntry *entries, int capacity);

/* It lives until the cursor's next read. */
static inline Key btree_entry_key(const BtreeCursor *cursor, const BtreeEntry *entry) {
    bool is_short = entry->key_length <= BTREE_SHORT_KEY_BYTES;
    return (Key){is_short ? entry->short_key : cursor->long_keys.bytes + entry->long_key_offset,
                 entry->key_length};
}
