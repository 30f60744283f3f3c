/* types/json/json.h: JSON text, which is what a value of the type json holds, as it was written. */
#pragma once
#include "types/builtin.h"

/* In the order in which jsonb sorts them. Stored values hold these numbers. */
typedef enum JsonKind {
    JSON_NULL = 1,
    JSON_STRING,
    JSON_NUMBER,
    JSON_FALSE,
    JSON_TRUE,
    JSON_ARRAY,
    JSON_OBJECT,
} JsonKind;

typedef struct JsonNode {
    JsonKind kind;
    int count;  /* Of the children. */
    Value text; /* Borrowed from the source, without the space around it. */
    Value key;  /* Of an object's member, decoded. */
    struct JsonNode *children;
} JsonNode;

enum { JSON_ALL_LEVELS = INT32_MAX };

/* Checks the whole text, or raises 22P02, but makes children only for so many levels. */
JsonNode json_parse(Arena *arena, Value text, int levels);
/* Takes a string's text, with its quotes. Raises for escapes that text cannot hold. */
Value json_decode_string(Arena *arena, Value text);

void json_append_string(Buffer *out, Value string);
/* Any SQL value, null too, as to_json writes it. The arena is for scratch. */
void json_append_value(const Conversion *conversion, Value value, Buffer *out);

static inline bool json_is_scalar(JsonKind kind) {
    return kind < JSON_ARRAY;
}

static inline bool type_is_jsonb(const Type *type) {
    return type_base(type)->oid == TYPE_JSONB;
}

const char *json_kind_name(JsonKind kind);
