#include "types/enum.h"

#include "base/error.h"
#include "base/utf8.h"
#include "types/array.h"
#include "types/registry.h"
#include "types/support.h"

const EnumLabels *enum_labels(const Type *type) {
    EnumDetails *details = (EnumDetails *)type_base(type)->details;
    return atomic_load_explicit(&details->labels, memory_order_acquire);
}

static const EnumLabel *find_label(const EnumLabels *all, Value value) {
    for (int i = 0; i < all->count; i++)
        if (all->labels[i].oid == (Oid)value.integer)
            return &all->labels[i];
    raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid internal value for enum: %u",
                (Oid)value.integer);
}

static Value label_value(const Type *type, const EnumLabel *label) {
    if (label->is_pending)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_UNSAFE_NEW_ENUM_VALUE_USAGE,
            .message = error_format("unsafe use of new value \"%s\" of enum type %s", label->name,
                                    type_base(type)->sql_name),
            .hint = "New enum values must be committed before they can be used.",
        });
    return value_integer(label->oid);
}

static Value enum_from_text(const Conversion *conversion, const char *text, size_t length) {
    const EnumLabels *all = enum_labels(conversion->type);
    for (int i = 0; i < all->count; i++)
        if (strlen(all->labels[i].name) == length && !memcmp(all->labels[i].name, text, length))
            return label_value(conversion->type, &all->labels[i]);
    raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "invalid input value for enum %s: \"%.*s\"",
                type_base(conversion->type)->sql_name, (int)length, text);
}

static Value enum_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    utf8_validate(bytes, length);
    return enum_from_text(conversion, bytes, length);
}

static void enum_to_text(const Conversion *conversion, Value value, Buffer *out) {
    buffer_append_string(out, find_label(enum_labels(conversion->type), value)->name);
}

static int enum_compare(const Type *type, Value left, Value right) {
    if (left.integer == right.integer)
        return 0;
    const EnumLabels *all = enum_labels(type);
    return find_label(all, left) < find_label(all, right) ? -1 : 1;
}

static void enum_append_key(const Type *type, Value value, Buffer *out) {
    key_append_real(out, find_label(enum_labels(type), value)->sort_order);
}

const TypeMethods enum_methods = {
    enum_from_text, enum_to_text, enum_from_binary, enum_to_text, enum_compare, enum_append_key,
};

static const EnumLabels *nonempty_labels(const Call *call) {
    const EnumLabels *all = enum_labels(call->argument_types[0]);
    if (!all->count)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, "enum %s contains no values",
                    call->argument_types[0]->sql_name);
    return all;
}

static Value enum_first(const Call *call) {
    return label_value(call->argument_types[0], &nonempty_labels(call)->labels[0]);
}

static Value enum_last(const Call *call) {
    const EnumLabels *all = nonempty_labels(call);
    return label_value(call->argument_types[0], &all->labels[all->count - 1]);
}

static Value enum_range(const Call *call) {
    const EnumLabels *all = enum_labels(call->argument_types[0]);
    ptrdiff_t first = 0, last = all->count - 1;
    if (call->argument_count == 2 && !call->arguments[0].is_null)
        first = find_label(all, call->arguments[0]) - all->labels;
    if (call->argument_count == 2 && !call->arguments[1].is_null)
        last = find_label(all, call->arguments[1]) - all->labels;
    ArrayBuilder range = {call->arena};
    for (ptrdiff_t i = first; i <= last; i++)
        array_builder_add(&range, label_value(call->argument_types[0], &all->labels[i]));
    return array_builder_finish(&range, call->argument_types[0]);
}

/* clang-format off */
static const Builtin builtins[] = {
    {3528, "enum_first", {TYPE_ANYENUM}, TYPE_ANYENUM, STABLE, SEES_NULLS,
     enum_first, "the type's first label"},
    {3529, "enum_last", {TYPE_ANYENUM}, TYPE_ANYENUM, STABLE, SEES_NULLS,
     enum_last, "the type's last label"},
    {3531, "enum_range", {TYPE_ANYENUM}, TYPE_ANYARRAY, STABLE, SEES_NULLS,
     enum_range, "all the type's labels"},
    {3530, "enum_range", {TYPE_ANYENUM, TYPE_ANYENUM}, TYPE_ANYARRAY, STABLE, SEES_NULLS,
     enum_range, "the labels from one to another"},
    {0},
};
/* clang-format on */

const Family enum_family = {NULL, builtins};
