/* The tree protocol. Every lock is exclusive. The first may be on any node, and each later one
 * needs the node's parent held. A lock may be released at any time, and is never taken again.
 *
 * That holds only for a tree that keeps its shape, read one node at a time. Anything else, from a
 * scan to an insertion, locks the whole table, which must happen before the first release. */
#include "cc/lock.h"
#include "cc/protocol/cascade.h"
#include "cc/protocol/two_phase.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

/* What a node's entry in Locking.keys points at once it is released. Until then, its Row. */
static char released;

static const TreeShape *enter_tree(Transaction *transaction, Oid table, const char *name) {
    Locking *locking = locking_of(transaction);
    Coverage *coverage = coverage_of(transaction, table);
    if (coverage->has_intention)
        return locking->tree;
    const TreeShape *tree = transaction->host->find_tree(transaction->session, table);
    if (!tree)
        raise_broken_rule(error_format("table \"%s\" is not a tree", name),
                          "The tree protocol takes its tree from a table's one foreign key to "
                          "itself.");
    if (locking->tree && locking->tree_table != table)
        raise_broken_rule(error_format("cannot lock \"%s\", which is another tree", name),
                          "The tree rule: every lock but the first needs the lock on its parent.");
    family_take_turn_in_table(transaction, table, true);
    coverage_note_lock(transaction, &coverage->has_intention);
    locking->tree_table = table;
    return locking->tree = tree;
}

static bool holds_whole_table(Transaction *transaction, Oid table) {
    return table_is_covered(transaction, table, true);
}

static void lock_whole_tree(Transaction *transaction, Oid table, const char *name) {
    if (holds_whole_table(transaction, table))
        return;
    enter_tree(transaction, table, name);
    if (locking_of(transaction)->phase == PHASE_SHRINKING)
        raise_broken_rule(error_format("cannot lock all of \"%s\" after releasing a node", name),
                          "The tree rule: a scan, a missing key and a change to the tree's keys or "
                          "shape need the whole table, which comes before any release.");
    Coverage *coverage = coverage_of(transaction, table);
    lock_table_to_the_end(transaction, table, name, LOCK_EXCLUSIVE);
    coverage_note_lock(transaction, &coverage->covers_writes);
}

static void lock_table(Transaction *transaction, Oid table, const char *name, LockMode mode,
                       TableUse use) {
    if (use == TABLE_NOT_READ || use >= TABLE_READ_WHOLE)
        lock_whole_tree(transaction, table, name);
    else if (use != TABLE_NAMED && !holds_whole_table(transaction, table))
        enter_tree(transaction, table, name);
    lock_relation(transaction, table, name, use == TABLE_NAMED ? LOCK_ACCESS_SHARE : mode);
}

static Key parent_key(const TreeShape *tree, const Version *version, Arena *scratch) {
    Value *values = ARENA_ARRAY(scratch, Value, tree->layout->column_count);
    version_read(version, tree->layout, tree->layout->column_count, values);
    Buffer key = {.arena = scratch};
    for (const struct ParentColumn *part = tree->columns; part < tree->columns + tree->column_count;
         part++)
        key_append_column(&key, part->type, values[part->column], part->order);
    return key_from_buffer(&key);
}

typedef struct Node {
    Row *row; /* NULL if no row has the key. */
    Key key, parent;
} Node;

/* The intention lock keeps the tree's shape, so a node can be looked at before it is locked. */
static Node find_node(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    const TreeShape *tree = enter_tree(transaction, lock->store->table, lock->store->name);
    lock_table_to_the_end(transaction, lock->store->table, lock->store->name, LOCK_ROW_EXCLUSIVE);
    List rows = key_lock_rows(transaction, lock, scratch);
    Writer reader = {transaction, lock->store, .scratch = scratch};
    const Version *version = rows.count ? row_read_current(&reader, rows.items[0]) : NULL;
    if (!version)
        return (Node){0};
    Buffer key = {.arena = scratch};
    heap_index_key(tree->index, version, &key);
    return (Node){rows.items[0], key_from_buffer(&key), parent_key(tree, version, scratch)};
}

static HashEntry *entry_of(Transaction *transaction, Key key, bool adds, Arena *scratch) {
    return locking_find_key(transaction, locking_of(transaction)->tree->index, key, adds, scratch);
}

static void lock_node(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    const Store *store = lock->store;
    if (holds_whole_table(transaction, store->table))
        return;
    Node node = find_node(transaction, lock, scratch);
    if (!node.row) {
        lock_whole_tree(transaction, store->table, store->name);
        return;
    }
    const char *what =
        lock->key_text ? key_lock_describe(lock) : error_format("this row of \"%s\"", store->name);
    const HashEntry *own = entry_of(transaction, node.key, false, scratch);
    const HashEntry *parent = entry_of(transaction, node.parent, false, scratch);
    if (own && own->value == &released)
        raise_broken_rule(error_format("cannot lock %s again", what),
                          "The tree rule: a node that has been released is never locked again.");
    if (!own && locking_of(transaction)->keys.count && (!parent || parent->value == &released))
        raise_broken_rule(error_format("cannot lock %s without its parent", what),
                          "The tree rule: every lock but the first needs the lock on its parent.");
    lock_whole_row(transaction, store, node.row, true);
    entry_of(transaction, node.key, true, scratch)->value = node.row;
}

/* Under the lock on the whole table there is nothing to release before the end. */
static void release_node(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    if (holds_whole_table(transaction, lock->store->table))
        return;
    Node node = find_node(transaction, lock, scratch);
    HashEntry *own = node.row ? entry_of(transaction, node.key, false, scratch) : NULL;
    if (!own || own->value == &released)
        raise_not_locked(lock);
    own->value = &released;
    locking_of(transaction)->phase = PHASE_SHRINKING;
    cascade_release_row(transaction, lock->store, node.row, false);
}

static void read_range(Scan *scan, const KeyRange *range) {
    if (range && scan->is_by_key)
        lock_node(scan->transaction, &(KeyLock){scan->store, scan->index, range->low, true},
                  scan_row_arena(scan));
    else
        lock_whole_tree(scan->transaction, scan->store->table, scan->store->name);
}

/* A stale entry may lead to another node, which is not locked. */
static ScannedRow read_row(Scan *scan, Row *row) {
    return scan_could_find(scan, row) ? cascade_read_row(scan, row) : (ScannedRow){0};
}

static bool write_row(const RowWrite *write) {
    Transaction *transaction = write->writer->transaction;
    const Store *store = write->writer->store;
    if (holds_whole_table(transaction, store->table))
        return true;
    const TreeShape *tree = enter_tree(transaction, store->table, store->name);
    Arena *scratch = write->writer->scratch;
    if (!write->replaced || version_has(write->version, VERSION_DELETED) ||
        !key_equals(parent_key(tree, write->replaced, scratch),
                    parent_key(tree, write->version, scratch)))
        lock_whole_tree(transaction, store->table, store->name);
    return true;
}

/* Nodes are found by unique keys alone, so no other index matters. */
static void write_key(Transaction *transaction, const WrittenKey *key) {
    if (key->index && key->effect != KEY_KEPT && atomic_load(&key->index->enforces_uniqueness))
        lock_whole_tree(transaction, key->store->table, key->store->name);
}

const Protocol tree_protocol = {
    .id = PROTOCOL_TREE,
    .name = "tree",
    .family = FAMILY_EARLY_RELEASE,
    .read_time = READ_LATEST_UNDER_LOCKS,
    .lock_rules = &(const LockRules){lock_node, release_node},
    .begin = cascade_begin,
    .lock_table = lock_table,
    .read_range = read_range,
    .read_row = read_row,
    .write_row = write_row,
    .write_key = write_key,
    .after_rollback = cascade_after_rollback,
    .prepare_commit = cascade_await_commits,
    .commit = serializable_commit,
    .end = cascade_end,
};
