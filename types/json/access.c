/* Taking json and jsonb apart: members, elements and paths, one at a time or as rows. */
#include "types/array.h"
#include "types/json/view.h"
#include "types/registry.h"

static bool takes_jsonb(const Call *call) {
    return type_is_jsonb(call->argument_types[0]);
}

/* Each operator has a twin that gives text. */
static Value as_result(const Call *call, Value found) {
    bool wants_text = call->result_type->oid == TYPE_TEXT;
    return wants_text ? json_unquote(call->arena, found, takes_jsonb(call)) : found;
}

static Value get_member(const Call *call) {
    JsonView view = json_view_of_argument(call, 0);
    return as_result(call, json_view_member(&view, call->arguments[1]));
}

static Value get_element(const Call *call) {
    JsonView view = json_view_of_argument(call, 0);
    int64_t index = call->arguments[1].integer;
    /* To this operator, a jsonb scalar is an array of one. */
    if (view.is_jsonb && json_is_scalar(view.kind) && (index == 0 || index == -1))
        return as_result(call, view.value);
    return as_result(call, json_view_element(&view, index));
}

static Value follow(const Call *call, const Value *steps, int count) {
    return as_result(
        call, json_follow_path(call->arena, call->arguments[0], takes_jsonb(call), steps, count));
}

static Value get_path(const Call *call) {
    int count;
    const Value *steps = array_unpack(call->arena, call->arguments[1], &count);
    return follow(call, steps, count);
}

static Value extract_path(const Call *call) {
    return follow(call, call->arguments + 1, call->argument_count - 1);
}

static Value kind_name(const Call *call) {
    return value_string(json_kind_name(json_view_of_argument(call, 0).kind));
}

static void require(bool condition, const char *message) {
    if (!condition)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s", message);
}

static Value array_length(const Call *call) {
    JsonView view = json_view_of_argument(call, 0);
    require(!json_is_scalar(view.kind), "cannot get array length of a scalar");
    require(view.kind == JSON_ARRAY, "cannot get array length of a non-array");
    return value_integer(view.count);
}

typedef struct Children {
    JsonView view;
    bool as_text;
    int next;
} Children;

static Children *start_children(const Call *call, bool as_text) {
    Children children = {json_view_of_argument(call, 0), as_text};
    return arena_copy(call->arena, &children, sizeof children);
}

static void *start_keys(const Call *call) {
    Children *children = start_children(call, false);
    JsonKind kind = children->view.kind;
    if (kind != JSON_OBJECT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot call %s_object_keys on %s",
                    takes_jsonb(call) ? "jsonb" : "json",
                    kind == JSON_ARRAY ? "an array" : "a scalar");
    return children;
}

static Children *start_any_members(const Call *call, bool as_text) {
    Children *children = start_children(call, as_text);
    JsonKind kind = children->view.kind;
    if (takes_jsonb(call) && kind != JSON_OBJECT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot call jsonb_each%s on a non-object",
                    as_text ? "_text" : "");
    require(!json_is_scalar(kind), "cannot deconstruct a scalar");
    require(kind == JSON_OBJECT, "cannot deconstruct an array as an object");
    return children;
}

static void *start_members(const Call *call) {
    return start_any_members(call, false);
}

static void *start_text_members(const Call *call) {
    return start_any_members(call, true);
}

static Children *start_any_elements(const Call *call, bool as_text) {
    Children *children = start_children(call, as_text);
    JsonKind kind = children->view.kind;
    if (!takes_jsonb(call) && kind != JSON_ARRAY)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot call json_array_elements%s on a %s",
                    as_text ? "_text" : "", kind == JSON_OBJECT ? "non-array" : "scalar");
    require(!json_is_scalar(kind), "cannot extract elements from a scalar");
    require(kind == JSON_ARRAY, "cannot extract elements from an object");
    return children;
}

static void *start_elements(const Call *call) {
    return start_any_elements(call, false);
}

static void *start_text_elements(const Call *call) {
    return start_any_elements(call, true);
}

static bool next_key(void *state, const Call *call UNUSED, Value *columns) {
    Children *children = state;
    if (children->next == children->view.count)
        return false;
    columns[0] = json_view_key(&children->view, children->next++);
    return true;
}

/* A member's key comes before its value. */
static bool next_child(void *state, const Call *call, Value *columns) {
    Children *children = state;
    if (children->next == children->view.count)
        return false;
    if (children->view.kind == JSON_OBJECT)
        *columns++ = json_view_key(&children->view, children->next);
    Value child = json_view_child(&children->view, children->next++);
    *columns =
        children->as_text ? json_unquote(call->arena, child, children->view.is_jsonb) : child;
    return true;
}

static const SetColumn json_columns[] = {{"key", TYPE_TEXT}, {"value", TYPE_JSON}, {0}};
static const SetColumn jsonb_columns[] = {{"key", TYPE_TEXT}, {"value", TYPE_JSONB}, {0}};
static const SetColumn text_columns[] = {{"key", TYPE_TEXT}, {"value", TYPE_TEXT}, {0}};

static const SetFunction keys = {start_keys, next_key};
static const SetFunction json_members = {start_members, next_child, json_columns};
static const SetFunction jsonb_members = {start_members, next_child, jsonb_columns};
static const SetFunction text_members = {start_text_members, next_child, text_columns};
static const SetFunction json_elements = {start_elements, next_child, json_columns + 1};
static const SetFunction jsonb_elements = {start_elements, next_child, jsonb_columns + 1};
static const SetFunction text_elements = {start_text_elements, next_child, text_columns + 1};

/* clang-format off */
static const Builtin builtins[] = {
    {3962, "->", {TYPE_JSON, TYPE_TEXT}, TYPE_JSON, IMMUTABLE, STRICT,
     get_member, "the member with a key"},
    {3963, "->>", {TYPE_JSON, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_member, "the member with a key, as text"},
    {3964, "->", {TYPE_JSON, TYPE_INT4}, TYPE_JSON, IMMUTABLE, STRICT,
     get_element, "the element at an index"},
    {3965, "->>", {TYPE_JSON, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_element, "the element at an index, as text"},
    {3966, "#>", {TYPE_JSON, TYPE_TEXT_ARRAY}, TYPE_JSON, IMMUTABLE, STRICT,
     get_path, "the value at a path"},
    {3967, "#>>", {TYPE_JSON, TYPE_TEXT_ARRAY}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_path, "the value at a path, as text"},
    {3951, "json_extract_path", {TYPE_JSON, TYPE_TEXT}, TYPE_JSON, IMMUTABLE, STRICT | VARIADIC,
     extract_path, "the value at a path"},
    {3953, "json_extract_path_text", {TYPE_JSON, TYPE_TEXT}, TYPE_TEXT,
     IMMUTABLE, STRICT | VARIADIC, extract_path, "the value at a path, as text"},
    {3968, "json_typeof", {TYPE_JSON}, TYPE_TEXT, IMMUTABLE, STRICT,
     kind_name, "what kind of value it is"},
    {3956, "json_array_length", {TYPE_JSON}, TYPE_INT4, IMMUTABLE, STRICT,
     array_length, "how many elements an array has"},
    {3957, "json_object_keys", {TYPE_JSON}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "a row for each key", .set = &keys},
    {3958, "json_each", {TYPE_JSON}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "a row for each member", .set = &json_members},
    {3959, "json_each_text", {TYPE_JSON}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "a row for each member, as text", .set = &text_members},
    {3955, "json_array_elements", {TYPE_JSON}, TYPE_JSON, IMMUTABLE, STRICT,
     NULL, "a row for each element", .set = &json_elements},
    {3969, "json_array_elements_text", {TYPE_JSON}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "a row for each element, as text", .set = &text_elements},
    {3211, "->", {TYPE_JSONB, TYPE_TEXT}, TYPE_JSONB, IMMUTABLE, STRICT,
     get_member, "the member with a key"},
    {3477, "->>", {TYPE_JSONB, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_member, "the member with a key, as text"},
    {3212, "->", {TYPE_JSONB, TYPE_INT4}, TYPE_JSONB, IMMUTABLE, STRICT,
     get_element, "the element at an index"},
    {3481, "->>", {TYPE_JSONB, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_element, "the element at an index, as text"},
    {3213, "#>", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     get_path, "the value at a path"},
    {3206, "#>>", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_TEXT, IMMUTABLE, STRICT,
     get_path, "the value at a path, as text"},
    {3217, "jsonb_extract_path", {TYPE_JSONB, TYPE_TEXT}, TYPE_JSONB, IMMUTABLE, STRICT | VARIADIC,
     extract_path, "the value at a path"},
    {3940, "jsonb_extract_path_text", {TYPE_JSONB, TYPE_TEXT}, TYPE_TEXT,
     IMMUTABLE, STRICT | VARIADIC, extract_path, "the value at a path, as text"},
    {3210, "jsonb_typeof", {TYPE_JSONB}, TYPE_TEXT, IMMUTABLE, STRICT,
     kind_name, "what kind of value it is"},
    {3207, "jsonb_array_length", {TYPE_JSONB}, TYPE_INT4, IMMUTABLE, STRICT,
     array_length, "how many elements an array has"},
    {3931, "jsonb_object_keys", {TYPE_JSONB}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "a row for each key", .set = &keys},
    {3208, "jsonb_each", {TYPE_JSONB}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "a row for each member", .set = &jsonb_members},
    {3932, "jsonb_each_text", {TYPE_JSONB}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "a row for each member, as text", .set = &text_members},
    {3219, "jsonb_array_elements", {TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     NULL, "a row for each element", .set = &jsonb_elements},
    {3465, "jsonb_array_elements_text", {TYPE_JSONB}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "a row for each element, as text", .set = &text_elements},
    {0},
};
/* clang-format on */

const Family json_access_family = {.builtins = builtins};
