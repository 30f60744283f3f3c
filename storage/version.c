#include "storage/version.h"

#include "base/memory.h"

enum { TAG_NULL = 0, TAG_LONG_BYTES = 9, TAG_SHORT_BYTES = 10, SHORT_BYTES_MAX = 255 - 10 };

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "integers are copied as they lie");

static size_t integer_width(int64_t integer) {
    return (size_t)(71 - __builtin_clrsbll(integer)) / 8;
}

static size_t field_size(Representation representation, Value value) {
    if (value.is_null)
        return 1;
    if (representation != AS_BYTES)
        return 1 + integer_width(value.integer);
    return 1 + (size_t)value.length + (value.length > SHORT_BYTES_MAX ? sizeof(uint32_t) : 0);
}

static uint8_t *write_field(uint8_t *out, Representation representation, Value value) {
    if (value.is_null) {
        *out++ = TAG_NULL;
        return out;
    }
    if (representation != AS_BYTES) {
        size_t width = integer_width(value.integer);
        *out++ = (uint8_t)width;
        for (size_t i = 0; i < width; i++)
            *out++ = (uint8_t)((uint64_t)value.integer >> (8 * i));
        return out;
    }
    if (value.length <= SHORT_BYTES_MAX) {
        *out++ = (uint8_t)(TAG_SHORT_BYTES + value.length);
    } else {
        *out++ = TAG_LONG_BYTES;
        out = mempcpy(out, &value.length, sizeof value.length);
    }
    return value.length ? mempcpy(out, value.bytes, value.length) : out;
}

static Version *allocate_version(Arena *arena, size_t size, int column_count) {
    if (size > BUFFER_MAX_BYTES)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "row is too big: size %zu, maximum size %d",
                    size, BUFFER_MAX_BYTES);
    size_t total = sizeof(Version) + size;
    Version *version = arena ? arena_allocate(arena, total) : memory_allocate(total);
    memset(version, 0, sizeof *version);
    version->size = (uint32_t)size;
    version->column_count = (uint16_t)column_count;
    return version;
}

static Version *encode(Arena *arena, const RowLayout *layout, const Value *values) {
    size_t size = 0;
    for (int i = 0; i < layout->column_count; i++)
        size += field_size(layout->representations[i], values[i]);
    Version *version = allocate_version(arena, size, layout->column_count);
    uint8_t *out = version->fields;
    for (int i = 0; i < layout->column_count; i++)
        out = write_field(out, layout->representations[i], values[i]);
    return version;
}

Version *version_create(const RowLayout *layout, const Value *values) {
    memory_check_limit();
    return encode(NULL, layout, values);
}

const Version *version_create_in(Arena *arena, const RowLayout *layout, const Value *values) {
    return encode(arena, layout, values);
}

bool version_fields_are_whole(const void *fields, size_t size, uint64_t column_count) {
    const uint8_t *bytes = fields;
    size_t offset = 0, count = 0;
    for (; offset < size; count++) {
        unsigned tag = bytes[offset++];
        uint32_t length = tag < TAG_SHORT_BYTES ? tag : tag - TAG_SHORT_BYTES;
        if (tag == TAG_LONG_BYTES) {
            if (size - offset < sizeof length)
                return false;
            memcpy(&length, bytes + offset, sizeof length);
            offset += sizeof length;
        }
        offset += length;
    }
    return offset == size && count == column_count && count <= UINT16_MAX;
}

Version *version_create_from_fields(const void *fields, size_t size, int column_count) {
    Version *version = allocate_version(NULL, size, column_count);
    memcpy(version->fields, fields, size);
    return version;
}

/* Never refused: a row has one at most, and it is the way to get memory back. */
Version *version_create_tombstone(void) {
    Version *version = memory_allocate_critical(sizeof *version);
    atomic_init(&version->flags, VERSION_DELETED);
    return version;
}

Version *version_append_order(Version *version, VersionOrder order) {
    version = memory_resize_critical(version, version_bytes(version) + sizeof order);
    memcpy(version->fields + version->size, &order, sizeof order);
    atomic_fetch_or(&version->flags, VERSION_ORDERED);
    return version;
}

Version *version_copy(Arena *arena, const Version *version) {
    size_t bytes = version_bytes(version);
    Version *copy = arena_allocate(arena, bytes);
    atomic_init(&copy->older, NULL);
    atomic_init(&copy->stamp, atomic_load(&version->stamp));
    atomic_init(&copy->flags, atomic_load(&version->flags));
    copy->writer = version->writer;
    copy->ordinal_low = version->ordinal_low;
    copy->ordinal_high = version->ordinal_high;
    copy->column_count = version->column_count;
    copy->size = version->size;
    memcpy(copy->fields, version->fields, bytes - sizeof *copy);
    return copy;
}

void version_read(const Version *version, const RowLayout *layout, int count, Value *values) {
    const uint8_t *next = version->fields;
    int stored = MINIMUM(count, version->column_count);
    for (int i = 0; i < stored; i++) {
        unsigned tag = *next++;
        if (tag - 1 < sizeof(int64_t)) {
            /* One load that ends with the field; the header makes it safe to start early. */
            int64_t word;
            next += tag;
            memcpy(&word, next - sizeof word, sizeof word);
            values[i] = value_integer(word >> (64 - 8 * tag));
        } else if (tag == TAG_NULL) {
            values[i] = value_null();
        } else {
            uint32_t length = tag - TAG_SHORT_BYTES;
            if (tag == TAG_LONG_BYTES) {
                memcpy(&length, next, sizeof length);
                next += sizeof length;
            }
            values[i] = (Value){.bytes = (const char *)next, .length = length};
            next += length;
        }
    }
    for (int i = stored; i < count; i++)
        values[i] = layout->missing_values[i];
}

static size_t stored_field_size(const uint8_t *field) {
    if (*field != TAG_LONG_BYTES)
        return 1 + (size_t)(*field < TAG_LONG_BYTES ? *field : *field - TAG_SHORT_BYTES);
    uint32_t length;
    memcpy(&length, field + 1, sizeof length);
    return 1 + sizeof length + length;
}

/* A column that only one of them stores counts as changed. */
uint64_t version_changed_columns(const Version *one, const Version *other) {
    const uint8_t *left = one->fields, *right = other->fields;
    uint64_t changed = 0;
    int column = 0;
    for (; column < MINIMUM(one->column_count, other->column_count); column++) {
        size_t left_size = stored_field_size(left), right_size = stored_field_size(right);
        if (left_size != right_size || memcmp(left, right, left_size) != 0)
            changed |= column_bit(column);
        left += left_size;
        right += right_size;
    }
    for (; column < MAXIMUM(one->column_count, other->column_count); column++)
        changed |= column_bit(column);
    return changed;
}

RowLayout layout_copy(Arena *arena, const RowLayout *layout, int count) {
    Representation *representations = ARENA_ARRAY(arena, Representation, count);
    Value *missing_values = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++) {
        representations[i] = layout->representations[i];
        missing_values[i] = value_copy(arena, layout->missing_values[i]);
    }
    return (RowLayout){count, representations, missing_values};
}
