#include "storage/btree.h"

#include "base/latch.h"
#include "base/memory.h"

enum { NODE_CAPACITY = 63, MERGE_BELOW = NODE_CAPACITY / 4, MERGE_UP_TO = NODE_CAPACITY * 3 / 4 };
enum { LONG_KEY = BTREE_SHORT_KEY_BYTES + 1 };

typedef struct LongKey {
    RowNumber row;
    uint32_t length;
    char bytes[];
} LongKey;

/* The head is the key's first seven bytes, padded with zeros, and then its length or LONG_KEY.
 * Heads order as their keys do, so most comparisons are of two integers. */
typedef struct Item {
    uint64_t head;
    union {
        RowNumber row;
        LongKey *long_key;
    };
} Item;

/* In an inner node, items[i] is no greater than anything under children[i + 1], and greater than
 * everything under children[i]. */
typedef struct BtreeNode {
    Latch latch;
    uint16_t count;
    bool is_leaf;
    Item items[NODE_CAPACITY];
    struct BtreeNode *children[]; /* count + 1 of them, in an inner node. */
} Node;

typedef struct Probe {
    uint64_t head;
    Key key;
    int64_t row; /* Wide, so that it can lie before or after every row of a key. */
} Probe;

static Probe make_probe(Key key, int64_t row) {
    uint64_t head = MINIMUM(key.length, LONG_KEY);
    for (size_t i = 0; i < MINIMUM(key.length, BTREE_SHORT_KEY_BYTES); i++)
        head |= (uint64_t)(uint8_t)key.bytes[i] << (56 - 8 * i);
    return (Probe){head, key, row};
}

static bool is_long(uint64_t head) {
    return (head & 0xFF) == LONG_KEY;
}

static inline int compare_item(const Item *item, const Probe *probe) {
    if (item->head != probe->head)
        return item->head < probe->head ? -1 : 1;
    if (!is_long(item->head))
        return (item->row > probe->row) - (item->row < probe->row);
    const LongKey *key = item->long_key;
    int order = key_compare((Key){key->bytes, key->length}, probe->key);
    return order ? order : (key->row > probe->row) - (key->row < probe->row);
}

/* How many items are no greater than the probe. */
static int count_up_to(const Node *node, const Probe *probe) {
    int low = 0, high = node->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (compare_item(&node->items[middle], probe) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Item make_item(const Probe *probe) {
    if (!is_long(probe->head))
        return (Item){probe->head, {.row = (RowNumber)probe->row}};
    LongKey *key = memory_allocate_critical(sizeof *key + probe->key.length);
    key->row = (RowNumber)probe->row;
    key->length = (uint32_t)probe->key.length;
    memcpy(key->bytes, probe->key.bytes, key->length);
    return (Item){probe->head, {.long_key = key}};
}

static Item copy_item(Item item) {
    if (!is_long(item.head))
        return item;
    const LongKey *key = item.long_key;
    return make_item(&(Probe){item.head, {key->bytes, key->length}, key->row});
}

static void free_item(Item item) {
    if (is_long(item.head))
        memory_free(item.long_key);
}

static Node *create_node(bool is_leaf) {
    size_t children_size = is_leaf ? 0 : (NODE_CAPACITY + 1) * sizeof(Node *);
    Node *node = memory_allocate_critical(sizeof *node + children_size);
    node->is_leaf = is_leaf;
    return node;
}

static void free_subtree(Node *node) {
    for (int i = 0; i < node->count; i++)
        free_item(node->items[i]);
    for (int i = 0; !node->is_leaf && i <= node->count; i++)
        free_subtree(node->children[i]);
    memory_free(node);
}

void btree_initialize(Btree *tree) {
    *tree = (Btree){.shape = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
}

void btree_clear(Btree *tree) {
    pthread_rwlock_wrlock(&tree->shape);
    if (tree->root)
        free_subtree(tree->root);
    tree->root = NULL;
    pthread_rwlock_unlock(&tree->shape);
}

/* In an inner node, the child goes to the right of the item. */
static void insert_at(Node *node, int place, Item item, Node *child) {
    size_t moved = (size_t)(node->count++ - place);
    memmove(&node->items[place + 1], &node->items[place], moved * sizeof(Item));
    node->items[place] = item;
    if (node->is_leaf)
        return;
    memmove(&node->children[place + 2], &node->children[place + 1], moved * sizeof(Node *));
    node->children[place + 1] = child;
}

static void remove_at(Node *node, int place) {
    size_t moved = (size_t)(--node->count - place);
    memmove(&node->items[place], &node->items[place + 1], moved * sizeof(Item));
    if (!node->is_leaf)
        memmove(&node->children[place + 1], &node->children[place + 2], moved * sizeof(Node *));
}

/* A binary search would miss the cache at each step in turn. This takes the misses all at once. */
static Node *fetch_child(const Node *parent, int place) {
    Node *child = parent->children[place];
    for (size_t offset = 0; offset < sizeof *child; offset += CACHE_LINE_BYTES)
        __builtin_prefetch((const char *)child + offset);
    return child;
}

static Node *find_leaf(Node *node, const Probe *probe) {
    while (!node->is_leaf)
        node = fetch_child(node, count_up_to(node, probe));
    return node;
}

/* Returns false if the leaf must split first. */
static bool insert_in_leaf(Node *leaf, const Probe *probe) {
    int place = count_up_to(leaf, probe);
    if (place > 0 && compare_item(&leaf->items[place - 1], probe) == 0)
        return true;
    if (leaf->count == NODE_CAPACITY)
        return false;
    insert_at(leaf, place, make_item(probe), NULL);
    return true;
}

/* Rising keys leave the left half full, since nothing more will come to it. */
static void split_child(Node *parent, int place, bool is_appending) {
    Node *left = parent->children[place], *right = create_node(left->is_leaf);
    int kept = is_appending ? NODE_CAPACITY - 2 : NODE_CAPACITY / 2;
    int first_moved = left->is_leaf ? kept : kept + 1;
    right->count = (uint16_t)(NODE_CAPACITY - first_moved);
    memcpy(right->items, &left->items[first_moved], right->count * sizeof(Item));
    if (!left->is_leaf)
        memcpy(right->children, &left->children[first_moved], (right->count + 1U) * sizeof(Node *));
    left->count = (uint16_t)kept;
    insert_at(parent, place, left->is_leaf ? copy_item(right->items[0]) : left->items[kept], right);
}

/* Splits each full node on the way down, so that its parent always has room. */
static void insert_with_splits(Btree *tree, const Probe *probe) {
    if (!tree->root)
        tree->root = create_node(true);
    if (tree->root->count == NODE_CAPACITY) {
        Node *root = create_node(false);
        root->children[0] = tree->root;
        tree->root = root;
    }
    Node *node = tree->root;
    bool is_rightmost = true;
    while (!node->is_leaf) {
        int place = count_up_to(node, probe);
        Node *child = node->children[place];
        is_rightmost = is_rightmost && place == node->count;
        if (child->count == NODE_CAPACITY) {
            split_child(node, place, is_rightmost && count_up_to(child, probe) == NODE_CAPACITY);
            child = node->children[count_up_to(node, probe)];
        }
        node = child;
    }
    insert_in_leaf(node, probe);
}

void btree_insert(Btree *tree, Key key, RowNumber row) {
    Probe probe = make_probe(key, row);
    bool is_done = false;
    pthread_rwlock_rdlock(&tree->shape);
    if (tree->root) {
        Node *leaf = find_leaf(tree->root, &probe);
        latch_acquire(&leaf->latch);
        is_done = insert_in_leaf(leaf, &probe);
        latch_release(&leaf->latch);
    }
    pthread_rwlock_unlock(&tree->shape);
    if (is_done)
        return;
    pthread_rwlock_wrlock(&tree->shape);
    insert_with_splits(tree, &probe);
    pthread_rwlock_unlock(&tree->shape);
}

/* Joins children[place + 1] onto children[place], if that leaves room to grow or removes an empty
 * node. */
static bool merge_children(Node *parent, int place) {
    Node *left = parent->children[place], *right = parent->children[place + 1];
    int total = left->count + right->count + !left->is_leaf;
    if (total > (left->count && right->count ? MERGE_UP_TO : NODE_CAPACITY))
        return false;
    if (left->is_leaf) {
        free_item(parent->items[place]);
    } else {
        left->items[left->count++] = parent->items[place];
        memcpy(&left->children[left->count], right->children, (right->count + 1U) * sizeof(Node *));
    }
    memcpy(&left->items[left->count], right->items, right->count * sizeof(Item));
    left->count = (uint16_t)total;
    memory_free(right);
    remove_at(parent, place);
    return true;
}

static void merge_along_path(Node *node, const Probe *probe) {
    if (node->is_leaf)
        return;
    int place = count_up_to(node, probe);
    merge_along_path(node->children[place], probe);
    if (node->children[place]->count >= MERGE_BELOW)
        return;
    if (!(place > 0 && merge_children(node, place - 1)) && place < node->count)
        merge_children(node, place);
}

static void shrink(Btree *tree, const Probe *probe) {
    pthread_rwlock_wrlock(&tree->shape);
    if (tree->root)
        merge_along_path(tree->root, probe);
    while (tree->root && !tree->root->is_leaf && tree->root->count == 0) {
        Node *root = tree->root;
        tree->root = root->children[0];
        memory_free(root);
    }
    pthread_rwlock_unlock(&tree->shape);
}

void btree_delete(Btree *tree, Key key, RowNumber row) {
    Probe probe = make_probe(key, row);
    bool tries_merging = false;
    pthread_rwlock_rdlock(&tree->shape);
    if (tree->root) {
        Node *leaf = find_leaf(tree->root, &probe);
        latch_acquire(&leaf->latch);
        int place = count_up_to(leaf, &probe) - 1;
        if (place >= 0 && compare_item(&leaf->items[place], &probe) == 0) {
            free_item(leaf->items[place]);
            remove_at(leaf, place);
            /* Now and then only, because a leaf between full neighbours cannot merge. */
            tries_merging = leaf != tree->root && leaf->count < MERGE_BELOW && leaf->count % 7 == 0;
        }
        latch_release(&leaf->latch);
    }
    pthread_rwlock_unlock(&tree->shape);
    if (tries_merging)
        shrink(tree, &probe);
}

/* A NULL bound is none. Of the children that lie wholly within, the middle one stands for all. */
static double estimate_within(Node *node, const Probe *low, const Probe *high) {
    if (node->is_leaf) {
        latch_acquire(&node->latch);
        int count =
            (high ? count_up_to(node, high) : node->count) - (low ? count_up_to(node, low) : 0);
        latch_release(&node->latch);
        return count;
    }
    int first = low ? count_up_to(node, low) : -1;
    int last = high ? count_up_to(node, high) : node->count + 1;
    if (first == last)
        return estimate_within(node->children[first], low, high);
    double count = (low ? estimate_within(node->children[first], low, NULL) : 0) +
                   (high ? estimate_within(node->children[last], NULL, high) : 0);
    int between = last - first - 1;
    return between
               ? count + between * estimate_within(node->children[(first + last) / 2], NULL, NULL)
               : count;
}

double btree_estimate(Btree *tree, KeyRange range) {
    if (key_compare(range.low, range.high) >= 0)
        return 0;
    Probe low = make_probe(range.low, -1), high = make_probe(range.high, -1);
    pthread_rwlock_rdlock(&tree->shape);
    double count = tree->root ? estimate_within(tree->root, &low, &high) : 0;
    pthread_rwlock_unlock(&tree->shape);
    return count;
}

/* One call's progress through the entries that lie strictly between two probes. */
typedef struct Reading {
    Probe after, before;
    bool is_backward;
    Buffer *long_keys;
    size_t wanted_key_bytes; /* Of a key that did not fit: nothing is allocated under a latch. */
    BtreeEntry *entries;
    int count, capacity;
    bool has_passed_end;
} Reading;

static bool copy_out(Reading *reading, const Item *item) {
    if (reading->count == reading->capacity)
        return false;
    BtreeEntry *entry = &reading->entries[reading->count];
    if (is_long(item->head)) {
        const LongKey *key = item->long_key;
        Buffer *keys = reading->long_keys;
        if (key->length >= keys->capacity - keys->length) {
            reading->wanted_key_bytes = key->length;
            return false;
        }
        *entry = (BtreeEntry){key->row, key->length, {.long_key_offset = keys->length}};
        buffer_append(keys, key->bytes, key->length);
    } else {
        uint64_t bytes = __builtin_bswap64(item->head);
        entry->row = item->row;
        entry->key_length = item->head & 0xFF;
        memcpy(entry->short_key, &bytes, sizeof bytes);
    }
    reading->count++;
    return true;
}

static bool passes_end(Reading *reading, const Item *item) {
    reading->has_passed_end = reading->is_backward ? compare_item(item, &reading->after) <= 0
                                                   : compare_item(item, &reading->before) >= 0;
    return reading->has_passed_end;
}

/* This and the next return whether the reading goes on in the next node. */
static bool read_leaf(Reading *reading, Node *leaf) {
    int step = reading->is_backward ? -1 : 1;
    bool goes_on = true;
    latch_acquire(&leaf->latch);
    int place = count_up_to(leaf, reading->is_backward ? &reading->before : &reading->after);
    if (reading->is_backward && --place >= 0 &&
        compare_item(&leaf->items[place], &reading->before) == 0)
        place--;
    for (; goes_on && place >= 0 && place < leaf->count; place += step)
        goes_on =
            !passes_end(reading, &leaf->items[place]) && copy_out(reading, &leaf->items[place]);
    latch_release(&leaf->latch);
    return goes_on;
}

static bool read_subtree(Reading *reading, Node *node) {
    if (node->is_leaf)
        return read_leaf(reading, node);
    int step = reading->is_backward ? -1 : 1;
    int place = count_up_to(node, reading->is_backward ? &reading->before : &reading->after);
    for (; place >= 0 && place <= node->count; place += step)
        if (!read_subtree(reading, fetch_child(node, place)))
            return false;
    return true;
}

void btree_cursor_open(BtreeCursor *cursor, Arena *arena, KeyRange range, bool is_backward) {
    cursor->range = range;
    cursor->is_backward = is_backward;
    cursor->has_started = cursor->is_finished = false;
    cursor->long_keys.arena = cursor->last_key.arena = arena;
}

static void remember_position(BtreeCursor *cursor, const BtreeEntry *last) {
    Key key = btree_entry_key(cursor, last);
    cursor->has_started = true;
    cursor->last_row = last->row;
    cursor->last_key.length = 0;
    buffer_append(&cursor->last_key, key.bytes, key.length);
}

int btree_cursor_read(Btree *tree, BtreeCursor *cursor, BtreeEntry *entries, int capacity) {
    enum { KEYS_TO_MAKE_ROOM_FOR = 16, LARGEST_ROOM_BYTES = 4096 };
    Reading reading = {.after = make_probe(cursor->range.low, -1),
                       .before = make_probe(cursor->range.high, -1),
                       .is_backward = cursor->is_backward,
                       .long_keys = &cursor->long_keys,
                       .entries = entries,
                       .capacity = capacity};
    if (cursor->has_started)
        *(cursor->is_backward ? &reading.before : &reading.after) =
            make_probe(key_from_buffer(&cursor->last_key), cursor->last_row);
    cursor->long_keys.length = 0;
    if (is_long(reading.after.head))
        reading.wanted_key_bytes = reading.after.key.length;
    while (!cursor->is_finished && reading.count == 0) {
        size_t wanted = reading.wanted_key_bytes;
        if (wanted)
            buffer_reserve(
                &cursor->long_keys,
                MAXIMUM(wanted, MINIMUM(KEYS_TO_MAKE_ROOM_FOR * wanted, LARGEST_ROOM_BYTES)));
        pthread_rwlock_rdlock(&tree->shape);
        cursor->is_finished =
            !tree->root || read_subtree(&reading, tree->root) || reading.has_passed_end;
        pthread_rwlock_unlock(&tree->shape);
    }
    if (!cursor->is_finished)
        remember_position(cursor, &entries[reading.count - 1]);
    return reading.count;
}
