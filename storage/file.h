/* storage/file.h: the one way to the data directory.
 *
 * Every call that touches the disk goes through `file_system`, so that a test can put its own in
 * place and tear, drop or fail what it likes. All functions raise on failure: 53100 for a full
 * disk, and otherwise 58030. */
#pragma once
#include <sys/types.h>

#include "base/list.h"

/* Each behaves as the POSIX call after which it is named, errno included. */
typedef struct FileSystem {
    int (*mkdir)(const char *path, mode_t mode);
    int (*openat)(int directory, const char *name, int flags, mode_t mode);
    ssize_t (*pread)(int file, void *bytes, size_t length, off_t offset);
    ssize_t (*pwrite)(int file, const void *bytes, size_t length, off_t offset);
    int (*ftruncate)(int file, off_t length);
    int (*fdatasync)(int file);
    int (*fsync)(int directory);
    int (*renameat)(int directory, const char *name, int new_directory, const char *new_name);
    int (*unlinkat)(int directory, const char *name, int flags);
    int (*close)(int file);
} FileSystem;

extern FileSystem file_system;

typedef struct Directory {
    int descriptor;
    const char *path; /* Borrowed. */
    bool flushes;     /* The setting fsync. */
} Directory;

enum { FILE_NAME_BYTES = 32 };

typedef struct File {
    const Directory *directory; /* NULL while it is closed. */
    int descriptor;
    char name[FILE_NAME_BYTES];
} File;

/* Creates it if need be, for its owner alone, and locks it until the process ends. */
void directory_open(Directory *directory, const char *path, bool flushes);
List directory_list(const Directory *directory, Arena *arena); /* Of names. */
void directory_flush(const Directory *directory);
/* Makes an empty one private, and its own name durable. */
void directory_claim(const Directory *directory);
void directory_remove(const Directory *directory, const char *name);

void file_open(File *file, const Directory *directory, const char *name);
void file_create(File *file, const Directory *directory, const char *name); /* Empty. */
void file_close(File *file); /* Never raises, and does nothing to a closed one. */
uint64_t file_size(const File *file);
void file_read(const File *file, uint64_t offset, void *bytes, size_t length);
void file_write(const File *file, uint64_t offset, const void *bytes, size_t length);
void file_truncate(const File *file, uint64_t length);
void file_flush(const File *file);
/* Flushes it, gives it the name, and flushes that. It is there whole or not at all. */
void file_publish(File *file, const char *name);
const char *file_path(const File *file); /* For a message: see error_format. */
