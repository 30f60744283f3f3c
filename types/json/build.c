/* Making JSON of SQL values. Everything is written as text, and a function that gives jsonb parses
 * that, so the two types cannot disagree. */
#include <ctype.h>

#include "base/interrupt.h"
#include "types/array.h"
#include "types/builtin_types.h"
#include "types/json/jsonb.h"
#include "types/record.h"
#include "types/registry.h"
#include "types/time/datetime.h"
#include "types/time/datetime_output.h"

static Conversion conversion_for(const Conversion *outer, const Type *type) {
    return (Conversion){type_base(type), outer->arena, outer->environment};
}

static bool is_record(const Type *type) {
    return type->methods == &record_methods;
}

static void append_dimension(const Conversion *element, const Array *array, int dimension,
                             int *next, const char *separator, Buffer *out) {
    buffer_append_byte(out, '[');
    for (int i = 0; array->count && i < array->shape.lengths[dimension]; i++) {
        buffer_append_string(out, i ? separator : "");
        if (dimension + 1 < array->shape.dimension_count)
            append_dimension(element, array, dimension + 1, next, ",", out);
        else
            json_append_value(element, array_element(array, (*next)++), out);
    }
    buffer_append_byte(out, ']');
}

static void append_container(const Conversion *conversion, Value value, const char *separator,
                             Buffer *out) {
    if (conversion->type->element) {
        Conversion element = conversion_for(conversion, conversion->type->element);
        Array array = array_open(value);
        int next = 0;
        append_dimension(&element, &array, 0, &next, separator, out);
        return;
    }
    Record record = record_unpack(conversion->arena, conversion->type, value);
    buffer_append_byte(out, '{');
    for (int i = 0; i < record.count; i++) {
        buffer_append_string(out, i ? separator : "");
        json_append_string(out, value_string(record.names[i]));
        buffer_append_byte(out, ':');
        Conversion field = conversion_for(conversion, record.types[i]);
        json_append_value(&field, record.values[i], out);
    }
    buffer_append_byte(out, '}');
}

/* Dates are written as ISO 8601 has them, whatever the DateStyle. */
static Value scalar_text(const Conversion *conversion, Value value) {
    const Type *type = conversion->type;
    Buffer text = {.arena = conversion->arena};
    if (type->oid == TYPE_BOOL)
        return value_string(value.integer ? "true" : "false");
    if (type->oid == TYPE_DATE)
        date_append(&text, value.integer, DATE_ISO, DATE_YMD);
    else if (type->oid == TYPE_TIMESTAMP || type->oid == TYPE_TIMESTAMPTZ)
        timestamp_append_iso_8601(&text, value.integer,
                                  zone_for_type(conversion->environment, type));
    else
        type->methods->to_text(conversion, value, &text);
    return value_from_buffer(&text);
}

/* JSON has no NaN or Infinity, so those become strings. */
static bool needs_no_quotes(const Type *type, Value text) {
    switch (type->oid) {
    case TYPE_BOOL:
    case TYPE_JSON:
    case TYPE_JSONB:
    case TYPE_INT2:
    case TYPE_INT4:
    case TYPE_INT8:
        return true;
    case TYPE_FLOAT4:
    case TYPE_FLOAT8:
    case TYPE_NUMERIC:
        return isdigit((unsigned char)text.bytes[text.length - 1]);
    default:
        return false;
    }
}

void json_append_value(const Conversion *conversion, Value value, Buffer *out) {
    stack_check();
    interrupt_check();
    Conversion base = conversion_for(conversion, conversion->type);
    if (value.is_null) {
        buffer_append_string(out, "null");
    } else if (base.type->element || is_record(base.type)) {
        append_container(&base, value, ",", out);
    } else {
        Value text = scalar_text(&base, value);
        if (needs_no_quotes(base.type, text))
            buffer_append(out, text.bytes, text.length);
        else
            json_append_string(out, text);
    }
}

static Conversion argument_conversion(const Call *call, int index) {
    return (Conversion){type_base(call->argument_types[index]), call->arena, call->environment};
}

static void append_argument(const Call *call, int index, Buffer *out) {
    Conversion conversion = argument_conversion(call, index);
    json_append_value(&conversion, call->arguments[index], out);
}

/* Writes an argument as a key, and the next as its value. */
static void append_member(const Call *call, int index, Buffer *out) {
    Conversion key = argument_conversion(call, index);
    if (key.type->element || is_record(key.type) || key.type == &type_json ||
        key.type == &type_jsonb)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "key value must be scalar, not array, composite, or json");
    json_append_string(out, scalar_text(&key, call->arguments[index]));
    buffer_append_string(out, " : ");
    append_argument(call, index + 1, out);
}

static Value finish_text(const Call *call, Buffer *text, const char *closer) {
    buffer_append_string(text, closer);
    Value json = value_from_buffer(text);
    return type_is_jsonb(call->result_type) ? jsonb_from_text(call->arena, json) : json;
}

static Value to_json(const Call *call) {
    Buffer text = {.arena = call->arena};
    append_argument(call, 0, &text);
    return finish_text(call, &text, "");
}

static Value container_to_json(const Call *call) {
    bool is_pretty = call->argument_count == 2 && call->arguments[1].integer;
    Conversion conversion = argument_conversion(call, 0);
    Buffer text = {.arena = call->arena};
    append_container(&conversion, call->arguments[0], is_pretty ? ",\n " : ",", &text);
    return value_from_buffer(&text);
}

static Value build_array(const Call *call) {
    Buffer text = {.arena = call->arena};
    buffer_append_byte(&text, '[');
    for (int i = 0; i < call->argument_count; i++) {
        buffer_append_string(&text, i ? ", " : "");
        append_argument(call, i, &text);
    }
    return finish_text(call, &text, "]");
}

static Value build_object(const Call *call) {
    bool is_jsonb = type_is_jsonb(call->result_type);
    if (call->argument_count % 2)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
            .message = "argument list must have even number of elements",
            .hint = error_format("The arguments of %s_build_object() must consist of alternating "
                                 "keys and values.",
                                 call->result_type->name),
        });
    Buffer text = {.arena = call->arena};
    buffer_append_byte(&text, '{');
    for (int i = 0; i < call->argument_count; i += 2) {
        if (call->arguments[i].is_null)
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                        is_jsonb ? "argument %d: key must not be null"
                                 : "argument %d cannot be null",
                        i + 1);
        buffer_append_string(&text, i ? ", " : "");
        append_member(call, i, &text);
    }
    return finish_text(call, &text, "}");
}

static void require_shape(bool is_right, const char *message) {
    if (!is_right)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "%s", message);
}

/* From keys and values in two arrays, or by turns in one. */
static Value object_from_arrays(const Call *call) {
    Array keys = array_open(call->arguments[0]);
    Array values = array_open(call->arguments[call->argument_count - 1]);
    int dimensions = keys.shape.dimension_count, stride = call->argument_count == 1 ? 2 : 1;
    require_shape(dimensions <= stride && dimensions == values.shape.dimension_count,
                  "wrong number of array subscripts");
    require_shape(dimensions < 2 || keys.shape.lengths[1] == 2, "array must have two columns");
    require_shape(keys.count % stride == 0, "array must have even number of elements");
    require_shape(keys.count == values.count, "mismatched array dimensions");

    Conversion conversion = {&type_text, call->arena, call->environment};
    Buffer text = {.arena = call->arena};
    buffer_append_byte(&text, '{');
    for (int i = 0; i < keys.count; i += stride) {
        Value key = array_element(&keys, i);
        if (key.is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "null value not allowed for object key");
        buffer_append_string(&text, i ? ", " : "");
        json_append_string(&text, key);
        buffer_append_string(&text, " : ");
        json_append_value(&conversion, array_element(&values, i + stride - 1), &text);
    }
    return finish_text(call, &text, "}");
}

static void append_without_nulls(Buffer *out, const JsonNode *node) {
    stack_check();
    if (node->kind == JSON_STRING) {
        json_append_string(out, json_decode_string(out->arena, node->text));
    } else if (json_is_scalar(node->kind)) {
        buffer_append(out, node->text.bytes, node->text.length);
    } else {
        bool is_object = node->kind == JSON_OBJECT;
        buffer_append_byte(out, is_object ? '{' : '[');
        for (int i = 0, written = 0; i < node->count; i++) {
            const JsonNode *child = &node->children[i];
            if (is_object && child->kind == JSON_NULL)
                continue;
            buffer_append_string(out, written++ ? "," : "");
            if (is_object) {
                json_append_string(out, child->key);
                buffer_append_byte(out, ':');
            }
            append_without_nulls(out, child);
        }
        buffer_append_byte(out, is_object ? '}' : ']');
    }
}

static Value strip_nulls(const Call *call) {
    Buffer source = {.arena = call->arena}, text = {.arena = call->arena};
    append_argument(call, 0, &source);
    JsonNode root = json_parse(call->arena, value_from_buffer(&source), JSON_ALL_LEVELS);
    append_without_nulls(&text, &root);
    return finish_text(call, &text, "");
}

static Value pretty(const Call *call) {
    Buffer text = {.arena = call->arena};
    jsonb_append_text(&text, call->arguments[0], true);
    return value_from_buffer(&text);
}

typedef struct Collection {
    Buffer text; /* Without its closing bracket. */
    Arena *scratch;
} Collection;

/* Starts the next item, and gives the call with an arena that is reset for every row. */
static Call begin_item(Collection *collection, const Call *call, const char *opener,
                       const char *separator) {
    if (!collection->scratch)
        *collection = (Collection){{call->arena}, arena_create_child(call->arena)};
    arena_reset(collection->scratch);
    buffer_append_string(&collection->text, collection->text.length ? separator : opener);
    Call item = *call;
    item.arena = collection->scratch;
    return item;
}

static void collect_element(void *state, const Call *call) {
    Collection *collection = state;
    const Type *type = type_base(call->argument_types[0]);
    bool takes_line = !call->arguments[0].is_null && (type->element || is_record(type));
    Call item = begin_item(collection, call, "[", takes_line ? ", \n " : ", ");
    append_argument(&item, 0, &collection->text);
}

static void collect_member(void *state, const Call *call) {
    Collection *collection = state;
    if (call->arguments[0].is_null)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "field name must not be null");
    Call item = begin_item(collection, call, "{ ", ", ");
    append_member(&item, 0, &collection->text);
}

static Value finish_collection(void *state, const Call *call) {
    const Collection *collection = state;
    if (!collection->text.length)
        return value_null();
    Buffer text = {.arena = call->arena};
    buffer_append(&text, collection->text.bytes, collection->text.length);
    return finish_text(call, &text, text.bytes[0] == '[' ? "]" : " }");
}

static const Aggregate elements = {sizeof(Collection), collect_element, finish_collection};
static const Aggregate members = {sizeof(Collection), collect_member, finish_collection};

/* clang-format off */
static const Builtin builtins[] = {
    {3176, "to_json", {TYPE_ANYELEMENT}, TYPE_JSON, STABLE, STRICT, to_json, "any value as JSON"},
    {3198, "json_build_array", {TYPE_ANY}, TYPE_JSON, STABLE, VARIADIC,
     build_array, "an array of the arguments"},
    {3199, "json_build_array", {0}, TYPE_JSON, STABLE, SEES_NULLS, build_array, "an empty array"},
    {3200, "json_build_object", {TYPE_ANY}, TYPE_JSON, STABLE, VARIADIC,
     build_object, "an object of the arguments"},
    {3201, "json_build_object", {0}, TYPE_JSON, STABLE, SEES_NULLS,
     build_object, "an empty object"},
    {3202, "json_object", {TYPE_TEXT_ARRAY}, TYPE_JSON, IMMUTABLE, STRICT,
     object_from_arrays, "an object of keys and values by turns"},
    {3203, "json_object", {TYPE_TEXT_ARRAY, TYPE_TEXT_ARRAY}, TYPE_JSON, IMMUTABLE, STRICT,
     object_from_arrays, "an object of keys and their values"},
    {3261, "json_strip_nulls", {TYPE_JSON}, TYPE_JSON, IMMUTABLE, STRICT,
     strip_nulls, "without the members that are null"},
    {3175, "json_agg", {TYPE_ANYELEMENT}, TYPE_JSON, STABLE, SEES_NULLS,
     NULL, "an array of the rows", &elements},
    {3197, "json_object_agg", {TYPE_ANY, TYPE_ANY}, TYPE_JSON, STABLE, SEES_NULLS,
     NULL, "an object of the rows", &members},
    {3787, "to_jsonb", {TYPE_ANYELEMENT}, TYPE_JSONB, STABLE, STRICT, to_json, "any value as JSON"},
    {3271, "jsonb_build_array", {TYPE_ANY}, TYPE_JSONB, STABLE, VARIADIC,
     build_array, "an array of the arguments"},
    {3272, "jsonb_build_array", {0}, TYPE_JSONB, STABLE, SEES_NULLS, build_array, "an empty array"},
    {3273, "jsonb_build_object", {TYPE_ANY}, TYPE_JSONB, STABLE, VARIADIC,
     build_object, "an object of the arguments"},
    {3274, "jsonb_build_object", {0}, TYPE_JSONB, STABLE, SEES_NULLS,
     build_object, "an empty object"},
    {3263, "jsonb_object", {TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     object_from_arrays, "an object of keys and values by turns"},
    {3264, "jsonb_object", {TYPE_TEXT_ARRAY, TYPE_TEXT_ARRAY}, TYPE_JSONB, IMMUTABLE, STRICT,
     object_from_arrays, "an object of keys and their values"},
    {3262, "jsonb_strip_nulls", {TYPE_JSONB}, TYPE_JSONB, IMMUTABLE, STRICT,
     strip_nulls, "without the members that are null"},
    {3267, "jsonb_agg", {TYPE_ANYELEMENT}, TYPE_JSONB, STABLE, SEES_NULLS,
     NULL, "an array of the rows", &elements},
    {3270, "jsonb_object_agg", {TYPE_ANY, TYPE_ANY}, TYPE_JSONB, STABLE, SEES_NULLS,
     NULL, "an object of the rows", &members},
    {3153, "array_to_json", {TYPE_ANYARRAY}, TYPE_JSON, STABLE, STRICT,
     container_to_json, "an array as JSON"},
    {3154, "array_to_json", {TYPE_ANYARRAY, TYPE_BOOL}, TYPE_JSON, STABLE, STRICT,
     container_to_json, "an array as JSON, with a line for each item if asked"},
    {3155, "row_to_json", {TYPE_RECORD}, TYPE_JSON, STABLE, STRICT,
     container_to_json, "a row as an object"},
    {3156, "row_to_json", {TYPE_RECORD, TYPE_BOOL}, TYPE_JSON, STABLE, STRICT,
     container_to_json, "a row as an object, with a line for each item if asked"},
    {3306, "jsonb_pretty", {TYPE_JSONB}, TYPE_TEXT, IMMUTABLE, STRICT, pretty, "as indented text"},
    {0},
};
/* clang-format on */

const Family json_build_family = {.builtins = builtins};
