#include "types/json/jsonb.h"

#include <stdlib.h>

#include "base/interrupt.h"
#include "types/numeric/numeric.h"

enum { FIELD_BYTES = 4, HEADER_BYTES = 1 + FIELD_BYTES, INDENT_BYTES = 4 };

static size_t item_count(Value container) {
    return read_big_endian(container.bytes + 1, FIELD_BYTES);
}

static Value item_at(Value container, size_t index) {
    const char *ends = container.bytes + HEADER_BYTES;
    size_t start = index ? read_big_endian(ends + (index - 1) * FIELD_BYTES, FIELD_BYTES) : 0;
    size_t end = read_big_endian(ends + index * FIELD_BYTES, FIELD_BYTES);
    return value_bytes(ends + item_count(container) * FIELD_BYTES + start, end - start);
}

int jsonb_count(Value jsonb) {
    if (json_is_scalar(jsonb_kind(jsonb)))
        return 0;
    return (int)item_count(jsonb) / (jsonb_kind(jsonb) == JSON_OBJECT ? 2 : 1);
}

Value jsonb_child(Value container, int index) {
    return item_at(container,
                   (size_t)(jsonb_kind(container) == JSON_OBJECT ? 2 * index + 1 : index));
}

Value jsonb_key(Value object, int index) {
    return item_at(object, 2 * (size_t)index);
}

int jsonb_compare_keys(Value left, Value right) {
    if (left.length != right.length)
        return left.length < right.length ? -1 : 1;
    return memcmp(left.bytes, right.bytes, left.length);
}

bool jsonb_find_key(Value object, Value key, int *index) {
    int low = 0, high = jsonb_count(object);
    while (low < high) {
        *index = (low + high) / 2;
        int order = jsonb_compare_keys(jsonb_key(object, *index), key);
        if (order == 0)
            return true;
        if (order < 0)
            low = *index + 1;
        else
            high = *index;
    }
    *index = low;
    return false;
}

Value jsonb_null(void) {
    static const char kind = JSON_NULL;
    return value_bytes(&kind, 1);
}

/* Places in the buffer, which may move while a container is being written. */
typedef struct Frame {
    size_t next_end, first_item;
} Frame;

static Frame begin_container(Buffer *out, JsonKind kind, size_t count) {
    buffer_append_byte(out, kind);
    buffer_append_big_endian(out, count, FIELD_BYTES);
    Frame frame = {out->length, out->length + count * FIELD_BYTES};
    buffer_reserve(out, count * FIELD_BYTES);
    out->length = frame.first_item;
    return frame;
}

static void end_item(Buffer *out, Frame *frame) {
    size_t end = out->length - frame->first_item;
    for (int i = FIELD_BYTES - 1; i >= 0; i--)
        out->bytes[frame->next_end++] = (char)(end >> (8 * i));
}

void jsonb_builder_add(JsonbBuilder *builder, Value key, Value child) {
    interrupt_check();
    if (builder->kind == JSON_OBJECT)
        buffer_append(&builder->items, &key, sizeof key);
    buffer_append(&builder->items, &child, sizeof child);
}

void jsonb_builder_copy(JsonbBuilder *builder, Value container, int from, int until) {
    for (int i = from; i < until; i++)
        jsonb_builder_add(builder,
                          builder->kind == JSON_OBJECT ? jsonb_key(container, i) : value_null(),
                          jsonb_child(container, i));
}

Value jsonb_builder_finish(const JsonbBuilder *builder) {
    const Value *items = (const Value *)builder->items.bytes;
    size_t count = builder->items.length / sizeof(Value);
    Buffer out = {.arena = builder->items.arena};
    Frame frame = begin_container(&out, builder->kind, count);
    for (size_t i = 0; i < count; i++) {
        buffer_append(&out, items[i].bytes, items[i].length);
        end_item(&out, &frame);
    }
    return value_from_buffer(&out);
}

static int compare_members(const void *left, const void *right) {
    const JsonNode *a = left, *b = right;
    int order = jsonb_compare_keys(a->key, b->key);
    return order ? order : (a->text.bytes > b->text.bytes) - (a->text.bytes < b->text.bytes);
}

/* Of the members that share a key, the last one written stays. */
static void sort_members(JsonNode *object) {
    if (object->count < 2)
        return;
    JsonNode *members = object->children;
    qsort(members, (size_t)object->count, sizeof *members, compare_members);
    int kept = 0;
    for (int i = 0; i < object->count; i++)
        if (i + 1 == object->count || jsonb_compare_keys(members[i].key, members[i + 1].key) != 0)
            members[kept++] = members[i];
    object->count = kept;
}

static void write_scalar(Buffer *out, const JsonNode *node) {
    Value payload = {0};
    if (node->kind == JSON_STRING)
        payload = json_decode_string(out->arena, node->text);
    else if (node->kind == JSON_NUMBER)
        payload = numeric_from_text(out->arena, node->text.bytes, node->text.length);
    buffer_append_byte(out, node->kind);
    buffer_append(out, payload.bytes, payload.length);
}

static void write_node(Buffer *out, JsonNode *node) {
    stack_check();
    interrupt_check();
    if (json_is_scalar(node->kind)) {
        write_scalar(out, node);
        return;
    }
    bool is_object = node->kind == JSON_OBJECT;
    if (is_object)
        sort_members(node);
    Frame frame = begin_container(out, node->kind, (size_t)node->count * (is_object ? 2 : 1));
    for (int i = 0; i < node->count; i++) {
        if (is_object) {
            buffer_append(out, node->children[i].key.bytes, node->children[i].key.length);
            end_item(out, &frame);
        }
        write_node(out, &node->children[i]);
        end_item(out, &frame);
    }
}

Value jsonb_from_text(Arena *arena, Value text) {
    JsonNode root = json_parse(arena, text, JSON_ALL_LEVELS);
    Buffer out = {.arena = arena};
    write_node(&out, &root);
    return value_from_buffer(&out);
}

static void start_line(Buffer *out, int depth) {
    buffer_append_byte(out, '\n');
    buffer_append_run(out, ' ', (int64_t)depth * INDENT_BYTES);
}

static void append_scalar(Buffer *out, Value jsonb) {
    JsonKind kind = jsonb_kind(jsonb);
    if (kind == JSON_STRING)
        json_append_string(out, jsonb_scalar(jsonb));
    else if (kind == JSON_NUMBER)
        numeric_append_text(jsonb_scalar(jsonb), out);
    else
        buffer_append_string(out, kind == JSON_NULL   ? "null"
                                  : kind == JSON_TRUE ? "true"
                                                      : "false");
}

static void append_text(Buffer *out, Value jsonb, bool is_pretty, int depth) {
    stack_check();
    interrupt_check();
    if (json_is_scalar(jsonb_kind(jsonb))) {
        append_scalar(out, jsonb);
        return;
    }
    bool is_object = jsonb_kind(jsonb) == JSON_OBJECT;
    buffer_append_byte(out, is_object ? '{' : '[');
    for (int i = 0, count = jsonb_count(jsonb); i < count; i++) {
        if (i > 0)
            buffer_append_string(out, is_pretty ? "," : ", ");
        if (is_pretty)
            start_line(out, depth + 1);
        if (is_object) {
            json_append_string(out, jsonb_key(jsonb, i));
            buffer_append_string(out, ": ");
        }
        append_text(out, jsonb_child(jsonb, i), is_pretty, depth + 1);
    }
    if (is_pretty)
        start_line(out, depth);
    buffer_append_byte(out, is_object ? '}' : ']');
}

void jsonb_append_text(Buffer *out, Value jsonb, bool is_pretty) {
    append_text(out, jsonb, is_pretty, 0);
}

Value jsonb_to_text(Arena *arena, Value jsonb) {
    Buffer out = {.arena = arena};
    jsonb_append_text(&out, jsonb, false);
    return value_from_buffer(&out);
}
