#include "storage/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

static int open_at(int directory, const char *name, int flags, mode_t mode) {
    return (int)TEMP_FAILURE_RETRY(openat(directory, name, flags, mode));
}

FileSystem file_system = {mkdir,     open_at, pread,    pwrite,   ftruncate,
                          fdatasync, fsync,   renameat, unlinkat, close};

static _Noreturn void raise_failure(const char *action, const char *directory, const char *name) {
    int number = errno;
    char reason[128];
    raise_error(number == ENOSPC || number == EDQUOT || number == EFBIG ? SQLSTATE_DISK_FULL
                                                                        : SQLSTATE_IO_ERROR,
                "could not %s \"%s%s%s\": %s", action, directory, name ? "/" : "", name ? name : "",
                strerror_r(number, reason, sizeof reason));
}

static _Noreturn void raise_about_file(const char *action, const File *file) {
    raise_failure(action, file->directory->path, file->name);
}

const char *file_path(const File *file) {
    return error_format("%s/%s", file->directory->path, file->name);
}

/* The lock is on the directory itself, so that a start which is refused has changed nothing. */
void directory_open(Directory *directory, const char *path, bool flushes) {
    if (file_system.mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
        raise_failure("create directory", path, NULL);
    *directory = (Directory){
        file_system.openat(AT_FDCWD, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0), path, flushes};
    if (directory->descriptor < 0)
        raise_failure("open directory", path, NULL);
    if (flock(directory->descriptor, LOCK_EX | LOCK_NB) == 0)
        return;
    if (errno != EWOULDBLOCK)
        raise_failure("lock directory", path, NULL);
    raise_error(SQLSTATE_LOCK_NOT_AVAILABLE, "data directory \"%s\" is in use by another server",
                path);
}

static void close_listing(void *listing) {
    closedir(listing);
}

List directory_list(const Directory *directory, Arena *arena) {
    DIR *listing = opendir(directory->path);
    if (!listing)
        raise_failure("list directory", directory->path, NULL);
    arena_on_reset(arena, close_listing, listing);
    List names = {0};
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(listing);
        if (!entry && errno)
            raise_failure("list directory", directory->path, NULL);
        if (!entry)
            return names;
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            list_append(arena, &names, arena_copy_string(arena, entry->d_name));
    }
}

void directory_flush(const Directory *directory) {
    if (directory->flushes && TEMP_FAILURE_RETRY(file_system.fsync(directory->descriptor)) != 0)
        raise_failure("flush directory", directory->path, NULL);
}

/* A volume that was mounted for us may belong to somebody else, and its parent be closed to us. */
void directory_claim(const Directory *directory) {
    if (fchmod(directory->descriptor, S_IRWXU) != 0 && errno != EPERM)
        raise_failure("change permissions of", directory->path, NULL);
    int parent =
        file_system.openat(directory->descriptor, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0);
    if (parent < 0 && errno == EACCES)
        return;
    bool has_failed =
        parent < 0 || (directory->flushes && file_system.fsync(parent) != 0 && errno != EINVAL);
    int number = errno;
    if (parent >= 0)
        file_system.close(parent);
    errno = number;
    if (has_failed)
        raise_failure("flush directory", directory->path, "..");
}

void directory_remove(const Directory *directory, const char *name) {
    if (file_system.unlinkat(directory->descriptor, name, 0) != 0 && errno != ENOENT)
        raise_failure("remove file", directory->path, name);
}

static void open_with(File *file, const Directory *directory, const char *name, int flags) {
    int descriptor = file_system.openat(directory->descriptor, name, flags | O_RDWR | O_CLOEXEC,
                                        S_IRUSR | S_IWUSR);
    if (descriptor < 0)
        raise_failure("open file", directory->path, name);
    *file = (File){directory, descriptor};
    snprintf(file->name, sizeof file->name, "%s", name);
}

void file_open(File *file, const Directory *directory, const char *name) {
    open_with(file, directory, name, 0);
}

void file_create(File *file, const Directory *directory, const char *name) {
    open_with(file, directory, name, O_CREAT | O_TRUNC);
}

void file_close(File *file) {
    if (file->directory)
        file_system.close(file->descriptor);
    file->directory = NULL;
}

uint64_t file_size(const File *file) {
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        raise_about_file("measure file", file);
    return (uint64_t)status.st_size;
}

void file_read(const File *file, uint64_t offset, void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = file_system.pread(file->descriptor, (char *)bytes + done, length - done,
                                          (off_t)(offset + done));
        if (count == 0)
            errno = ENODATA;
        if (count <= 0 && errno != EINTR)
            raise_about_file("read file", file);
        done += (size_t)MAXIMUM(count, 0);
    }
}

void file_write(const File *file, uint64_t offset, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = file_system.pwrite(file->descriptor, (const char *)bytes + done,
                                           length - done, (off_t)(offset + done));
        if (count == 0)
            errno = ENOSPC;
        if (count <= 0 && errno != EINTR)
            raise_about_file("write to file", file);
        done += (size_t)MAXIMUM(count, 0);
    }
}

void file_truncate(const File *file, uint64_t length) {
    if (TEMP_FAILURE_RETRY(file_system.ftruncate(file->descriptor, (off_t)length)) != 0)
        raise_about_file("truncate file", file);
}

/* Only an interruption is retried, such as a cancel's signal on a network file system. After a
 * failure, the system may have dropped the pages and report success. */
void file_flush(const File *file) {
    if (file->directory->flushes &&
        TEMP_FAILURE_RETRY(file_system.fdatasync(file->descriptor)) != 0)
        raise_about_file("flush file", file);
}

void file_publish(File *file, const char *name) {
    int directory = file->directory->descriptor;
    file_flush(file);
    if (file_system.renameat(directory, file->name, directory, name) != 0)
        raise_about_file("rename file", file);
    snprintf(file->name, sizeof file->name, "%s", name);
    directory_flush(file->directory);
}
