/* Whether a jsonb value contains another, or has a key. */
#include "base/interrupt.h"
#include "types/array.h"
#include "types/json/jsonb.h"
#include "types/numeric/numeric.h"
#include "types/registry.h"

static bool contains_nested(Value whole, Value part);

static bool some_element_contains(Value array, Value part) {
    for (int i = 0, count = jsonb_count(array); i < count; i++)
        if (contains_nested(jsonb_child(array, i), part))
            return true;
    return false;
}

static bool member_contains(Value object, Value key, Value part) {
    int index;
    return jsonb_find_key(object, key, &index) && contains_nested(jsonb_child(object, index), part);
}

static bool contains_nested(Value whole, Value part) {
    stack_check();
    interrupt_check();
    JsonKind kind = jsonb_kind(part);
    if (kind != jsonb_kind(whole))
        return false;
    if (kind == JSON_NUMBER)
        return numeric_compare(jsonb_scalar(whole), jsonb_scalar(part)) == 0;
    if (json_is_scalar(kind))
        return jsonb_compare_keys(whole, part) == 0;
    for (int i = 0, count = jsonb_count(part); i < count; i++) {
        Value child = jsonb_child(part, i);
        if (kind == JSON_ARRAY ? !some_element_contains(whole, child)
                               : !member_contains(whole, jsonb_key(part, i), child))
            return false;
    }
    return true;
}

/* Only at the top level does an array contain a bare scalar. */
static Value whole_contains(Value whole, Value part) {
    if (jsonb_kind(whole) == JSON_ARRAY && json_is_scalar(jsonb_kind(part)))
        return value_bool(some_element_contains(whole, part));
    return value_bool(contains_nested(whole, part));
}

static Value contains(const Call *call) {
    return whole_contains(call->arguments[0], call->arguments[1]);
}

static Value is_contained(const Call *call) {
    return whole_contains(call->arguments[1], call->arguments[0]);
}

/* The strings of an array count as its keys, and a string as its own. */
static bool has_key(Value jsonb, Value key) {
    int index;
    if (jsonb_kind(jsonb) == JSON_OBJECT)
        return jsonb_find_key(jsonb, key, &index);
    for (index = 0; index < jsonb_count(jsonb); index++)
        if (jsonb_is_string(jsonb_child(jsonb, index), key))
            return true;
    return jsonb_is_string(jsonb, key);
}

static Value key_exists(const Call *call) {
    return value_bool(has_key(call->arguments[0], call->arguments[1]));
}

static bool some_key_is(const Call *call, bool is_present) {
    Array keys = array_open(call->arguments[1]);
    for (int i = 0; i < keys.count; i++) {
        interrupt_check();
        Value key = array_element(&keys, i);
        if (!key.is_null && has_key(call->arguments[0], key) == is_present)
            return true;
    }
    return false;
}

static Value any_key_exists(const Call *call) {
    return value_bool(some_key_is(call, true));
}

static Value all_keys_exist(const Call *call) {
    return value_bool(!some_key_is(call, false));
}

/* clang-format off */
static const Builtin builtins[] = {
    {3246, "@>", {TYPE_JSONB, TYPE_JSONB}, TYPE_BOOL, IMMUTABLE, STRICT,
     contains, "whether the first contains the second"},
    {3250, "<@", {TYPE_JSONB, TYPE_JSONB}, TYPE_BOOL, IMMUTABLE, STRICT,
     is_contained, "whether the second contains the first"},
    {3247, "?", {TYPE_JSONB, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     key_exists, "whether it has the key"},
    {3248, "?|", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     any_key_exists, "whether it has any of the keys"},
    {3249, "?&", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     all_keys_exist, "whether it has all of the keys"},
    {4046, "jsonb_contains", {TYPE_JSONB, TYPE_JSONB}, TYPE_BOOL, IMMUTABLE, STRICT,
     contains, "whether the first contains the second"},
    {4050, "jsonb_contained", {TYPE_JSONB, TYPE_JSONB}, TYPE_BOOL, IMMUTABLE, STRICT,
     is_contained, "whether the second contains the first"},
    {4047, "jsonb_exists", {TYPE_JSONB, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     key_exists, "whether it has the key"},
    {4048, "jsonb_exists_any", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     any_key_exists, "whether it has any of the keys"},
    {4049, "jsonb_exists_all", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     all_keys_exist, "whether it has all of the keys"},
    {0},
};
/* clang-format on */

const Family jsonb_containment_family = {.builtins = builtins};
