/* Filling rows from JSON objects. The row's shape is the call's result type, which for
 * json_to_record and its kin is a composite type made of the column definition list. */
#include "base/interrupt.h"
#include "types/array.h"
#include "types/container.h"
#include "types/json/view.h"
#include "types/record.h"
#include "types/registry.h"

typedef struct Target {
    Conversion conversion;
    int32_t typmod;
    bool is_from_jsonb;
} Target;

static Target inner_target(const Target *outer, const Type *type, int32_t typmod) {
    Target target = *outer;
    target.conversion.type = type;
    target.typmod = typmod;
    return target;
}

static JsonView open_source(const Target *target, Value json) {
    return json_view_open(target->conversion.arena, json, target->is_from_jsonb);
}

static Value convert(const Target *target, Value json, Value base);

/* Fields that the object lacks keep their values in the base row, which may be null. */
static Value convert_object(const Target *target, const JsonView *view, Value base) {
    const Type *type = target->conversion.type;
    Arena *arena = target->conversion.arena;
    if (view->kind != JSON_OBJECT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot call populate_composite on %s",
                    view->kind == JSON_ARRAY ? "an array" : "a scalar");
    const RecordFields *declared = type->details;
    if (!declared && base.is_null)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "could not determine row type for result");
    Record old = base.is_null ? (Record){0} : record_unpack(arena, type, base);
    RecordFields fields = declared ? *declared : (RecordFields){old.count, old.types, old.names};
    Value *values = ARENA_ARRAY(arena, Value, fields.count);
    for (int i = 0; i < fields.count; i++) {
        Value member = json_view_member(view, value_string(fields.names[i]));
        Target field = inner_target(target, fields.types[i], record_field_typmod(&fields, i));
        values[i] = i < old.count ? old.values[i] : value_null();
        if (!member.is_null)
            values[i] = convert(&field, member, values[i]);
        else if (base.is_null) /* A domain may forbid the null. */
            values[i] = member_fit(&field.conversion, values[i], NO_TYPMOD);
    }
    return declared ? record_build_composite(arena, type, values)
                    : record_build(arena, &fields, values);
}

static void collect_elements(const Target *element, Value json, const ArrayShape *shape,
                             int dimension, ArrayBuilder *builder) {
    JsonView view = open_source(element, json);
    if (view.kind != JSON_ARRAY)
        raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "expected JSON array");
    if (view.count != shape->lengths[dimension])
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_TEXT_REPRESENTATION,
            .message = "malformed JSON array",
            .detail = "Multidimensional arrays must have sub-arrays with matching dimensions.",
        });
    for (int i = 0; i < view.count; i++) {
        Value child = json_view_child(&view, i);
        if (dimension + 1 < shape->dimension_count)
            collect_elements(element, child, shape, dimension + 1, builder);
        else
            array_builder_add(builder, convert(element, child, value_null()));
    }
}

/* The first element at each level sets the shape, which all others must follow. */
static Value convert_array(const Target *target, JsonView view) {
    Value json = view.value;
    ArrayShape shape = {0};
    while (view.kind == JSON_ARRAY) {
        if (shape.dimension_count == ARRAY_MAX_DIMENSIONS)
            raise_too_many_dimensions(ARRAY_MAX_DIMENSIONS + 1);
        shape.lower_bounds[shape.dimension_count] = 1;
        shape.lengths[shape.dimension_count++] = view.count;
        if (!view.count)
            break;
        view = open_source(target, json_view_child(&view, 0));
    }
    Target element = inner_target(target, target->conversion.type->element, target->typmod);
    ArrayBuilder builder = {target->conversion.arena};
    collect_elements(&element, json, &shape, 0, &builder);
    if (!builder.count)
        return array_builder_finish(&builder, element.conversion.type);
    return array_build_shaped(builder.arena, element.conversion.type, &shape, builder.elements);
}

static Value convert(const Target *target, Value json, Value base) {
    stack_check();
    interrupt_check();
    const Type *type = target->conversion.type;
    Arena *arena = target->conversion.arena;
    if (type->base) {
        Target bare = inner_target(target, type_base(type), typmod_of_base(type, NO_TYPMOD));
        return member_fit(&target->conversion, convert(&bare, json, base), NO_TYPMOD);
    }
    JsonView view = open_source(target, json);
    if (view.kind == JSON_NULL)
        return value_null();
    if (type->oid == TYPE_JSON)
        return view.is_jsonb ? jsonb_to_text(arena, json) : json;
    if (type->oid == TYPE_JSONB)
        return view.is_jsonb ? json : jsonb_from_text(arena, json);
    if (view.kind != JSON_STRING && type->element)
        return convert_array(target, view);
    if (view.kind != JSON_STRING && type->methods == &record_methods)
        return convert_object(target, &view, base);
    return member_from_text(&target->conversion, json_unquote(arena, json, view.is_jsonb),
                            target->typmod);
}

/* The JSON is the last argument, and the base row, if there is one, the first. */
static Target target_of_call(const Call *call) {
    if (call->result_type->methods != &record_methods || call->result_type->base)
        raise_error(SQLSTATE_DATATYPE_MISMATCH, "first argument must be a row type");
    return (Target){{call->result_type, call->arena, call->environment},
                    NO_TYPMOD,
                    type_is_jsonb(call->argument_types[call->argument_count - 1])};
}

/* An anonymous row need not be of the shape that a column definition list asks for. */
static Value base_of_call(const Call *call) {
    Value base = call->argument_count == 2 ? call->arguments[0] : value_null();
    if (!base.is_null && call->result_type->kind == KIND_COMPOSITE)
        record_require_shape(record_unpack(call->arena, call->argument_types[0], base),
                             call->result_type->details);
    return base;
}

static Value populate_record(const Call *call) {
    Target target = target_of_call(call);
    Value json = call->arguments[call->argument_count - 1];
    if (json.is_null)
        return base_of_call(call);
    JsonView view = open_source(&target, json);
    return convert_object(&target, &view, base_of_call(call));
}

typedef struct Rows {
    Target target;
    JsonView array;
    Value base;
    int next;
    const char *function_name;
} Rows;

static void *start_rows(const Call *call) {
    Rows rows = {.target = target_of_call(call), .base = base_of_call(call)};
    rows.function_name =
        arena_format(call->arena, "%s_%s_recordset", rows.target.is_from_jsonb ? "jsonb" : "json",
                     call->argument_count == 2 ? "populate" : "to");
    Value json = call->arguments[call->argument_count - 1];
    if (!json.is_null)
        rows.array = open_source(&rows.target, json);
    if (!json.is_null && rows.array.kind != JSON_ARRAY)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot call %s on a non-array",
                    rows.function_name);
    return arena_copy(call->arena, &rows, sizeof rows);
}

static bool next_row(void *state, const Call *call, Value *columns) {
    Rows *rows = state;
    if (rows->next == rows->array.count)
        return false;
    rows->target.conversion.arena = call->arena;
    JsonView view = open_source(&rows->target, json_view_child(&rows->array, rows->next++));
    if (view.kind != JSON_OBJECT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "argument of %s must be an array of objects",
                    rows->function_name);
    columns[0] = convert_object(&rows->target, &view, rows->base);
    return true;
}

static const SetFunction rows = {start_rows, next_row};

/* clang-format off */
static const Builtin builtins[] = {
    {3960, "json_populate_record", {TYPE_ANYELEMENT, TYPE_JSON}, TYPE_ANYELEMENT,
     STABLE, SEES_NULLS, populate_record, "a row, with the fields that an object gives"},
    {3961, "json_populate_recordset", {TYPE_ANYELEMENT, TYPE_JSON}, TYPE_ANYELEMENT,
     STABLE, SEES_NULLS, NULL, "such a row for each object of an array", .set = &rows},
    {3204, "json_to_record", {TYPE_JSON}, TYPE_RECORD, STABLE, STRICT,
     populate_record, "an object as a row"},
    {3205, "json_to_recordset", {TYPE_JSON}, TYPE_RECORD, STABLE, SEES_NULLS,
     NULL, "a row for each object of an array", .set = &rows},
    {3209, "jsonb_populate_record", {TYPE_ANYELEMENT, TYPE_JSONB}, TYPE_ANYELEMENT,
     STABLE, SEES_NULLS, populate_record, "a row, with the fields that an object gives"},
    {3475, "jsonb_populate_recordset", {TYPE_ANYELEMENT, TYPE_JSONB}, TYPE_ANYELEMENT,
     STABLE, SEES_NULLS, NULL, "such a row for each object of an array", .set = &rows},
    {3490, "jsonb_to_record", {TYPE_JSONB}, TYPE_RECORD, STABLE, STRICT,
     populate_record, "an object as a row"},
    {3491, "jsonb_to_recordset", {TYPE_JSONB}, TYPE_RECORD, STABLE, SEES_NULLS,
     NULL, "a row for each object of an array", .set = &rows},
    {0},
};
/* clang-format on */

const Family json_populate_family = {.builtins = builtins};
