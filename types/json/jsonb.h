/* types/json/jsonb.h: JSON in parsed form. This layout is stored on disk.
 *
 *   null, false, true   | kind |
 *   string              | kind | UTF-8, without escapes |
 *   number              | kind | a numeric's bytes |
 *   array, object       | kind | item count | where each item ends | the items |
 *
 * The kind is a JsonKind in one byte. The count and the ends take four bytes each, big-endian, and
 * an end is measured from the first item. An object's items are its keys and values by turns. Keys
 * are bare UTF-8, unique, and sorted by length and then by bytes, for binary search. Every other
 * item is itself a jsonb value, so taking one out copies nothing. */
#pragma once
#include "types/json/json.h"

static inline JsonKind jsonb_kind(Value jsonb) {
    return (JsonKind)jsonb.bytes[0];
}

/* A string's text, or a number's numeric. */
static inline Value jsonb_scalar(Value jsonb) {
    return value_bytes(jsonb.bytes + 1, jsonb.length - 1);
}

int jsonb_count(Value jsonb); /* Of elements or members. A scalar has none. */
Value jsonb_child(Value container, int index);
Value jsonb_key(Value object, int index);
/* Gives whether the key is there, and the index that it has or would have. */
bool jsonb_find_key(Value object, Value key, int *index);
int jsonb_compare_keys(Value left, Value right);

static inline bool jsonb_is_string(Value jsonb, Value text) {
    return jsonb_kind(jsonb) == JSON_STRING && jsonb_compare_keys(jsonb_scalar(jsonb), text) == 0;
}

Value jsonb_null(void);
Value jsonb_from_text(Arena *arena, Value text);
void jsonb_append_text(Buffer *out, Value jsonb, bool is_pretty);
Value jsonb_to_text(Arena *arena, Value jsonb);

/* Collects a container's items, which it borrows: `JsonbBuilder builder = {kind, {arena}};`. */
typedef struct JsonbBuilder {
    JsonKind kind;
    Buffer items;
} JsonbBuilder;

/* An object's keys must come in order. An array ignores the key. */
void jsonb_builder_add(JsonbBuilder *builder, Value key, Value child);
void jsonb_builder_copy(JsonbBuilder *builder, Value container, int from, int until);
Value jsonb_builder_finish(const JsonbBuilder *builder);

/* jsonb[a][b], where each subscript is text or an integer, as its type says. Anything may be null.
 * Assignment makes what is missing on the way, and pads arrays with nulls. */
Value jsonb_subscript(Arena *arena, Value jsonb, const Value *subscripts, const Type *const *types,
                      int count);
Value jsonb_assign(Arena *arena, Value jsonb, const Value *subscripts, const Type *const *types,
                   int count, Value replacement);
