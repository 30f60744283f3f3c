/* Pruning, against a history of one row that forgets nothing. */
#include "tests/unit/seeded.h"

#include "base/memory.h"
#include "storage/heap_index.h"
#include "storage/prune.h"

enum { SEED = 61717, MOST_WRITES = 40, KEY_COUNT = 4, NO_KEY = KEY_COUNT, MOST_READERS = 3 };

typedef struct Write {
    Timestamp time; /* Zero while it is pending. */
    int key;        /* NO_KEY for a tombstone, and for a version that the index leaves out. */
    uint8_t flags;
    uint64_t ordinal;
} Write;

typedef struct History {
    Random random;
    Pruner pruner;
    Heap *heap;
    HeapIndex *index;
    Row *row;
    Write writes[MOST_WRITES]; /* Oldest first. */
    int count;
    Timestamp now;
    Timestamp readers[MOST_READERS]; /* Their snapshots, or zero. The first is serializable. */
} History;

static KeyStatus make_key(const KeyMaker *maker UNUSED, const Version *version, Buffer *key) {
    if (version->fields[0] == NO_KEY)
        return KEY_ABSENT;
    buffer_append_byte(key, version->fields[0]);
    return KEY_PRESENT;
}

static void keep_key_maker(KeyMaker *maker UNUSED) {
}

static const Write *last_write(const History *history) {
    return history->count ? &history->writes[history->count - 1] : NULL;
}

static void write_version(History *history) {
    Random *random = &history->random;
    const Write *last = last_write(history);
    if (history->count == MOST_WRITES || (last && last->flags & VERSION_DELETED))
        return;
    Write write = {.key = last && random_below(random, 2) ? last->key
                                                          : random_below(random, KEY_COUNT + 1)};
    if (last && random_below(random, 15) == 0)
        write = (Write){.key = NO_KEY, .flags = VERSION_DELETED};
    else if (!last || write.key != last->key)
        write.flags = VERSION_NEW_ENTRIES;
    write.flags |= random_below(random, 4) ? 0 : VERSION_KEY_CHANGED;
    write.flags |= random_below(random, 2) ? 0 : VERSION_SERIALIZABLE;
    char key = (char)write.key;
    Version *version = version_create_from_fields(&key, 1, 1);
    version->flags = write.flags;
    version->stamp = STAMP_PENDING;
    if (!last)
        history->row = heap_allocate_row(history->heap, 0);
    heap_push_version(history->heap, history->row, version, false);
    if (write.key != NO_KEY)
        btree_insert(&history->index->tree, (Key){&key, 1}, history->row->number);
    write.ordinal = version_ordinal(version);
    history->writes[history->count++] = write;
}

static void commit(History *history) {
    Version *version = history->count ? row_newest(history->row) : NULL;
    history->now++;
    for (int i = history->count - 1; i >= 0 && !history->writes[i].time; i--) {
        version->stamp = history->writes[i].time = history->now;
        version = version_older(version);
    }
}

static void abort_last_write(History *history) {
    if (!history->count || last_write(history)->time)
        return;
    prune_aborted_version(&history->pruner, history->heap, history->row, row_newest(history->row));
    history->count--;
}

static const Version *retained(const History *history, int place) {
    const Version *version = row_newest(history->row);
    while (version && version_ordinal(version) != history->writes[place].ordinal)
        version = version_older(version);
    return version;
}

/* The place of the write that a snapshot sees, or -1. */
static int seen_at(const History *history, Timestamp time) {
    int place = -1;
    for (int i = 0; i < history->count; i++)
        if (history->writes[i].time && history->writes[i].time <= time)
            place = i;
    return place;
}

static bool is_needed(const History *history, int place) {
    bool is_seen = !history->writes[place].time || seen_at(history, history->now) == place;
    for (int i = 0; i < MOST_READERS; i++)
        is_seen |= history->readers[i] && seen_at(history, history->readers[i]) == place;
    return is_seen;
}

static bool is_unseen_serializable_write(const History *history, int place) {
    const Write *write = &history->writes[place];
    return history->readers[0] && write->time > history->readers[0] &&
           write->flags & VERSION_SERIALIZABLE;
}

static void check_versions(const History *history) {
    bool has_met_conflict = false;
    for (int i = 0; i < history->count; i++) {
        bool is_retained = retained(history, i) != NULL;
        if (!is_unseen_serializable_write(history, i)) {
            assert_int_equal(is_retained, is_needed(history, i));
            continue;
        }
        if (is_needed(history, i) || !has_met_conflict ||
            history->writes[i].flags & VERSION_NEW_ENTRIES)
            assert_true(is_retained);
        has_met_conflict = true;
    }
}

/* A locker learns of a key change since its snapshot, even from a version that is gone. */
static void check_key_changes(const History *history, Timestamp snapshot) {
    int seen = seen_at(history, snapshot);
    bool expected = false, actual = false;
    for (int i = seen + 1; seen >= 0 && i < history->count; i++) {
        const Version *version = retained(history, i);
        expected |= (history->writes[i].flags & VERSION_KEY_CHANGED) != 0;
        actual |= version && version_has(version, VERSION_KEY_CHANGED);
    }
    assert_int_equal(actual, expected);
}

static void check_index(const History *history) {
    unsigned expected = 0, actual = 0;
    for (int i = 0; i < history->count; i++)
        if (history->writes[i].key != NO_KEY && retained(history, i))
            expected |= 1U << history->writes[i].key;
    Arena *arena = arena_create();
    BtreeCursor cursor = {0};
    btree_cursor_open(&cursor, arena, key_range_of_everything(), false);
    BtreeEntry entries[KEY_COUNT + 1];
    int count = btree_cursor_read(&history->index->tree, &cursor, entries, KEY_COUNT + 1);
    for (int i = 0; i < count; i++)
        actual |= 1U << btree_entry_key(&cursor, &entries[i]).bytes[0];
    arena_destroy(arena);
    assert_int_equal(actual, expected);
    assert_int_equal(heap_row_estimate(history->heap), history->count > 0);
}

static void find_horizon(const History *history, Horizon *horizon) {
    for (Timestamp time = 1; time < history->now; time++)
        for (int i = 0; i < MOST_READERS; i++)
            if (history->readers[i] == time) {
                horizon->spans[horizon->count++] = (SnapshotSpan){time, time};
                break;
            }
    horizon->spans[horizon->count++] = (SnapshotSpan){history->now, TIMESTAMP_LATEST};
    horizon->oldest_serializable = history->readers[0] ? history->readers[0] : TIMESTAMP_LATEST;
}

static void prune(History *history) {
    if (!history->count)
        return;
    Horizon horizon = {.spans = (SnapshotSpan[MOST_READERS + 1]){{0}}};
    find_horizon(history, &horizon);
    bool has_more = prune_row(&history->pruner, history->heap, history->row, &horizon);
    int committed = 0;
    for (int i = 0; i < history->count; i++)
        committed += history->writes[i].time && retained(history, i);
    assert_int_equal(has_more, committed > 1);
    const Write *last = last_write(history);
    if (last->time && last->flags & VERSION_DELETED && committed < 2) {
        for (int i = 0; i < history->count - 1; i++)
            assert_false(is_needed(history, i));
        assert_null(row_newest(history->row));
        history->count = 0;
        return;
    }
    check_versions(history);
    for (int i = 0; i < MOST_READERS; i++)
        check_key_changes(history, history->readers[i]);
}

static void move_reader(History *history) {
    Random *random = &history->random;
    history->readers[random_below(random, MOST_READERS)] =
        random_below(random, 3) ? history->now : 0;
}

static void pruning_keeps_exactly_what_is_needed(void **state UNUSED) {
    static void (*const steps[])(History *) = {
        write_version, write_version, commit, commit, abort_last_write, prune, move_reader,
    };
    KeyMaker key_maker = {.make = make_key, .destroy = keep_key_maker};
    History history = {random_from_seed(SEED)};
    for (int round = 0; round < 1000; round++) {
        history = (History){history.random, history.pruner, heap_create(), .now = 1};
        history.index = heap_index_attach(history.heap, 1, &key_maker);
        for (int i = 0; i < 150; i++) {
            steps[random_below(&history.random, COUNT_OF(steps))](&history);
            check_index(&history);
        }
        heap_release(history.heap);
        limbo_collect(&history.pruner.limbo);
        assert_int_equal(history.pruner.limbo.count, 0);
    }
    memory_free(history.pruner.limbo.blocks);
    memory_free(history.pruner.chain);
    arena_destroy(history.pruner.scratch);
}

static void *collect(void *limbo) {
    limbo_collect(limbo);
    return NULL;
}

static void a_pinned_reader_keeps_a_block_in_limbo(void **state UNUSED) {
    Limbo limbo = {0};
    epoch_pin();
    limbo_add(&limbo, memory_allocate(1));
    pthread_t collector;
    assert_int_equal(pthread_create(&collector, NULL, collect, &limbo), 0);
    pthread_join(collector, NULL);
    assert_int_equal(limbo.count, 1);
    epoch_unpin();
    limbo_collect(&limbo);
    assert_int_equal(limbo.count, 0);
    memory_free(limbo.blocks);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pruning_keeps_exactly_what_is_needed),
        cmocka_unit_test(a_pinned_reader_keeps_a_block_in_limbo),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
