/* The B+tree, against a sorted array of every entry that it might hold. */
#include "tests/unit/seeded.h"

#include "base/memory.h"
#include "storage/btree.h"

enum { SEED = 40213, LARGEST_BATCH = 100, THREAD_COUNT = 4 };

typedef struct Entry {
    Key key;
    RowNumber row;
    bool is_present;
} Entry;

typedef struct Twins {
    Random random;
    Arena *arena;
    Btree tree;
    Entry *entries; /* Sorted and distinct. */
    int count;
} Twins;

typedef struct KeyShape {
    int shared_bytes, most_further_bytes;
} KeyShape;

/* Zeros test the padding of short keys, and high bytes the sign of comparisons. */
static Key random_key(Twins *twins, KeyShape shape) {
    static const char alphabet[] = {0, 1, 'a', (char)0x80, (char)0xFE};
    int length = shape.shared_bytes + random_below(&twins->random, shape.most_further_bytes + 1);
    char *bytes = arena_zeroed(twins->arena, (size_t)length + 1);
    for (int i = shape.shared_bytes; i < length; i++)
        bytes[i] = alphabet[random_below(&twins->random, sizeof alphabet)];
    return (Key){bytes, (size_t)length};
}

static int compare_entries(const void *left, const void *right) {
    const Entry *one = left, *other = right;
    int order = key_compare(one->key, other->key);
    return order ? order : (one->row > other->row) - (one->row < other->row);
}

static void open_twins(Twins *twins, KeyShape shape, int count) {
    *twins = (Twins){random_from_seed(SEED), arena_create()};
    btree_initialize(&twins->tree);
    Entry *entries = twins->entries = ARENA_ARRAY(twins->arena, Entry, count);
    for (int i = 0; i < count; i++) {
        RowNumber extreme = i % 2 ? 0 : UINT32_MAX;
        entries[i].key = random_key(twins, shape);
        entries[i].row = i % 7 ? random_word(&twins->random) : extreme;
    }
    qsort(entries, (size_t)count, sizeof *entries, compare_entries);
    for (int i = 0; i < count; i++)
        if (i == 0 || compare_entries(&entries[twins->count - 1], &entries[i]) != 0)
            entries[twins->count++] = entries[i];
}

static void close_twins(Twins *twins) {
    btree_clear(&twins->tree);
    arena_destroy(twins->arena);
}

static void set_presence(Twins *twins, int place, bool is_present) {
    Entry *entry = &twins->entries[place];
    (is_present ? btree_insert : btree_delete)(&twins->tree, entry->key, entry->row);
    entry->is_present = is_present;
}

/* The next present entry in the cursor's range, from this place on; or -1. */
static int next_expected(const Twins *twins, const BtreeCursor *cursor, int place) {
    for (; place >= 0 && place < twins->count; place += cursor->is_backward ? -1 : 1) {
        const Entry *entry = &twins->entries[place];
        if (entry->is_present && key_compare(cursor->range.low, entry->key) <= 0 &&
            key_compare(entry->key, cursor->range.high) < 0)
            return place;
    }
    return -1;
}

/* Between batches the tree changes, which the cursor must take in its stride. */
static void check_range(Twins *twins, KeyRange range, bool is_backward, int changes_per_batch) {
    Random *random = &twins->random;
    BtreeCursor cursor = {0};
    btree_cursor_open(&cursor, twins->arena, range, is_backward);
    int place = is_backward ? twins->count - 1 : 0;
    while (!cursor.is_finished) {
        BtreeEntry batch[LARGEST_BATCH];
        int capacity = 1 + random_below(random, LARGEST_BATCH);
        int count = btree_cursor_read(&twins->tree, &cursor, batch, capacity);
        assert_in_range(count, !cursor.is_finished, capacity);
        for (int i = 0; i < count; i++) {
            place = next_expected(twins, &cursor, place);
            assert_true(place >= 0);
            assert_true(key_equals(btree_entry_key(&cursor, &batch[i]), twins->entries[place].key));
            assert_int_equal(batch[i].row, twins->entries[place].row);
            place += is_backward ? -1 : 1;
        }
        for (int i = 0; i < changes_per_batch && !cursor.is_finished; i++)
            set_presence(twins, random_below(random, twins->count), random_below(random, 2));
    }
    assert_int_equal(next_expected(twins, &cursor, place), -1);
}

static void check_ranges(Twins *twins, KeyShape shape) {
    check_range(twins, key_range_of_everything(), false, 0);
    check_range(twins, key_range_of_everything(), true, 0);
    for (int i = 0; i < 8; i++) {
        Key low = random_key(twins, shape), high = random_key(twins, shape);
        check_range(twins, (KeyRange){low, high}, i % 2, i % 3 * 10);
        check_range(twins, (KeyRange){low, {low.bytes, low.length + 1}}, i % 2, 0);
    }
}

/* The tree swells and shrinks, so that nodes of every level split and merge. */
static void swell_and_shrink(KeyShape shape, int count) {
    static const int percent_present[] = {90, 5, 60, 0, 100, 1};
    Twins twins;
    open_twins(&twins, shape, count);
    check_ranges(&twins, shape);
    for (size_t phase = 0; phase < COUNT_OF(percent_present); phase++) {
        for (int i = 0; i < 3 * twins.count; i++)
            set_presence(&twins, random_below(&twins.random, twins.count),
                         random_below(&twins.random, 100) < percent_present[phase]);
        check_ranges(&twins, shape);
    }
    close_twins(&twins);
}

static void short_keys(void **state UNUSED) {
    swell_and_shrink((KeyShape){0, BTREE_SHORT_KEY_BYTES}, 10000);
}

static void keys_on_both_sides_of_short(void **state UNUSED) {
    swell_and_shrink((KeyShape){5, 5}, 10000);
}

static void keys_longer_than_a_batch_buffer(void **state UNUSED) {
    swell_and_shrink((KeyShape){5000, 4}, 300);
}

static void few_keys_with_many_rows(void **state UNUSED) {
    swell_and_shrink((KeyShape){7, 1}, 6000);
}

static size_t bytes_in_use(void) {
    memory_report_thread();
    return memory_in_use();
}

static void estimates_are_near_and_small_ones_exact(void **state UNUSED) {
    enum { COUNT = 50000 };
    Btree tree;
    btree_initialize(&tree);
    for (uint32_t i = 0; i < COUNT; i++) {
        uint32_t key = __builtin_bswap32(i * 7919 % COUNT);
        btree_insert(&tree, (Key){(char *)&key, sizeof key}, i);
    }
    for (uint32_t length = 0; length < COUNT; length = 3 * length + 1) {
        for (uint32_t first = 0; first + length <= COUNT; first += 997) {
            uint32_t low = __builtin_bswap32(first), high = __builtin_bswap32(first + length);
            double estimate = btree_estimate(
                &tree, (KeyRange){{(char *)&low, sizeof low}, {(char *)&high, sizeof high}});
            uint32_t slack = length < 30 ? 0 : length / 2;
            assert_in_range((uint32_t)estimate, length - slack, length + 2 * slack);
        }
    }
    btree_clear(&tree);
}

/* As a queue's index does, in each pairing of directions. An emptied tree gives its nodes back. */
static void filling_and_draining_in_order(void **state UNUSED) {
    Twins twins;
    open_twins(&twins, (KeyShape){4, 8}, 12000);
    for (int directions = 0; directions < 4; directions++) {
        int last = twins.count - 1;
        for (int i = 0; i <= last; i++)
            set_presence(&twins, directions & 1 ? i : last - i, true);
        check_range(&twins, key_range_of_everything(), directions & 1, 0);
        for (int i = 0; i <= last; i++) {
            set_presence(&twins, directions & 2 ? i : last - i, false);
            if (i % 4000 == 0 || i == last)
                check_range(&twins, key_range_of_everything(), directions & 2, 0);
        }
        size_t drained = bytes_in_use();
        btree_clear(&twins.tree);
        assert_in_range(drained - bytes_in_use(), 0, 4096);
    }
    close_twins(&twins);
}

typedef struct Worker {
    pthread_t thread;
    Twins *twins;
    Random random;
    int number;
    bool has_failed; /* cmocka's assertions belong to the main thread. */
} Worker;

/* A scan must keep its order, and show exactly the entries that this worker has left present. */
static bool sees_own_entries(const Worker *worker, Arena *arena, bool is_backward) {
    Twins *twins = worker->twins;
    BtreeCursor cursor = {0};
    btree_cursor_open(&cursor, arena, key_range_of_everything(), is_backward);
    BtreeEntry batch[LARGEST_BATCH];
    int count = 0, next = 0;
    for (int i = 0; i < twins->count; i++) {
        int place = is_backward ? twins->count - 1 - i : i;
        const Entry *entry = &twins->entries[place];
        if (next == count) {
            count = btree_cursor_read(&twins->tree, &cursor, batch, LARGEST_BATCH);
            next = 0;
        }
        bool is_shown = next < count && batch[next].row == entry->row &&
                        key_equals(btree_entry_key(&cursor, &batch[next]), entry->key);
        next += is_shown;
        if (place % THREAD_COUNT == worker->number && is_shown != entry->is_present)
            return false;
    }
    return next == count;
}

static void *work(void *argument) {
    Worker *worker = argument;
    Arena *arena = arena_create();
    int share = worker->twins->count / THREAD_COUNT;
    for (int round = 0; round < 12; round++) {
        for (int i = 0; i < 2 * share; i++)
            set_presence(worker->twins,
                         random_below(&worker->random, share) * THREAD_COUNT + worker->number,
                         round % 4 == 0);
        worker->has_failed |= !sees_own_entries(worker, arena, round % 3 == 0);
    }
    arena_destroy(arena);
    return NULL;
}

static void threads_share_every_leaf(void **state UNUSED) {
    Twins twins;
    KeyShape shape = {4, 6};
    open_twins(&twins, shape, 10000);
    Worker workers[THREAD_COUNT];
    for (int i = 0; i < THREAD_COUNT; i++) {
        workers[i] = (Worker){.twins = &twins, .random = {random_word(&twins.random)}, .number = i};
        assert_int_equal(pthread_create(&workers[i].thread, NULL, work, &workers[i]), 0);
    }
    for (int i = 0; i < THREAD_COUNT; i++)
        pthread_join(workers[i].thread, NULL);
    for (int i = 0; i < THREAD_COUNT; i++)
        assert_false(workers[i].has_failed);
    check_ranges(&twins, shape);
    close_twins(&twins);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_keys),
        cmocka_unit_test(keys_on_both_sides_of_short),
        cmocka_unit_test(keys_longer_than_a_batch_buffer),
        cmocka_unit_test(few_keys_with_many_rows),
        cmocka_unit_test(estimates_are_near_and_small_ones_exact),
        cmocka_unit_test(filling_and_draining_in_order),
        cmocka_unit_test(threads_share_every_leaf),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
