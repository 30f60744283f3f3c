#include "cc/range_set.h"

#include "base/memory.h"

/* A leading byte keeps every index's keys between the table's own key and the end of the space. */
enum { TABLE_KEY = 1, INDEX_KEY = 2, PREFIX_BYTES = 5 };

RangeSet *range_set_create(void) {
    return memory_zeroed(sizeof(RangeSet));
}

/* The shards that the range may meet: from `first` up to `end`. */
typedef struct Shards {
    int first, end;
} Shards;

static Shards shards_of(KeyRange range) {
    if (!key_range_is_one_key(range))
        return (Shards){0, RANGE_SHARD_COUNT};
    uint64_t tail = 0;
    for (size_t i = range.low.length - MINIMUM(range.low.length, 8); i < range.low.length; i++)
        tail = tail << 8 | (uint8_t)range.low.bytes[i];
    int shard = (int)(tail * 0x9E3779B97F4A7C15U >> (64 - RANGE_SHARD_BITS));
    return (Shards){shard, shard + 1};
}

static RangeTree *tree_for(RangeSet *set, Shards shards) {
    return shards.end == shards.first + 1 ? &set->shards[shards.first] : &set->wide;
}

static void enter(RangeSet *set, Shards shards) {
    for (int i = shards.first; i < shards.end; i++)
        latch_acquire(&set->shards[i].latch);
}

static void leave(RangeSet *set, Shards shards) {
    for (int i = shards.first; i < shards.end; i++)
        latch_release(&set->shards[i].latch);
}

void range_set_enter(RangeSet *set, KeyRange placed) {
    enter(set, shards_of(placed));
}

void range_set_leave(RangeSet *set, KeyRange placed) {
    leave(set, shards_of(placed));
}

bool range_set_may_lock(const RangeSet *set, KeyRange placed_key) {
    return atomic_load(&set->wide.lock_count) ||
           atomic_load(&set->shards[shards_of(placed_key).first].lock_count);
}

static bool count_record(const RangeRecord *record UNUSED, void *count) {
    ++*(size_t *)count;
    return false;
}

static void count_off(RangeSet *set) {
    if (atomic_fetch_sub(&set->records_left, 1) == 1)
        memory_free(set);
}

void range_set_drop(RangeSet *set) {
    size_t count = 1;
    range_set_enter(set, key_range_of_everything());
    range_set_visit(set, key_range_of_everything(), count_record, &count);
    atomic_store(&set->records_left, count);
    set->is_dropped = true;
    range_set_leave(set, key_range_of_everything());
    count_off(set);
}

static void write_prefix(char *bytes, const HeapIndex *index) {
    bytes[0] = INDEX_KEY;
    memcpy(bytes + 1, &index->id, sizeof index->id);
}

/* Leaves a zero after the key, which makes the bound that just includes it. */
static Key place(Arena *arena, const HeapIndex *index, Key key) {
    char *bytes = arena_allocate(arena, PREFIX_BYTES + key.length + 1);
    write_prefix(bytes, index);
    *(char *)mempcpy(bytes + PREFIX_BYTES, key.bytes, key.length) = 0;
    return (Key){bytes, PREFIX_BYTES + key.length};
}

KeyRange range_set_place_range(Arena *arena, const HeapIndex *index, const KeyRange *range) {
    if (!index)
        return key_range_of_everything();
    return (KeyRange){place(arena, index, range->low), place(arena, index, range->high)};
}

KeyRange range_set_place_key(Arena *arena, const HeapIndex *index, Key key) {
    static const char table_key[] = {TABLE_KEY, 0};
    Key low = index ? place(arena, index, key) : (Key){table_key, 1};
    return (KeyRange){low, {low.bytes, low.length + 1}};
}

Key range_set_key_in_index(const RangeRecord *record, Key bound) {
    return record->index ? (Key){bound.bytes + PREFIX_BYTES, bound.length - PREFIX_BYTES} : bound;
}

static uint64_t priority(const RangeRecord *record) {
    uint64_t mixed = (uintptr_t)record * 0x9E3779B97F4A7C15U;
    return (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9U;
}

static bool goes_before(const RangeRecord *one, const RangeRecord *other) {
    int order = key_compare(one->range.low, other->range.low);
    return order ? order < 0 : (uintptr_t)one < (uintptr_t)other;
}

static RangeRecord *refresh(RangeRecord *node) {
    node->highest = &node->range.high;
    if (node->left && key_compare(*node->left->highest, *node->highest) > 0)
        node->highest = node->left->highest;
    if (node->right && key_compare(*node->right->highest, *node->highest) > 0)
        node->highest = node->right->highest;
    return node;
}

static void split(RangeRecord *tree, const RangeRecord *at, RangeRecord **before,
                  RangeRecord **after) {
    if (!tree) {
        *before = *after = NULL;
    } else if (goes_before(tree, at)) {
        split(tree->right, at, &tree->right, after);
        *before = refresh(tree);
    } else {
        split(tree->left, at, before, &tree->left);
        *after = refresh(tree);
    }
}

static RangeRecord *join(RangeRecord *before, RangeRecord *after) {
    if (!before || !after)
        return before ? before : after;
    if (priority(before) > priority(after)) {
        before->right = join(before->right, after);
        return refresh(before);
    }
    after->left = join(before, after->left);
    return refresh(after);
}

static RangeRecord *with(RangeRecord *tree, RangeRecord *record) {
    if (!tree || priority(record) > priority(tree)) {
        split(tree, record, &record->left, &record->right);
        return refresh(record);
    }
    RangeRecord **side = goes_before(record, tree) ? &tree->left : &tree->right;
    *side = with(*side, record);
    if (key_compare(record->range.high, *tree->highest) > 0)
        tree->highest = &record->range.high;
    return tree;
}

static RangeRecord *without(RangeRecord *tree, const RangeRecord *record) {
    if (tree == record)
        return join(tree->left, tree->right);
    RangeRecord **side = goes_before(record, tree) ? &tree->left : &tree->right;
    *side = without(*side, record);
    return tree->highest == &record->range.high ? refresh(tree) : tree;
}

static Shards shards_in(const RangeRecord *record) {
    int shard = atomic_load_explicit(&record->shard, memory_order_relaxed);
    return shard < 0 ? (Shards){0, RANGE_SHARD_COUNT} : (Shards){shard, shard + 1};
}

static void link_record(RangeRecord *record) {
    Shards shards = shards_of(record->range);
    RangeTree *tree = tree_for(record->set, shards);
    atomic_store_explicit(&record->shard, tree == &record->set->wide ? -1 : shards.first,
                          memory_order_relaxed);
    tree->root = with(tree->root, record);
    if (range_kind_is_lock(record->kind))
        atomic_fetch_add(&tree->lock_count, 1);
}

static void unlink_record(const RangeRecord *record) {
    RangeTree *tree = tree_for(record->set, shards_in(record));
    tree->root = without(tree->root, record);
    if (range_kind_is_lock(record->kind))
        atomic_fetch_sub(&tree->lock_count, 1);
}

RangeRecord *range_set_add(RangeSet *set, KeyRange placed, RangeKind kind, Oid index, void *owner) {
    size_t low_length = placed.low.length, high_length = placed.high.length;
    RangeRecord *record = memory_resize_critical(NULL, sizeof *record + low_length + high_length);
    *record = (RangeRecord){
        .range = {{record->bytes, low_length}, {record->bytes + low_length, high_length}},
        .kind = kind,
        .index = index,
        .owner = owner,
        .set = set};
    memcpy(mempcpy(record->bytes, placed.low.bytes, low_length), placed.high.bytes, high_length);
    link_record(record);
    return record;
}

/* Whoever widens a record holds every shard, so one that has not changed under a latch will not. */
void range_set_remove(RangeRecord *record) {
    RangeSet *set = record->set;
    Shards shards = shards_in(record);
    enter(set, shards);
    if (shards_in(record).end - shards_in(record).first != shards.end - shards.first) {
        leave(set, shards);
        enter(set, shards = shards_in(record));
    }
    unlink_record(record);
    bool is_dropped = set->is_dropped;
    leave(set, shards);
    memory_free(record);
    if (is_dropped)
        count_off(set);
}

static RangeRecord *visit_tree(RangeRecord *tree, const KeyRange *range,
                               bool (*visit)(const RangeRecord *, void *), void *argument) {
    for (; tree && key_compare(*tree->highest, range->low) > 0; tree = tree->right) {
        RangeRecord *found = visit_tree(tree->left, range, visit, argument);
        if (found)
            return found;
        if (key_compare(tree->range.low, range->high) >= 0)
            break;
        if (key_compare(tree->range.high, range->low) > 0 && visit(tree, argument))
            return tree;
    }
    return NULL;
}

RangeRecord *range_set_visit(const RangeSet *set, KeyRange placed,
                             bool (*visit)(const RangeRecord *, void *), void *argument) {
    RangeRecord *found = visit_tree(set->wide.root, &placed, visit, argument);
    Shards shards = shards_of(placed);
    for (int i = shards.first; !found && i < shards.end; i++)
        found = visit_tree(set->shards[i].root, &placed, visit, argument);
    return found;
}

static bool is_of_an_index(const RangeRecord *record, void *argument UNUSED) {
    return record->index != 0;
}

void range_set_forget_index(RangeSet *set, const HeapIndex *index) {
    char bytes[PREFIX_BYTES + 1] = {[PREFIX_BYTES] = (char)KEY_AFTER_ALL};
    write_prefix(bytes, index);
    KeyRange all_of_index = {{bytes, PREFIX_BYTES}, {bytes, PREFIX_BYTES + 1}};
    range_set_enter(set, all_of_index);
    for (RangeRecord *record;
         (record = range_set_visit(set, all_of_index, is_of_an_index, NULL));) {
        unlink_record(record);
        record->range = key_range_of_everything();
        record->index = 0;
        link_record(record);
    }
    range_set_leave(set, all_of_index);
}
