/* storage/version.h: one immutable state of a row.
 *
 * The fields describe themselves, so reading them needs no schema. Each starts with a tag:
 *
 *     0         null
 *     1 to 8    a signed integer of that many bytes, least significant first; a float is its bits
 *     9         bytes, after a four-byte length
 *     10 and up bytes, as many as the tag less 10 */
#pragma once
#include <stdatomic.h>

#include "types/type.h"

/* Commits count up from one, and never wrap. */
typedef uint64_t Timestamp;
#define TIMESTAMP_FIRST UINT64_C(1) /* Of all that was there when the server started. */
#define TIMESTAMP_LATEST ((UINT64_C(1) << 63) - 1)

/* A stamp is a commit's Timestamp, or has this bit. Its other bits then belong to cc/. */
#define STAMP_PENDING (UINT64_C(1) << 63)
#define STAMP_ABORTED UINT64_MAX

typedef enum VersionFlags {
    VERSION_DELETED = 1,       /* A tombstone, with no fields. */
    VERSION_KEY_CHANGED = 2,   /* Written under FOR UPDATE strength, which KEY SHARE minds. */
    VERSION_NEW_ENTRIES = 4,   /* It has an index key that its predecessor lacks. */
    VERSION_SERIALIZABLE = 8,  /* Its writer was. */
    VERSION_AFTER_PRUNED = 16, /* Its true predecessor is gone. */
    VERSION_PRIVATE = 32,      /* Pending, and nothing to others until its writer commits. */
    VERSION_ORDERED = 64,      /* A VersionOrder follows its fields. */
    VERSION_INCREMENT = 128,   /* It only added to columns, and commutes with others that did. */
} VersionFlags;

typedef struct Version {
    _Atomic(struct Version *) older;
    _Atomic uint64_t stamp;
    uint32_t writer;      /* The low half of the transaction's id, as xmin shows it. */
    uint32_t ordinal_low; /* See version_ordinal. */
    _Atomic uint8_t flags;
    uint8_t ordinal_high;
    uint16_t column_count;
    uint32_t size; /* Of the fields. */
    uint8_t fields[];
} Version;

/* Where a timestamp protocol puts a write in the serial order, which is before its commit. */
typedef struct VersionOrder {
    Timestamp time;
    uint64_t blind_columns; /* Those that it assigned, if it read nothing but the row's key. */
} VersionOrder;

/* How a table's values become fields, and fields values. */
typedef struct RowLayout {
    int column_count;
    const Representation *representations;
    const Value *missing_values; /* For columns that were added after a version was written. */
} RowLayout;

Version *version_create(const RowLayout *layout, const Value *values);
/* One that is only to be looked at, and never enters a chain. */
const Version *version_create_in(Arena *arena, const RowLayout *layout, const Value *values);
/* Whether bytes from a file are exactly that many whole fields, which version_read relies on. */
bool version_fields_are_whole(const void *fields, size_t size, uint64_t column_count);
Version *version_create_from_fields(const void *fields, size_t size, int column_count);
Version *version_create_tombstone(void);
/* Gives a version that is in no chain its order, and may move it. */
Version *version_append_order(Version *version, VersionOrder order);
/* A copy, outside any chain. */
Version *version_copy(Arena *arena, const Version *version);

/* Reads the first `count` columns. The values borrow from the version. */
void version_read(const Version *version, const RowLayout *layout, int count, Value *values);

/* In a set of columns, the last bit stands for all those that have none of their own. */
enum { COLUMN_BITS = 64 };
static inline uint64_t column_bit(int column) {
    return UINT64_C(1) << MINIMUM(column, COLUMN_BITS - 1);
}

uint64_t version_changed_columns(const Version *one, const Version *other);
/* Of the first `count` columns. */
RowLayout layout_copy(Arena *arena, const RowLayout *layout, int count);

/* Counts the versions of one table in the order of their writing. ctid shows it. */
static inline uint64_t version_ordinal(const Version *version) {
    return (uint64_t)version->ordinal_high << 32 | version->ordinal_low;
}

static inline void version_set_ordinal(Version *version, uint64_t ordinal) {
    version->ordinal_low = (uint32_t)ordinal;
    version->ordinal_high = (uint8_t)(ordinal >> 32);
}

static inline bool version_has(const Version *version, VersionFlags flag) {
    return atomic_load_explicit(&version->flags, memory_order_relaxed) & flag;
}

/* With the header and any order. */
static inline size_t version_bytes(const Version *version) {
    return sizeof *version + version->size +
           (version_has(version, VERSION_ORDERED) ? sizeof(VersionOrder) : 0);
}

/* One that has no order of its own stands where its stamp does. */
static inline VersionOrder version_order(const Version *version, uint64_t stamp) {
    VersionOrder order = {stamp};
    if (version_has(version, VERSION_ORDERED))
        memcpy(&order, version->fields + version->size, sizeof order);
    return order;
}

static inline Version *version_older(const Version *version) {
    return atomic_load_explicit(&version->older, memory_order_acquire);
}
