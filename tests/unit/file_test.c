/* The file interface, on a system whose every other call is interrupted and the rest cut short. */
#include "tests/unit/seeded.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "storage/file.h"

static bool is_interrupted(void) {
    static bool was_interrupted;
    errno = EINTR;
    return was_interrupted = !was_interrupted;
}

static ssize_t read_a_byte(int file, void *bytes, size_t length UNUSED, off_t offset) {
    return is_interrupted() ? -1 : pread(file, bytes, 1, offset);
}

static ssize_t write_a_byte(int file, const void *bytes, size_t length UNUSED, off_t offset) {
    return is_interrupted() ? -1 : pwrite(file, bytes, 1, offset);
}

static int truncate_at_second_try(int file, off_t length) {
    return is_interrupted() ? -1 : ftruncate(file, length);
}

static int flush_at_second_try(int file UNUSED) {
    return is_interrupted() ? -1 : 0;
}

static void interrupted_and_short_calls_are_finished(void **state UNUSED) {
    file_system.pread = read_a_byte;
    file_system.pwrite = write_a_byte;
    file_system.ftruncate = truncate_at_second_try;
    file_system.fdatasync = file_system.fsync = flush_at_second_try;
    char path[] = "/tmp/weft-file-XXXXXX", text[5] = "";
    Directory directory;
    File file;
    directory_open(&directory, mkdtemp(path), true);
    file_create(&file, &directory, "draft");
    file_write(&file, 0, "wefted", 6);
    file_truncate(&file, 4);
    file_publish(&file, "whole");
    file_read(&file, 0, text, 4);
    assert_int_equal(file_size(&file), 4);
    assert_string_equal(text, "weft");
    file_close(&file);
    directory_remove(&directory, "whole");
    assert_int_equal(rmdir(path), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(interrupted_and_short_calls_are_finished)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
