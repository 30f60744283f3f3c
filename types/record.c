/* A record is a flag that says whether it is anonymous, and then each field:
 *
 *   | if anonymous: Type pointer, name, zero | FieldTag | eight bytes, or a length and bytes | */
#include "types/record.h"

#include "base/ascii.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "types/array.h"
#include "types/builtin_types.h"
#include "types/container.h"
#include "types/registry.h"

typedef enum FieldTag { FIELD_NULL, FIELD_NUMBER, FIELD_BYTES } FieldTag;

static void append_field_value(Buffer *out, const Type *type, Value value) {
    if (value.is_null) {
        buffer_append_byte(out, FIELD_NULL);
    } else if (type->representation == AS_BYTES) {
        buffer_append_byte(out, FIELD_BYTES);
        buffer_append_big_endian(out, value.length, 4);
        buffer_append(out, value.bytes, value.length);
    } else {
        buffer_append_byte(out, FIELD_NUMBER);
        buffer_append_big_endian(out, (uint64_t)value.integer, 8);
    }
}

Value record_build(Arena *arena, const RecordFields *fields, const Value *values) {
    Buffer out = {.arena = arena};
    buffer_append_byte(&out, true);
    for (int i = 0; i < fields->count; i++) {
        buffer_append(&out, &fields->types[i], sizeof(const Type *));
        if (fields->names) {
            buffer_append_string(&out, fields->names[i]);
        } else {
            buffer_append_byte(&out, 'f');
            buffer_append_integer(&out, i + 1);
        }
        buffer_append_byte(&out, '\0');
        append_field_value(&out, fields->types[i], values[i]);
    }
    return value_from_buffer(&out);
}

Value record_build_composite(Arena *arena, const Type *composite, const Value *values) {
    const RecordFields *fields = type_base(composite)->details;
    Buffer out = {.arena = arena};
    buffer_append_byte(&out, false);
    for (int i = 0; i < fields->count; i++)
        append_field_value(&out, fields->types[i], values[i]);
    return value_from_buffer(&out);
}

/* Walks the fields without allocating, since compare and append_key have no arena. */
typedef struct FieldCursor {
    const char *next, *end;
    bool is_anonymous;
    const RecordFields *declared; /* NULL if anonymous, or if only the values are wanted. */
    int count;                    /* Of the fields read. The last of them follows. */
    const Type *type;
    const char *name;
    Value value;
} FieldCursor;

static FieldCursor open_values(Value record) {
    return (FieldCursor){record.bytes + 1, record.bytes + record.length, record.bytes[0]};
}

static FieldCursor open_fields(const Type *type, Value record) {
    stack_check();
    FieldCursor cursor = open_values(record);
    if (!cursor.is_anonymous) {
        cursor.declared = type_base(type)->details;
        if (!cursor.declared)
            raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "record type has not been registered");
    }
    return cursor;
}

static Value read_field_value(FieldCursor *cursor) {
    FieldTag tag = cursor->next < cursor->end ? (FieldTag)*cursor->next++ : FIELD_NULL;
    if (tag == FIELD_NULL)
        return value_null();
    const char *start = cursor->next;
    if (tag == FIELD_NUMBER) {
        cursor->next += 8;
        return value_integer((int64_t)read_big_endian(start, 8));
    }
    size_t length = read_big_endian(start, 4);
    cursor->next += 4 + length;
    return value_bytes(start + 4, length);
}

static bool next_field(FieldCursor *cursor) {
    if (cursor->declared ? cursor->count == cursor->declared->count : cursor->next == cursor->end)
        return false;
    if (cursor->is_anonymous) {
        memcpy(&cursor->type, cursor->next, sizeof(const Type *));
        cursor->name = cursor->next + sizeof(const Type *);
        cursor->next = cursor->name + strlen(cursor->name) + 1;
    } else if (cursor->declared) {
        cursor->type = cursor->declared->types[cursor->count];
        cursor->name = cursor->declared->names[cursor->count];
    }
    cursor->value = read_field_value(cursor);
    cursor->count++;
    return true;
}

static int count_fields(FieldCursor cursor) {
    while (next_field(&cursor))
        continue;
    return cursor.count;
}

Record record_unpack(Arena *arena, const Type *type, Value record) {
    FieldCursor cursor = open_fields(type, record);
    int count = count_fields(cursor);
    const Type **types = ARENA_ARRAY(arena, const Type *, count);
    const char **names = ARENA_ARRAY(arena, const char *, count);
    Value *values = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; next_field(&cursor); i++) {
        types[i] = cursor.type;
        names[i] = cursor.name;
        values[i] = cursor.value;
    }
    return (Record){count, types, names, values};
}

int record_find_field(const RecordFields *fields, const char *name) {
    for (int i = 0; i < fields->count; i++)
        if (strcmp(fields->names[i], name) == 0)
            return i;
    return -1;
}

void record_require_shape(Record record, const RecordFields *wanted) {
    bool matches = record.count == wanted->count;
    for (int i = 0; matches && i < record.count; i++)
        matches = record.types[i] == wanted->types[i];
    if (!matches)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "function return row and query-specified return row do not match");
}

Value record_field(Value record, int index) {
    for (FieldCursor cursor = open_values(record); next_field(&cursor);)
        if (cursor.count > index)
            return cursor.value;
    return value_null();
}

static const RecordFields *fields_for_input(const Conversion *conversion) {
    stack_check();
    const RecordFields *fields = type_base(conversion->type)->details;
    if (!fields)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "input of anonymous composite types is not implemented");
    return fields;
}

static Conversion field_conversion(const Conversion *record, const Type *type) {
    return (Conversion){type, record->arena, record->environment};
}

static _Noreturn void raise_malformed(const char *literal, const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_TEXT_REPRESENTATION,
        .message = error_format("malformed record literal: \"%s\"", literal),
        .detail = detail,
    });
}

/* A field with nothing in it, not even quotes, is null. */
static Value read_text_field(Arena *arena, const char *literal, const char **cursor) {
    Buffer text = {.arena = arena};
    const char *next = *cursor;
    for (bool in_quotes = false; in_quotes || (*next != ',' && *next != ')'); next++) {
        if (*next == '\\' || (in_quotes && next[0] == '"' && next[1] == '"')) {
            next++;
        } else if (*next == '"') {
            in_quotes = !in_quotes;
            continue;
        }
        if (!*next)
            raise_malformed(literal, "Unexpected end of input.");
        buffer_append_byte(&text, *next);
    }
    if (next == *cursor)
        return value_null();
    *cursor = next;
    return value_from_buffer(&text);
}

static Value record_from_text(const Conversion *conversion, const char *text, size_t length) {
    const RecordFields *fields = fields_for_input(conversion);
    const char *literal = arena_copy_text(conversion->arena, text, length);
    const char *next = skip_spaces(literal);
    if (*next++ != '(')
        raise_malformed(literal, "Missing left parenthesis.");
    Value *values = ARENA_ARRAY(conversion->arena, Value, fields->count);
    for (int i = 0; i < fields->count; i++) {
        if (i && *next++ != ',')
            raise_malformed(literal, "Too few columns.");
        Conversion field = field_conversion(conversion, fields->types[i]);
        Value written = read_text_field(conversion->arena, literal, &next);
        values[i] = member_from_text(&field, written, record_field_typmod(fields, i));
    }
    if (*next++ != ')')
        raise_malformed(literal, "Too many columns.");
    if (*skip_spaces(next))
        raise_malformed(literal, "Junk after right parenthesis.");
    return record_build_composite(conversion->arena, conversion->type, values);
}

static void append_text_field(Buffer *out, const char *text) {
    if (*text && !strpbrk(text, "(),\"\\ \t\n\r\v\f")) {
        buffer_append_string(out, text);
        return;
    }
    buffer_append_byte(out, '"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            buffer_append_byte(out, *text);
        buffer_append_byte(out, *text);
    }
    buffer_append_byte(out, '"');
}

static void record_to_text(const Conversion *conversion, Value record, Buffer *out) {
    Buffer text = {.arena = conversion->arena};
    buffer_append_byte(out, '(');
    for (FieldCursor cursor = open_fields(conversion->type, record); next_field(&cursor);) {
        if (cursor.count > 1)
            buffer_append_byte(out, ',');
        if (cursor.value.is_null)
            continue;
        Conversion field = field_conversion(conversion, cursor.type);
        text.length = 0;
        field.type->methods->to_text(&field, cursor.value, &text);
        append_text_field(out, buffer_string(&text));
    }
    buffer_append_byte(out, ')');
}

static Value record_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    const RecordFields *fields = fields_for_input(conversion);
    BinaryReader reader = {bytes, length};
    int32_t count = binary_read_int32(&reader);
    if (count != fields->count)
        raise_error(SQLSTATE_DATATYPE_MISMATCH, "wrong number of columns: %d, expected %d", count,
                    fields->count);
    Value *values = ARENA_ARRAY(conversion->arena, Value, count);
    for (int i = 0; i < count; i++) {
        Conversion field = field_conversion(conversion, fields->types[i]);
        const Type *sent = type_by_oid((Oid)binary_read_int32(&reader));
        if (sent && sent != field.type && type_by_oid(field.type->oid))
            raise_error(SQLSTATE_DATATYPE_MISMATCH,
                        "binary data has type %u (%s) instead of expected %u (%s) in record "
                        "column %d",
                        sent->oid, sent->sql_name, field.type->oid, field.type->sql_name, i + 1);
        values[i] =
            member_fit(&field, binary_read_member(&reader, &field), record_field_typmod(fields, i));
    }
    binary_expect_end(&reader);
    return record_build_composite(conversion->arena, conversion->type, values);
}

static void record_to_binary(const Conversion *conversion, Value record, Buffer *out) {
    FieldCursor cursor = open_fields(conversion->type, record);
    buffer_append_big_endian(out, (uint32_t)count_fields(cursor), 4);
    while (next_field(&cursor)) {
        Conversion field = field_conversion(conversion, cursor.type);
        buffer_append_big_endian(out, field.type->oid, 4);
        binary_append_member(&field, cursor.value, out);
    }
}

static int record_compare(const Type *type, Value left_record, Value right_record) {
    FieldCursor left = open_fields(type, left_record), right = open_fields(type, right_record);
    for (;;) {
        bool has_field = next_field(&left);
        if (has_field != next_field(&right))
            raise_error(SQLSTATE_DATATYPE_MISMATCH,
                        "cannot compare record types with different numbers of columns");
        if (!has_field)
            return 0;
        if (left.type != right.type)
            raise_error(SQLSTATE_DATATYPE_MISMATCH,
                        "cannot compare dissimilar column types %s and %s at record column %d",
                        left.type->sql_name, right.type->sql_name, left.count);
        int order = member_compare(left.type, left.value, right.value);
        if (order)
            return order;
    }
}

static void record_append_key(const Type *type, Value record, Buffer *out) {
    for (FieldCursor cursor = open_fields(type, record); next_field(&cursor);)
        member_append_key(cursor.type, cursor.value, out);
    members_end_key(out);
}

const TypeMethods record_methods = {
    record_from_text, record_to_text, record_from_binary,
    record_to_binary, record_compare, record_append_key,
};

const Type type_record = {
    .oid = TYPE_RECORD,
    .name = "record",
    .sql_name = "record",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_PSEUDO,
    .category = CATEGORY_PSEUDO,
    .methods = &record_methods,
    .array = &type_record_array,
};
const Type type_record_array = {
    .oid = TYPE_RECORD_ARRAY,
    .name = "_record",
    .sql_name = "record[]",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_PSEUDO,
    .category = CATEGORY_PSEUDO,
    .methods = &array_methods,
    .element = &type_record,
};

static const Type *const record_types[] = {&type_record, &type_record_array, NULL};

const Family record_family = {record_types};
