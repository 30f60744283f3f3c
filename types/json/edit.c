/* Changed copies of jsonb values: setting, inserting, deleting and joining. */
#include "base/interrupt.h"
#include "types/array.h"
#include "types/json/view.h"
#include "types/registry.h"

typedef enum EditKind {
    EDIT_DELETE,
    EDIT_REPLACE,
    EDIT_REPLACE_OR_ADD,
    EDIT_INSERT_BEFORE,
    EDIT_INSERT_AFTER,
    EDIT_ASSIGN, /* Also makes the containers on the way. */
} EditKind;

typedef struct Edit {
    Arena *arena;
    EditKind kind;
    Value replacement;
    const Value *steps;
    int step_count;
} Edit;

/* Where a step leads in a container. The index of an absent element may be past the end. */
typedef struct Place {
    int index;
    bool is_present;
} Place;

static Place find_place(const Edit *edit, Value container, int level) {
    Value step = edit->steps[level];
    Place place;
    if (jsonb_kind(container) == JSON_OBJECT) {
        place.is_present = jsonb_find_key(container, step, &place.index);
        return place;
    }
    int32_t index, count = jsonb_count(container);
    if (!json_step_to_index(step, &index))
        raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION,
                    "path element at position %d is not an integer: \"%.*s\"", level + 1,
                    (int)step.length, step.bytes);
    if (index < -count && edit->kind == EDIT_ASSIGN)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "path element at position %d is out of range: %d", level + 1, index);
    return (Place){index < 0 ? MAXIMUM(index + count, 0) : index, index >= -count && index < count};
}

/* Takes out `removed` children at the index, and puts in the child unless it is null. */
static Value splice(const Edit *edit, Value container, int level, int index, int removed,
                    Value child) {
    JsonbBuilder builder = {jsonb_kind(container), {edit->arena}};
    int count = jsonb_count(container), kept = MINIMUM(index, count);
    jsonb_builder_copy(&builder, container, 0, kept);
    for (int i = count; edit->kind == EDIT_ASSIGN && i < index; i++)
        jsonb_builder_add(&builder, value_null(), jsonb_null());
    if (!child.is_null)
        jsonb_builder_add(&builder, edit->steps[level], child);
    jsonb_builder_copy(&builder, container, kept + removed, count);
    return jsonb_builder_finish(&builder);
}

static _Noreturn void raise_cannot_replace(const char *detail, const char *hint) {
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                         .message = "cannot replace existing key",
                         .detail = detail,
                         .hint = hint});
}

static Value edit_last_step(const Edit *edit, Value container, int level, Place place) {
    if (!place.is_present && edit->kind <= EDIT_REPLACE)
        return container;
    bool inserts = edit->kind == EDIT_INSERT_BEFORE || edit->kind == EDIT_INSERT_AFTER;
    if (inserts && place.is_present && jsonb_kind(container) == JSON_OBJECT)
        raise_cannot_replace(NULL, "Try using the function jsonb_set to replace key value.");
    int index = place.index + (place.is_present && edit->kind == EDIT_INSERT_AFTER);
    return splice(edit, container, level, index, place.is_present && !inserts, edit->replacement);
}

static Value empty_container(Arena *arena, bool is_array) {
    return jsonb_builder_finish(&(JsonbBuilder){is_array ? JSON_ARRAY : JSON_OBJECT, {arena}});
}

static Value edit_from(const Edit *edit, Value jsonb, int level) {
    stack_check();
    if (edit->steps[level].is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "path element at position %d is null",
                    level + 1);
    if (json_is_scalar(jsonb_kind(jsonb))) {
        if (edit->kind == EDIT_ASSIGN)
            raise_cannot_replace(
                "The path assumes key is a composite object, but it is a scalar value.", NULL);
        return jsonb;
    }
    Place place = find_place(edit, jsonb, level);
    if (level == edit->step_count - 1)
        return edit_last_step(edit, jsonb, level, place);
    if (!place.is_present && edit->kind != EDIT_ASSIGN)
        return jsonb;
    int32_t index;
    Value child =
        place.is_present
            ? jsonb_child(jsonb, place.index)
            : empty_container(edit->arena, json_step_to_index(edit->steps[level + 1], &index));
    return splice(edit, jsonb, level, place.index, place.is_present,
                  edit_from(edit, child, level + 1));
}

static const Value *steps_of_subscripts(Arena *arena, const Value *subscripts,
                                        const Type *const *types, int count) {
    Value *steps = arena_copy(arena, subscripts, (size_t)count * sizeof(Value));
    for (int i = 0; i < count; i++)
        if (!steps[i].is_null && types[i]->representation == AS_INTEGER)
            steps[i] = value_string(arena_format(arena, "%" PRId64, steps[i].integer));
    return steps;
}

Value jsonb_subscript(Arena *arena, Value jsonb, const Value *subscripts, const Type *const *types,
                      int count) {
    return json_follow_path(arena, jsonb, true,
                            steps_of_subscripts(arena, subscripts, types, count), count);
}

Value jsonb_assign(Arena *arena, Value jsonb, const Value *subscripts, const Type *const *types,
                   int count, Value replacement) {
    for (int i = 0; i < count; i++)
        if (subscripts[i].is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                        "jsonb subscript in assignment must not be null");
    if (jsonb.is_null)
        jsonb = empty_container(arena, types[0]->representation == AS_INTEGER);
    Edit edit = {arena, EDIT_ASSIGN, replacement.is_null ? jsonb_null() : replacement,
                 steps_of_subscripts(arena, subscripts, types, count), count};
    return edit_from(&edit, jsonb, 0);
}

static void require_container(Value jsonb, const char *action) {
    if (json_is_scalar(jsonb_kind(jsonb)))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot %s scalar", action);
}

static const Value *unpack_list(const Call *call, int *count) {
    if (array_open(call->arguments[1]).shape.dimension_count > 1)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "wrong number of array subscripts");
    return array_unpack(call->arena, call->arguments[1], count);
}

static Value edit_at_path(const Call *call, EditKind kind, Value replacement) {
    Value jsonb = call->arguments[0];
    Edit edit = {call->arena, kind, replacement};
    edit.steps = unpack_list(call, &edit.step_count);
    require_container(jsonb, kind == EDIT_DELETE ? "delete path in" : "set path in");
    if (!edit.step_count || (kind <= EDIT_REPLACE && !jsonb_count(jsonb)))
        return jsonb;
    return edit_from(&edit, jsonb, 0);
}

static EditKind kind_of_set(const Call *call) {
    return call->argument_count < 4 || call->arguments[3].integer ? EDIT_REPLACE_OR_ADD
                                                                  : EDIT_REPLACE;
}

static Value set_path(const Call *call) {
    return edit_at_path(call, kind_of_set(call), call->arguments[2]);
}

static Value insert_at_path(const Call *call) {
    bool is_after = call->argument_count == 4 && call->arguments[3].integer;
    return edit_at_path(call, is_after ? EDIT_INSERT_AFTER : EDIT_INSERT_BEFORE,
                        call->arguments[2]);
}

static Value delete_path(const Call *call) {
    return edit_at_path(call, EDIT_DELETE, value_null());
}

static bool treatment_is(const Call *call, const char *name) {
    Value treatment =
        call->argument_count == 5 ? call->arguments[4] : value_string("use_json_null");
    return jsonb_compare_keys(treatment, value_string(name)) == 0;
}

static Value set_path_lax(const Call *call) {
    const Value *arguments = call->arguments;
    if (arguments[0].is_null || arguments[1].is_null ||
        (call->argument_count > 3 && arguments[3].is_null))
        return value_null();
    if (!arguments[2].is_null && (call->argument_count < 5 || !arguments[4].is_null))
        return set_path(call);
    if (treatment_is(call, "use_json_null"))
        return edit_at_path(call, kind_of_set(call), jsonb_null());
    if (treatment_is(call, "delete_key"))
        return delete_path(call);
    if (treatment_is(call, "return_target"))
        return arguments[0];
    if (treatment_is(call, "raise_exception"))
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "JSON value must not be null");
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                "null_value_treatment must be \"delete_key\", \"return_target\", "
                "\"use_json_null\", or \"raise_exception\"");
}

static bool child_is_named(Value container, int index, const Value *names, int count) {
    for (int i = 0; i < count; i++) {
        interrupt_check();
        if (!names[i].is_null &&
            (jsonb_kind(container) == JSON_OBJECT
                 ? jsonb_compare_keys(jsonb_key(container, index), names[i]) == 0
                 : jsonb_is_string(jsonb_child(container, index), names[i])))
            return true;
    }
    return false;
}

static Value delete_named(const Call *call, const Value *names, int count) {
    Value container = call->arguments[0];
    require_container(container, "delete from");
    JsonbBuilder builder = {jsonb_kind(container), {call->arena}};
    for (int i = 0; i < jsonb_count(container); i++)
        if (!child_is_named(container, i, names, count))
            jsonb_builder_copy(&builder, container, i, i + 1);
    return jsonb_builder_finish(&builder);
}

static Value delete_key(const Call *call) {
    return delete_named(call, call->arguments + 1, call->argument_count - 1);
}

static Value delete_keys(const Call *call) {
    int count;
    const Value *names = unpack_list(call, &count);
    return delete_named(call, names, count);
}

static Value delete_element(const Call *call) {
    require_container(call->arguments[0], "delete from");
    if (jsonb_kind(call->arguments[0]) == JSON_OBJECT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "cannot delete from object using integer index");
    const Value *step =
        steps_of_subscripts(call->arena, call->arguments + 1, call->argument_types + 1, 1);
    return edit_from(&(Edit){call->arena, EDIT_DELETE, value_null(), step, 1}, call->arguments[0],
                     0);
}

static Value merge_objects(Arena *arena, Value left, Value right) {
    JsonbBuilder builder = {JSON_OBJECT, {arena}};
    int copied = 0;
    for (int i = 0; i < jsonb_count(right); i++) {
        int index;
        bool replaces = jsonb_find_key(left, jsonb_key(right, i), &index);
        jsonb_builder_copy(&builder, left, copied, index);
        jsonb_builder_copy(&builder, right, i, i + 1);
        copied = index + replaces;
    }
    jsonb_builder_copy(&builder, left, copied, jsonb_count(left));
    return jsonb_builder_finish(&builder);
}

/* Unless both are objects, whatever is not an array counts as an array of one. */
static Value concatenate(const Call *call) {
    const Value *sides = call->arguments;
    if (jsonb_kind(sides[0]) == JSON_OBJECT && jsonb_kind(sides[1]) == JSON_OBJECT)
        return merge_objects(call->arena, sides[0], sides[1]);
    JsonbBuilder builder = {JSON_ARRAY, {call->arena}};
    for (int i = 0; i < 2; i++) {
        if (jsonb_kind(sides[i]) == JSON_ARRAY)
            jsonb_builder_copy(&builder, sides[i], 0, jsonb_count(sides[i]));
        else
            jsonb_builder_add(&builder, value_null(), sides[i]);
    }
    return jsonb_builder_finish(&builder);
}

/* clang-format off */
static const Builtin builtins[] = {
    {3284, "||", {TYPE_JSONB, TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     concatenate, "joins arrays, or merges objects"},
    {3301, "jsonb_concat", {TYPE_JSONB, TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     concatenate, "joins arrays, or merges objects"},
    {3285, "-", {TYPE_JSONB, TYPE_TEXT}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_key, "without a key or a string"},
    {3302, "jsonb_delete", {TYPE_JSONB, TYPE_TEXT}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_key, "without a key or a string"},
    {3398, "-", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_keys, "without some keys or strings"},
    {3286, "-", {TYPE_JSONB, TYPE_INT4}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_element, "without the element at an index"},
    {3303, "jsonb_delete", {TYPE_JSONB, TYPE_INT4}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_element, "without the element at an index"},
    {3287, "#-", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_path, "without the value at a path"},
    {3304, "jsonb_delete_path", {TYPE_JSONB, TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     delete_path, "without the value at a path"},
    {3305, "jsonb_set", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB, TYPE_BOOL}, TYPE_JSONB,
     IMMUTABLE, STRICT, set_path, "with a new value at a path",
     .argument_names = "jsonb_in,path,replacement,create_if_missing"},
    {3305, "jsonb_set", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     set_path, "with a new value at a path", .argument_names = "jsonb_in,path,replacement"},
    {3579, "jsonb_insert", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB, TYPE_BOOL}, TYPE_JSONB,
     IMMUTABLE, STRICT, insert_at_path, "with one more value at a path",
     .argument_names = "jsonb_in,path,replacement,insert_after"},
    {3579, "jsonb_insert", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     insert_at_path, "with one more value at a path",
     .argument_names = "jsonb_in,path,replacement"},
    {5054, "jsonb_set_lax", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB, TYPE_BOOL, TYPE_TEXT},
     TYPE_JSONB, IMMUTABLE, SEES_NULLS, set_path_lax, "jsonb_set, with a choice of what null does",
     .argument_names = "jsonb_in,path,replacement,create_if_missing,null_value_treatment"},
    {5054, "jsonb_set_lax", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB, TYPE_BOOL}, TYPE_JSONB,
     IMMUTABLE, SEES_NULLS, set_path_lax, "jsonb_set, with a choice of what null does",
     .argument_names = "jsonb_in,path,replacement,create_if_missing"},
    {5054, "jsonb_set_lax", {TYPE_JSONB, TYPE_TEXT_ARRAY, TYPE_JSONB}, TYPE_JSONB,
     IMMUTABLE, SEES_NULLS, set_path_lax, "jsonb_set, with a choice of what null does",
     .argument_names = "jsonb_in,path,replacement"},
    {0},
};
/* clang-format on */

const Family jsonb_edit_family = {.builtins = builtins};
