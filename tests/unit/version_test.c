/* Rows read back as they were written, whatever their fields. */
#include "tests/unit/seeded.h"

#include "base/memory.h"
#include "storage/version.h"

enum { SEED = 51407, MOST_COLUMNS = 12, LONGEST_BYTES = 70000 };

static char noise[LONGEST_BYTES + 1];

/* Integers gather around the powers of two, and lengths around the longest that a tag holds. */
static Value random_value(Random *random, Representation representation) {
    static const uint32_t lengths[] = {0, 1, 8, 244, 245, 246, 255, 256, 65536, LONGEST_BYTES};
    if (random_below(random, 5) == 0)
        return value_null();
    if (representation == AS_BYTES)
        return value_bytes(noise + random_below(random, 2),
                           lengths[random_below(random, COUNT_OF(lengths))]);
    uint64_t bits = UINT64_C(1) << random_below(random, 64);
    bits += (uint64_t)random_below(random, 3) - 1;
    if (random_below(random, 3) == 0) {
        uint64_t high = random_word(random);
        bits &= high << 32 | random_word(random);
        bits ^= high << random_below(random, 33);
    }
    return value_integer((int64_t)(random_below(random, 2) ? bits : 0 - bits));
}

static void assert_same_value(Representation representation, Value actual, Value expected) {
    assert_int_equal(actual.is_null, expected.is_null);
    assert_int_equal(actual.length, expected.length);
    if (expected.is_null)
        return;
    if (representation == AS_BYTES)
        assert_int_equal(memcmp(actual.bytes, expected.bytes, expected.length), 0);
    else
        assert_int_equal(actual.integer, expected.integer);
}

static void assert_reads_as(const Version *version, const RowLayout *layout, int count,
                            const Value *expected) {
    Value values[MOST_COLUMNS + 1];
    values[count] = value_integer(SEED);
    version_read(version, layout, count, values);
    for (int i = 0; i < count; i++)
        assert_same_value(layout->representations[i], values[i], expected[i]);
    assert_int_equal(values[count].integer, SEED);
}

/* The columns past those that are stored stand for ones that were added later. */
static void check_random_row(Random *random, Arena *arena) {
    Representation representations[MOST_COLUMNS];
    Value expected[MOST_COLUMNS], missing[MOST_COLUMNS];
    int stored = random_below(random, MOST_COLUMNS + 1);
    for (int i = 0; i < MOST_COLUMNS; i++) {
        representations[i] = (Representation)random_below(random, AS_BYTES + 1);
        missing[i] = random_value(random, representations[i]);
        expected[i] = i < stored ? random_value(random, representations[i]) : missing[i];
    }
    RowLayout layout = {MOST_COLUMNS, representations, missing};
    Version *version = version_create(&(RowLayout){stored, representations}, expected);
    assert_false(version_has(version, VERSION_DELETED));
    assert_reads_as(version, &layout, random_below(random, MOST_COLUMNS + 1), expected);

    size_t size = version->size, shorter = (size_t)random_below(random, (int)size + 1);
    assert_true(version_fields_are_whole(version->fields, size, (uint64_t)stored));
    assert_false(version_fields_are_whole(version->fields, size, (uint64_t)stored + 1));
    assert_int_equal(version_fields_are_whole(version->fields, shorter, (uint64_t)stored),
                     shorter == size);

    Version *rebuilt = version_create_from_fields(version->fields, version->size, stored);
    const Version *copy = version_copy(arena, version);
    memory_free(version);
    assert_reads_as(rebuilt, &layout, MOST_COLUMNS, expected);
    assert_reads_as(copy, &layout, MOST_COLUMNS, expected);
    memory_free(rebuilt);
}

static void rows_read_back(void **state UNUSED) {
    Random random = random_from_seed(SEED);
    Arena *arena = arena_create();
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (char)random_word(&random);
    for (int i = 0; i < 4000; i++) {
        check_random_row(&random, arena);
        arena_reset(arena);
    }
    arena_destroy(arena);
}

static size_t stored_size(int64_t integer) {
    Value value = value_integer(integer);
    Version *version = version_create(&(RowLayout){1, &(Representation){AS_INTEGER}}, &value);
    size_t size = version->size;
    memory_free(version);
    return size;
}

static void integers_take_the_fewest_bytes(void **state UNUSED) {
    assert_int_equal(stored_size(0), 2);
    for (int bytes = 1; bytes < 8; bytes++) {
        int64_t limit = INT64_C(1) << (8 * bytes - 1);
        assert_int_equal(stored_size(limit - 1), 1 + bytes);
        assert_int_equal(stored_size(-limit), 1 + bytes);
        assert_int_equal(stored_size(limit), 2 + bytes);
        assert_int_equal(stored_size(-limit - 1), 2 + bytes);
    }
    assert_int_equal(stored_size(INT64_MIN), 9);
}

static void a_copy_keeps_the_header_and_leaves_the_chain(void **state UNUSED) {
    Arena *arena = arena_create();
    Version *tombstone = version_create_tombstone();
    tombstone->older = tombstone;
    tombstone->stamp = 17;
    tombstone->writer = 5;
    tombstone->ordinal_high = 1;
    tombstone->ordinal_low = 2;
    const Version *copy = version_copy(arena, tombstone);
    assert_true(version_has(copy, VERSION_DELETED));
    assert_null(version_older(copy));
    assert_int_equal(copy->stamp, 17);
    assert_int_equal(copy->writer, 5);
    assert_int_equal(version_ordinal(copy), (UINT64_C(1) << 32) + 2);
    memory_free(tombstone);
    arena_destroy(arena);
}

static void create_oversized_row(void *argument UNUSED) {
    Value half = value_bytes(noise, BUFFER_MAX_BYTES / 2);
    version_create(&(RowLayout){2, (Representation[]){AS_BYTES, AS_BYTES}}, (Value[]){half, half});
}

static void an_oversized_row_is_refused(void **state UNUSED) {
    const Error *error = error_catch(create_oversized_row, NULL);
    assert_non_null(error);
    assert_string_equal(error->sqlstate, SQLSTATE_PROGRAM_LIMIT_EXCEEDED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_read_back),
        cmocka_unit_test(integers_take_the_fewest_bytes),
        cmocka_unit_test(a_copy_keeps_the_header_and_leaves_the_chain),
        cmocka_unit_test(an_oversized_row_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
