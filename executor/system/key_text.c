#include "executor/system/key_text.h"

#include "base/utf8.h"
#include "parser/parser.h"
#include "types/builtin_types.h"
#include "types/support.h"
#include "types/text.h"

enum { UUID_KEY_BYTES = 16 };

typedef struct Describer {
    Session *session;
    Arena *arena;
    const Table *table;
    const Index *index;
    Buffer text;
} Describer;

/* Reads one column of a key, undoing the inversion of a descending one. */
typedef struct KeyCursor {
    const uint8_t *next, *end;
    uint8_t inversion;
} KeyCursor;

/* One end of a range: just before all keys that start with these columns, or just after. */
typedef struct Bound {
    const char **literals; /* NULL for a null. */
    int count;
    bool is_after;
} Bound;

static int take_byte(KeyCursor *cursor) {
    return cursor->next < cursor->end ? *cursor->next++ ^ cursor->inversion : -1;
}

static bool take_digits(KeyCursor *cursor, int width, uint64_t *number) {
    if (cursor->end - cursor->next < width)
        return false;
    for (int i = 0; i < width; i++)
        *number = *number << 8 | (uint64_t)take_byte(cursor);
    return true;
}

/* The inverse of key_append_integer. */
static bool take_integer(KeyCursor *cursor, Value *value) {
    int first = take_byte(cursor);
    int width = first < 0x40 ? 0x40 - first : first > 0xbf ? first - 0xbf : 0;
    uint64_t number = width == 0 ? (uint64_t)(first - 0x80) : first < 0x40 ? UINT64_MAX : 0;
    if (width > 8 || !take_digits(cursor, width, &number))
        return false;
    *value = value_integer((int64_t)number);
    return true;
}

static bool take_real(KeyCursor *cursor, Value *value) {
    uint64_t sign_bit = UINT64_C(1) << 63, key = 0;
    if (!take_digits(cursor, 8, &key))
        return false;
    *value = value_integer((int64_t)(key & sign_bit ? key ^ sign_bit : ~key));
    return true;
}

/* The inverse of key_append_bytes. */
static bool take_bytes(KeyCursor *cursor, Arena *arena, Value *value) {
    Buffer bytes = {.arena = arena};
    for (int byte; (byte = take_byte(cursor)) >= 0; buffer_append_byte(&bytes, byte)) {
        if (byte == 0 && take_byte(cursor) == 0) {
            *value = value_from_buffer(&bytes);
            return true;
        }
    }
    return false;
}

static bool take_fixed_bytes(KeyCursor *cursor, Arena *arena, size_t length, Value *value) {
    Buffer bytes = {.arena = arena};
    while (bytes.length < length && cursor->next < cursor->end)
        buffer_append_byte(&bytes, take_byte(cursor));
    *value = value_from_buffer(&bytes);
    return bytes.length == length;
}

static bool take_value(KeyCursor *cursor, Arena *arena, const Type *type, Value *value) {
    if (type->methods->append_key == append_integer_key ||
        (type->category == CATEGORY_DATETIME && type->representation == AS_INTEGER))
        return take_integer(cursor, value);
    if (type->representation == AS_REAL)
        return take_real(cursor, value);
    if (type == &type_uuid)
        return take_fixed_bytes(cursor, arena, UUID_KEY_BYTES, value);
    if (type->category == CATEGORY_STRING)
        return take_bytes(cursor, arena, value) &&
               utf8_valid_length(value->bytes, value->length) == value->length;
    return type->methods->append_key == append_bytes_key && take_bytes(cursor, arena, value);
}

static const char *literal_of(const Describer *describer, const Type *type, Value value) {
    type = type_base(type);
    if (type == &type_bool)
        return value.integer ? "true" : "false";
    const char *text =
        value_to_text(describer->arena, &describer->session->environment, type, value);
    if (type->category == CATEGORY_NUMERIC)
        return text;
    Buffer literal = {.arena = describer->arena};
    text_append_literal(&literal, value_string(text));
    return buffer_string(&literal);
}

/* A bound may lie just outside the type, as the 32768 of a smallint does. */
static const Type *type_of_key(const IndexColumn *column) {
    const Type *type = type_base(column->type);
    return type == &type_int2 || type == &type_int4 ? &type_int8
           : type == &type_float4                   ? &type_float8
                                                    : type;
}

/* Nothing says where an unreadable column ends, so it takes the rest of the key. */
static const char *take_literal(const Describer *describer, KeyCursor *cursor,
                                const IndexColumn *column) {
    const Type *type = type_of_key(column);
    KeyCursor attempt = {cursor->next, cursor->end, column->order.is_descending ? UINT8_MAX : 0};
    Value value;
    if (take_value(&attempt, describer->arena, type, &value)) {
        cursor->next = attempt.next;
        return literal_of(describer, type, value);
    }
    Buffer hex = {.arena = describer->arena};
    buffer_append_string(&hex, "0x");
    while (cursor->next < cursor->end)
        buffer_format(&hex, "%02x", *cursor->next++);
    return buffer_string(&hex);
}

static Bound read_bound(const Describer *describer, Key key) {
    const Index *index = describer->index;
    Bound bound = {ARENA_ARRAY(describer->arena, const char *, index->key_count)};
    KeyCursor cursor = {(const uint8_t *)key.bytes, (const uint8_t *)key.bytes + key.length};
    for (int marker; (marker = take_byte(&cursor)) >= 0; bound.count++) {
        bound.is_after = marker == KEY_AFTER_ALL || bound.count == index->key_count;
        if (bound.is_after || (marker == KEY_NOT_NULL && cursor.next == cursor.end))
            break;
        if (marker == KEY_NOT_NULL)
            bound.literals[bound.count] =
                take_literal(describer, &cursor, &index->columns[bound.count]);
    }
    return bound;
}

/* A bound that only keeps a column's nulls out says nothing that the other bound does not. */
static Bound without_null_fence(Bound bound, bool is_low) {
    if (bound.count > 0 && !bound.literals[bound.count - 1] && bound.is_after == is_low)
        return (Bound){bound.literals, bound.count - 1, !is_low};
    return bound;
}

static const char *name_of(const Describer *describer, int position) {
    const IndexColumn *column = &describer->index->columns[position];
    if (column->column < 0)
        return column->expression_text;
    return quote_identifier(describer->arena, describer->table->columns[column->column].name);
}

static void start_term(Describer *describer) {
    if (describer->text.length)
        buffer_append_string(&describer->text, " AND ");
}

static void append_equality(Describer *describer, int position, const char *literal) {
    start_term(describer);
    buffer_format(&describer->text, "%s %s %s", name_of(describer, position), literal ? "=" : "IS",
                  literal ? literal : "NULL");
}

static void append_list(Buffer *text, const char *const *items, int count) {
    buffer_append_string(text, count > 1 ? "(" : "");
    for (int i = 0; i < count; i++)
        buffer_format(text, "%s%s", i ? ", " : "", items[i] ? items[i] : "NULL");
    buffer_append_string(text, count > 1 ? ")" : "");
}

static void append_inequality(Describer *describer, Bound bound, int first, bool is_low) {
    int count = bound.count - first;
    if (count <= 0)
        return;
    const char **names = ARENA_ARRAY(describer->arena, const char *, count);
    for (int i = 0; i < count; i++)
        names[i] = name_of(describer, first + i);
    bool is_descending = describer->index->columns[first].order.is_descending;
    start_term(describer);
    append_list(&describer->text, names, count);
    buffer_format(&describer->text, " %c%s ", is_low != is_descending ? '>' : '<',
                  bound.is_after != is_low ? "=" : "");
    append_list(&describer->text, bound.literals + first, count);
}

static bool is_same_literal(const char *one, const char *other) {
    return one && other ? strcmp(one, other) == 0 : one == other;
}

static bool is_prefix_range(KeyRange range) {
    return key_range_is_one_key(range) ||
           (range.high.length == range.low.length + 1 &&
            (uint8_t)range.high.bytes[range.low.length] == KEY_AFTER_ALL &&
            key_equals(range.low, (Key){range.high.bytes, range.low.length}));
}

const char *key_text_of_range(Session *session, Arena *arena, const Table *table,
                              const Index *index, KeyRange range) {
    Describer describer = {session, arena, table, index, .text.arena = arena};
    Bound low = without_null_fence(read_bound(&describer, range.low), true);
    Bound high = is_prefix_range(range)
                     ? low
                     : without_null_fence(read_bound(&describer, range.high), false);
    int equal = 0;
    for (; equal < MINIMUM(low.count, high.count) &&
           is_same_literal(low.literals[equal], high.literals[equal]);
         equal++)
        append_equality(&describer, equal, low.literals[equal]);
    append_inequality(&describer, low, equal, true);
    append_inequality(&describer, high, equal, false);
    return describer.text.length ? buffer_string(&describer.text) : "true";
}

const char *key_text_of_row(Session *session, Arena *arena, const Table *table, const Index *index,
                            const Value *values) {
    Describer describer = {session, arena, table, index, .text.arena = arena};
    for (int i = 0; i < index->key_count; i++) {
        const IndexColumn *column = &index->columns[i];
        Value value = values[column->column];
        append_equality(&describer, i,
                        value.is_null ? NULL : literal_of(&describer, column->type, value));
    }
    return buffer_string(&describer.text);
}
