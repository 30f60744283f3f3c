/* Giving freed memory back to the system. */
#include "tests/unit/seeded.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"

enum { BLOCK_BYTES = 1024, BLOCK_COUNT = 64 * 1024 };

static long resident_bytes(void) {
    char text[128], *second;
    FILE *file = fopen("/proc/self/statm", "r");
    assert_non_null(fgets(text, sizeof text, file));
    fclose(file);
    strtol(text, &second, 10);
    return strtol(second, NULL, 10) * sysconf(_SC_PAGESIZE);
}

static void a_lasting_fall_is_returned_from_under_a_survivor(void **state UNUSED) {
    static void *blocks[BLOCK_COUNT];
    for (int i = 0; i < BLOCK_COUNT; i++)
        blocks[i] = memory_zeroed(BLOCK_BYTES);
    memory_return_unused();
    bool is_from_glibc = mallinfo2().uordblks > 0; /* A sanitizer brings its own allocator. */
    long full = resident_bytes(), half = (long)BLOCK_BYTES * BLOCK_COUNT / 2;
    for (int i = 0; i < BLOCK_COUNT - 1; i++)
        memory_free(blocks[i]);
    memory_return_unused();
    long at_once = resident_bytes();
    for (int i = 0; i < 100; i++)
        memory_return_unused();
    long later = resident_bytes();
    memory_free(blocks[BLOCK_COUNT - 1]);
    if (!is_from_glibc)
        skip();
    assert_true(at_once > full - half);
    assert_true(later < full - half);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lasting_fall_is_returned_from_under_a_survivor)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
