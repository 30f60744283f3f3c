/* The set of key ranges, against a plain list that is searched from end to end. */
#include "tests/unit/seeded.h"

#include "base/memory.h"
#include "cc/range_set.h"

enum { SEED = 73019, MOST_RECORDS = 300, INDEX_COUNT = 3 };

typedef struct Read {
    RangeRecord *record; /* NULL in an unused place. */
    const HeapIndex *index;
    KeyRange range; /* In that index. */
    RangeKind kind;
    int visits;
} Read;

typedef struct Twins {
    Random random;
    Arena *arena;
    RangeSet *set;
    Read reads[MOST_RECORDS];
} Twins;

/* Their ids are neighbours, and differ in a low byte and in a high one. */
static const HeapIndex indexes[INDEX_COUNT] = {{255, 1001}, {256, 1002}, {257, 1003}};

static const HeapIndex *random_index(Twins *twins, int odds_against_none) {
    if (random_below(&twins->random, odds_against_none) == 0)
        return NULL;
    return &indexes[random_below(&twins->random, INDEX_COUNT)];
}

static Key random_key(Twins *twins) {
    static const char alphabet[] = {0, 1, 'a', (char)0xFE};
    size_t length = (size_t)random_below(&twins->random, 5);
    char *bytes = arena_zeroed(twins->arena, length + 1);
    for (size_t i = 0; i < length; i++)
        bytes[i] = alphabet[random_below(&twins->random, sizeof alphabet)];
    return (Key){bytes, length};
}

static KeyRange random_range(Twins *twins) {
    Key one = random_key(twins), other = random_key(twins);
    int order = key_compare(one, other), kind = random_below(&twins->random, 20);
    if (kind == 0)
        return key_range_of_everything();
    if (order == 0 || kind < 12)
        return (KeyRange){one, {one.bytes, one.length + 1}};
    return order < 0 ? (KeyRange){one, other} : (KeyRange){other, one};
}

static void add_read(Twins *twins, Read *read) {
    read->index = random_index(twins, 30);
    read->range = random_range(twins);
    read->kind = (RangeKind)random_below(&twins->random, RANGE_INSERTION + 1);
    KeyRange placed = range_set_place_range(twins->arena, read->index, &read->range);
    read->record =
        range_set_add(twins->set, placed, read->kind, read->index ? read->index->oid : 0, read);
    if (read->index)
        assert_true(key_equals(range_set_key_in_index(read->record, read->record->range.high),
                               read->range.high));
}

static void remove_read(Read *read) {
    if (read->record)
        range_set_remove(read->record);
    read->record = NULL;
}

static void forget_index(Twins *twins, const HeapIndex *index) {
    range_set_forget_index(twins->set, index);
    for (Read *read = twins->reads; read < twins->reads + MOST_RECORDS; read++)
        if (read->record && read->index == index) {
            assert_int_equal(read->record->index, 0);
            read->index = NULL;
        }
}

static bool count_visit(const RangeRecord *record, void *argument UNUSED) {
    ((Read *)record->owner)->visits++;
    return false;
}

static bool is_owned_by(const RangeRecord *record, void *owner) {
    return record->owner == owner;
}

static bool overlaps(const Read *read, const HeapIndex *index, KeyRange range) {
    return !read->index || (read->index == index && key_compare(read->range.low, range.high) < 0 &&
                            key_compare(range.low, read->range.high) < 0);
}

/* A key with no index meets only reads of the whole table; a range with none meets every read. */
static void check_search(Twins *twins, bool is_for_key) {
    const HeapIndex *index = random_index(twins, 10);
    Key key = random_key(twins);
    KeyRange range =
        is_for_key ? (KeyRange){key, {key.bytes, key.length + 1}} : random_range(twins);
    KeyRange placed = is_for_key ? range_set_place_key(twins->arena, index, key)
                                 : range_set_place_range(twins->arena, index, &range);
    assert_null(range_set_visit(twins->set, placed, count_visit, NULL));
    Read *sought = &twins->reads[random_below(&twins->random, MOST_RECORDS)];
    assert_ptr_equal(range_set_visit(twins->set, placed, is_owned_by, sought),
                     sought->visits ? sought->record : NULL);
    for (Read *read = twins->reads; read < twins->reads + MOST_RECORDS; read++) {
        bool meets = read->record && ((!index && !is_for_key) || overlaps(read, index, range));
        assert_int_equal(read->visits, meets);
        read->visits = 0;
    }
}

static bool count_record(const RangeRecord *record UNUSED, void *count) {
    ++*(size_t *)count;
    return false;
}

static void check_counts(const Twins *twins) {
    size_t records = 0, locks = 0;
    for (const Read *read = twins->reads; read < twins->reads + MOST_RECORDS; read++) {
        records += read->record != NULL;
        locks += read->record && range_kind_is_lock(read->kind);
    }
    size_t counted_locks = twins->set->wide.lock_count, counted_records = 0;
    for (int i = 0; i < RANGE_SHARD_COUNT; i++)
        counted_locks += twins->set->shards[i].lock_count;
    range_set_visit(twins->set, key_range_of_everything(), count_record, &counted_records);
    assert_int_equal(counted_records, records);
    assert_int_equal(counted_locks, locks);
}

static void searches_find_exactly_the_overlaps(void **state UNUSED) {
    Twins twins = {random_from_seed(SEED), arena_create(), range_set_create()};
    for (int step = 0; step < 20000; step++) {
        Read *read = &twins.reads[random_below(&twins.random, MOST_RECORDS)];
        remove_read(read);
        if (random_below(&twins.random, 100) < (step / 2000 % 2 ? 5 : 90))
            add_read(&twins, read);
        if (step % 1500 == 0)
            forget_index(&twins, &indexes[random_below(&twins.random, INDEX_COUNT)]);
        check_search(&twins, step % 2);
        check_counts(&twins);
    }
    for (int i = 0; i < MOST_RECORDS; i++)
        remove_read(&twins.reads[i]);
    check_counts(&twins);
    range_set_drop(twins.set);
    arena_destroy(twins.arena);
}

static size_t bytes_in_use(void) {
    memory_report_thread();
    return memory_in_use();
}

static void a_dropped_set_goes_with_its_last_record(void **state UNUSED) {
    size_t before = bytes_in_use();
    RangeSet *set = range_set_create();
    RangeRecord *first = range_set_add(set, key_range_of_everything(), RANGE_READ, 0, NULL);
    RangeRecord *second = range_set_add(set, key_range_of_everything(), RANGE_LOCK, 0, NULL);
    range_set_drop(set);
    range_set_remove(first);
    assert_ptr_equal(set->wide.root, second);
    range_set_remove(second);
    assert_int_equal(bytes_in_use(), before);
}

static int depth(const RangeRecord *tree) {
    if (!tree)
        return 0;
    int left = depth(tree->left), right = depth(tree->right);
    return 1 + MAXIMUM(left, right);
}

/* Priorities come from addresses, which rise in step with these keys. */
static void rising_keys_leave_it_balanced(void **state UNUSED) {
    enum { RECORD_COUNT = 20000, FAR_DEEPER_THAN_BALANCED = 100 };
    RangeSet *set = range_set_create();
    for (uint32_t i = 0; i < RECORD_COUNT; i++) {
        char bytes[] = {(char)(i >> 8), (char)i, 0};
        range_set_add(set, (KeyRange){{bytes, 2}, {bytes, 3}}, RANGE_READ, 0, NULL);
    }
    for (RangeTree *shard = set->shards; shard < set->shards + RANGE_SHARD_COUNT; shard++) {
        assert_in_range(depth(shard->root), 1, FAR_DEEPER_THAN_BALANCED);
        while (shard->root)
            range_set_remove(shard->root);
    }
    range_set_drop(set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(searches_find_exactly_the_overlaps),
        cmocka_unit_test(a_dropped_set_goes_with_its_last_record),
        cmocka_unit_test(rising_keys_leave_it_balanced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
