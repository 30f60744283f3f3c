/* Linked into a test build of weftd, where it takes the place of `file_system`.
 *
 * WEFT_DISK_TRACE names a file that gets a line for each change and flush, from which disk.py works
 * out what a power loss could leave. WEFT_DISK_FAULT is "N KIND", and makes the Nth call go wrong:
 *
 *     EIO      it fails
 *     ENOSPC   it fails, a write after storing half; and so does every later write
 *     short    a read or a write does half of what was asked
 *     kill     the process dies before it */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/file.h"

static FileSystem real;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static FILE *trace;
static long calls_left;
static const char *fault = "";
static bool is_due, is_full;

static bool strikes(const char *kind) {
    return is_due && strcmp(fault, kind) == 0;
}

/* Calls run one at a time, so that the trace has their true order. Returns false to fail one. */
static bool enter(const char *call) {
    pthread_mutex_lock(&mutex);
    is_due = --calls_left == 0;
    if (is_due)
        fprintf(trace, "fault %s\n", call);
    if (strikes("kill")) {
        fflush(trace);
        raise(SIGKILL);
    }
    is_full |= strikes("ENOSPC");
    errno = strikes("EIO") ? EIO : ENOSPC;
    return !strikes("EIO") && !strikes("ENOSPC");
}

static int leave(ssize_t result) {
    int number = errno;
    fflush(trace);
    pthread_mutex_unlock(&mutex);
    errno = number;
    return (int)result;
}

static unsigned long inode_of(int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        abort();
    return status.st_ino;
}

static int faulty_mkdir(const char *path, mode_t mode) {
    int result = enter("mkdir") ? real.mkdir(path, mode) : -1;
    if (result == 0)
        fputs("mkdir\n", trace);
    return leave(result);
}

static int faulty_openat(int directory, const char *name, int flags, mode_t mode) {
    int file = enter("open") ? real.openat(directory, name, flags, mode) : -1;
    if (file >= 0 && flags & O_DIRECTORY)
        fprintf(trace, "open_directory %lu %s\n", inode_of(file),
                strcmp(name, "..") == 0 ? "parent" : "data");
    else if (file >= 0)
        fprintf(trace, "open %lu %s\n", inode_of(file), name);
    if (file >= 0 && flags & O_TRUNC)
        fprintf(trace, "truncate %lu 0\n", inode_of(file));
    return leave(file);
}

static ssize_t faulty_pread(int file, void *bytes, size_t length, off_t offset) {
    if (!enter("read"))
        return leave(-1);
    return leave(real.pread(file, bytes, strikes("short") ? (length + 1) / 2 : length, offset));
}

static ssize_t faulty_pwrite(int file, const void *bytes, size_t length, off_t offset) {
    enter("write");
    if (strikes("EIO") || (is_full && !is_due))
        return leave(-1);
    ssize_t count = real.pwrite(file, bytes, is_due ? (length + 1) / 2 : length, offset);
    if (count > 0) {
        fprintf(trace, "write %lu %lld %zd\n", inode_of(file), (long long)offset, count);
        fwrite(bytes, 1, (size_t)count, trace);
    }
    return leave(count);
}

static int faulty_ftruncate(int file, off_t length) {
    int result = enter("truncate") ? real.ftruncate(file, length) : -1;
    if (result == 0)
        fprintf(trace, "truncate %lu %lld\n", inode_of(file), (long long)length);
    return leave(result);
}

/* The real disk is spared the flushes, since the power never really fails. */
static int faulty_fdatasync(int file) {
    bool works = enter("flush");
    fprintf(trace, "%s %lu\n", works ? "flush" : "fail_to_flush", inode_of(file));
    return leave(works ? 0 : -1);
}

static int faulty_fsync(int directory) {
    if (!enter("flush_directory"))
        return leave(-1);
    fprintf(trace, "flush_directory %lu\n", inode_of(directory));
    return leave(0);
}

static int faulty_renameat(int directory, const char *name, int new_directory,
                           const char *new_name) {
    int result = enter("rename") ? real.renameat(directory, name, new_directory, new_name) : -1;
    if (result == 0)
        fprintf(trace, "rename %s %s\n", name, new_name);
    return leave(result);
}

static int faulty_unlinkat(int directory, const char *name, int flags) {
    int result = enter("remove") ? real.unlinkat(directory, name, flags) : -1;
    if (result == 0)
        fprintf(trace, "remove %s\n", name);
    return leave(result);
}

__attribute__((constructor)) static void install(void) {
    const char *path = getenv("WEFT_DISK_TRACE"), *order = getenv("WEFT_DISK_FAULT");
    trace = path ? fopen(path, "a") : NULL;
    if (!trace) {
        fputs("WEFT_DISK_TRACE must name a file that can be written\n", stderr);
        exit(EXIT_FAILURE);
    }
    if (order) {
        char *rest;
        calls_left = strtol(order, &rest, 10);
        fault = rest + strspn(rest, " ");
    }
    real = file_system;
    file_system = (FileSystem){faulty_mkdir,     faulty_openat,    faulty_pread, faulty_pwrite,
                               faulty_ftruncate, faulty_fdatasync, faulty_fsync, faulty_renameat,
                               faulty_unlinkat,  real.close};
}
