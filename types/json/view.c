#include "types/json/view.h"

#include <ctype.h>

JsonView json_view_open(Arena *arena, Value value, bool is_jsonb) {
    if (is_jsonb)
        return (JsonView){arena, true, jsonb_kind(value), jsonb_count(value), value};
    JsonNode node = json_parse(arena, value, 1);
    return (JsonView){arena, false, node.kind, node.count, value, node.children};
}

JsonView json_view_of_argument(const Call *call, int index) {
    return json_view_open(call->arena, call->arguments[index],
                          type_is_jsonb(call->argument_types[index]));
}

Value json_view_key(const JsonView *view, int index) {
    return view->is_jsonb ? jsonb_key(view->value, index) : view->children[index].key;
}

Value json_view_child(const JsonView *view, int index) {
    return view->is_jsonb ? jsonb_child(view->value, index) : view->children[index].text;
}

Value json_view_member(const JsonView *view, Value key) {
    int index;
    if (view->kind != JSON_OBJECT)
        return value_null();
    if (view->is_jsonb)
        return jsonb_find_key(view->value, key, &index) ? jsonb_child(view->value, index)
                                                        : value_null();
    /* Text may repeat a key, and then the last one counts. */
    for (index = view->count - 1; index >= 0; index--)
        if (jsonb_compare_keys(view->children[index].key, key) == 0)
            return view->children[index].text;
    return value_null();
}

Value json_view_element(const JsonView *view, int64_t index) {
    if (index < 0)
        index += view->count;
    if (view->kind != JSON_ARRAY || index < 0 || index >= view->count)
        return value_null();
    return json_view_child(view, (int)index);
}

Value json_unquote(Arena *arena, Value value, bool is_jsonb) {
    if (value.is_null)
        return value;
    if (is_jsonb && jsonb_kind(value) == JSON_STRING)
        return jsonb_scalar(value);
    if (is_jsonb)
        return jsonb_kind(value) == JSON_NULL ? value_null() : jsonb_to_text(arena, value);
    JsonNode node = json_parse(arena, value, 0);
    if (node.kind == JSON_STRING)
        return json_decode_string(arena, node.text);
    return node.kind == JSON_NULL ? value_null() : node.text;
}

bool json_step_to_index(Value step, int32_t *index) {
    const char *cursor = step.bytes, *end = step.bytes + step.length;
    while (cursor < end && isspace((unsigned char)*cursor))
        cursor++;
    int sign = cursor < end && *cursor == '-' ? -1 : 1;
    if (cursor < end && (*cursor == '-' || *cursor == '+'))
        cursor++;
    if (cursor == end)
        return false;
    for (*index = 0; cursor < end; cursor++)
        if (!isdigit((unsigned char)*cursor) || __builtin_mul_overflow(*index, 10, index) ||
            __builtin_add_overflow(*index, sign * (*cursor - '0'), index))
            return false;
    return true;
}

Value json_follow_path(Arena *arena, Value value, bool is_jsonb, const Value *steps, int count) {
    for (int i = 0; i < count && !value.is_null; i++) {
        if (steps[i].is_null)
            return value_null();
        JsonView view = json_view_open(arena, value, is_jsonb);
        int32_t index;
        if (view.kind == JSON_ARRAY && json_step_to_index(steps[i], &index))
            value = json_view_element(&view, index);
        else
            value = json_view_member(&view, steps[i]);
    }
    return value;
}
