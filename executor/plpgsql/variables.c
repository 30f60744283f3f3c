/* Giving values to variables, which converts them more freely than SQL does. */
#include "executor/plpgsql/interpreter.h"
#include "executor/session/shape.h"

static const Formula *find_cast(Frame *frame, const Type *source, const Type *target,
                                int32_t typmod) {
    /* A domain's checks may change while the unit is running. */
    uint64_t version = target->oid < FIRST_USER_OID ? 0 : catalog_version(frame->session->catalog);
    const uint64_t key[] = {(uintptr_t)source, (uintptr_t)target, (uint64_t)typmod, version};
    HashEntry *entry = hash_map_insert(&frame->unit->casts, key, sizeof key);
    if (!entry->value)
        entry->value = formula_build(frame->session, frame->unit->lease->arena,
                                     &(FormulaRequest){.text = "value",
                                                       .clause = CLAUSE_EXECUTE_PARAMETER,
                                                       .value_type = source,
                                                       .type = target,
                                                       .typmod = typmod,
                                                       .assigns_through_text = true});
    return entry->value;
}

static Value cast(Frame *frame, Typed from, const Type *type, int32_t typmod) {
    if (from.type == type && (typmod == NO_TYPMOD || typmod == from.typmod))
        return from.value;
    return formula_evaluate(find_cast(frame, from.type, type, typmod), frame_scratch(frame),
                            &frame->session->environment, &from.value);
}

/* By position. Fields that are missing are null, and those left over are dropped. */
static Value convert_fields(Frame *frame, const Type *const *types, const Value *values, int count,
                            const Type *type) {
    const Type *composite = type_base(type);
    const RecordFields *fields = composite->details;
    Value *converted = ARENA_ARRAY(frame_scratch(frame), Value, fields->count);
    for (int i = 0; i < fields->count; i++) {
        Typed field = i < count ? (Typed){values[i], types[i], NO_TYPMOD}
                                : (Typed){value_null(), &type_unknown, NO_TYPMOD};
        converted[i] = convert_value(frame, field, fields->types[i], fields->typmods[i]);
    }
    Value record = record_build_composite(frame_scratch(frame), composite, converted);
    return cast(frame, (Typed){record, composite, NO_TYPMOD}, type, NO_TYPMOD);
}

Value convert_value(Frame *frame, Typed from, const Type *type, int32_t typmod) {
    if (from.value.is_null && !type->base)
        return from.value;
    if (from.type == type || from.value.is_null || type_base(type)->kind != KIND_COMPOSITE ||
        !type_is_record(from.type) || type_base(from.type)->oid == type_base(type)->oid)
        return cast(frame, from, type, typmod);
    stack_check();
    Record record = record_unpack(frame_scratch(frame), from.type, from.value);
    return convert_fields(frame, record.types, record.values, record.count, type);
}

const char *text_of(Frame *frame, Typed value) {
    return value.value.is_null ? NULL
                               : value_to_text(frame_scratch(frame), &frame->session->environment,
                                               value.type, value.value);
}

/* Shapes. Equal ones have one address, so a plan checks a record with one comparison. */

static const RecordFields *shape_of(Frame *frame, RecordFields fields) {
    Arena *arena = frame->unit->lease->arena;
    size_t types_size = (size_t)fields.count * sizeof(const Type *);
    Buffer key = {.arena = frame_scratch(frame)};
    buffer_append(&key, &fields.count, sizeof fields.count);
    buffer_append(&key, fields.types, types_size);
    for (int i = 0; i < fields.count; i++)
        buffer_append(&key, fields.names[i], strlen(fields.names[i]) + 1);
    HashEntry *entry = hash_map_insert(&frame->unit->shapes, key.bytes, key.length);
    if (!entry->value) {
        const char **names = ARENA_ARRAY(arena, const char *, fields.count);
        for (int i = 0; i < fields.count; i++)
            names[i] = arena_copy_string(arena, fields.names[i]);
        RecordFields copy = {fields.count, arena_copy(arena, fields.types, types_size), names};
        entry->value = arena_copy(arena, &copy, sizeof copy);
    }
    return entry->value;
}

const RecordFields *variable_fields(const Frame *frame, int number) {
    const Type *type = type_base(frame->types[number]);
    return type->kind == KIND_COMPOSITE ? type->details : frame->holders[number].fields;
}

const RecordFields *require_fields(const Frame *frame, const PlVariable *variable, int position) {
    const RecordFields *fields = variable_fields(frame, variable->number);
    if (!frame->unit->has_fields[variable->number])
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "variable \"%s\" is not a record",
                       variable->name);
    if (!fields)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
            .message = error_format("record \"%s\" is not assigned yet", variable->name),
            .detail = "The tuple structure of a not-yet-assigned record is indeterminate."});
    return fields;
}

int require_field(const Frame *frame, const PlVariable *variable, const char *name, int position) {
    int index = record_find_field(require_fields(frame, variable, position), name);
    if (index < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "record \"%s\" has no field \"%s\"", variable->name,
                    name);
    return index;
}

/* Storing. */

void variable_borrow(Frame *frame, int number, Typed value) {
    const RecordFields *fields = NULL;
    if (value.type == &type_record && !value.value.is_null) {
        Record record = record_unpack(frame_scratch(frame), value.type, value.value);
        fields = shape_of(frame, (RecordFields){record.count, record.types, record.names});
    }
    frame->holders[number].fields = fields;
    frame->types[number] = value.type;
    frame->values[number] = value.value;
}

/* The value may be part of the one that it replaces. Doubling bounds what outgrown bytes waste. */
static Value keep(Frame *frame, Holder *holder, Value value, size_t size) {
    if (size > holder->capacity) {
        size_t capacity = MAXIMUM(size, 2 * holder->capacity);
        holder->bytes = arena_allocate(frame->arena, capacity);
        holder->capacity = capacity;
    }
    if (value.length && value.bytes != holder->bytes)
        value.bytes = memmove(holder->bytes, value.bytes, value.length);
    return value;
}

char *variable_reserve(Frame *frame, int number, size_t size) {
    Holder *holder = &frame->holders[number];
    frame->values[number] = keep(frame, holder, frame->values[number], size);
    return holder->bytes;
}

static void store(Frame *frame, int number, Value value) {
    Holder *holder = &frame->holders[number];
    frame->values[number] = keep(frame, holder, value, value.length);
    if (holder->tail)
        tail_clear(holder->tail);
}

static void assign_open(Frame *frame, int number, Typed value) {
    if (frame->unit->has_fields[number] && !type_is_record(value.type)) {
        if (!value.value.is_null)
            raise_error(SQLSTATE_DATATYPE_MISMATCH,
                        "cannot assign non-composite value to a record variable");
        value.type = &type_record;
    }
    variable_borrow(frame, number, value);
    store(frame, number, value.value);
}

static void assign_field(Frame *frame, PlTarget target, Typed value) {
    int number = target.variable->number;
    int index = require_field(frame, target.variable, target.field, 0);
    const RecordFields *fields = variable_fields(frame, number);
    const Type *type = frame->types[number];
    Arena *arena = frame_scratch(frame);
    Value *values = frame->values[number].is_null
                        ? NULL
                        : record_unpack(arena, type, frame->values[number]).values;
    if (!values) {
        values = ARENA_ARRAY(arena, Value, fields->count);
        for (int i = 0; i < fields->count; i++)
            values[i] = value_null();
    }
    values[index] = convert_value(frame, value, fields->types[index],
                                  fields->typmods ? fields->typmods[index] : NO_TYPMOD);
    Typed record = {type == &type_record ? record_build(arena, fields, values)
                                         : record_build_composite(arena, type, values),
                    type_base(type), NO_TYPMOD};
    store(frame, number, cast(frame, record, type, NO_TYPMOD));
}

void assign_target(Frame *frame, PlTarget target, Typed value) {
    const PlVariable *variable = target.variable;
    const Declared *declared = &frame->unit->declared[variable->number];
    if (target.field) {
        assign_field(frame, target, value);
        return;
    }
    if (value.value.is_null && variable->is_not_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                    "null value cannot be assigned to variable \"%s\" declared NOT NULL",
                    variable->name);
    if (declared->is_open)
        assign_open(frame, variable->number, value);
    else
        store(frame, variable->number,
              convert_value(frame, value, declared->type, declared->typmod));
}

void variable_clear(Frame *frame, const PlVariable *variable) {
    assign_target(frame, (PlTarget){variable}, (Typed){value_null(), &type_text, NO_TYPMOD});
}

void assign_text(Frame *frame, PlTarget target, const char *text) {
    assign_target(frame, target, (Typed){value_string(text), &type_text, NO_TYPMOD});
}

void set_found(Frame *frame, bool is_found) {
    frame->values[frame->unit->body->found->number] = value_bool(is_found);
}

/* Rows. */

Destination destination_of(Frame *frame, List targets, ResultShape shape) {
    const PlTarget *first = targets.items[0];
    if (targets.count > 1 || first->field || !frame->unit->has_fields[first->variable->number])
        return (Destination){targets, shape};
    return (Destination){targets, shape,
                         shape_of(frame, shape_fields(frame_scratch(frame), &shape))};
}

static void assign_record(Frame *frame, int number, const RecordFields *fields, const Value *row) {
    const Declared *declared = &frame->unit->declared[number];
    if (!declared->is_open) {
        store(frame, number,
              convert_fields(frame, fields->types, row, fields->count, declared->type));
        return;
    }
    store(frame, number, record_build(frame_scratch(frame), fields, row));
    frame->types[number] = &type_record;
    frame->holders[number].fields = fields;
}

void assign_row(Frame *frame, const Destination *destination, const Value *row) {
    ResultShape shape = destination->shape;
    if (!row) {
        Value *nulls = ARENA_ARRAY(frame_scratch(frame), Value, shape.column_count);
        for (int i = 0; i < shape.column_count; i++)
            nulls[i] = value_null();
        row = nulls;
    }
    for (int i = 0; i < destination->targets.count; i++) {
        const PlTarget *target = destination->targets.items[i];
        if (destination->fields)
            assign_record(frame, target->variable->number, destination->fields, row);
        else if (i < shape.column_count)
            assign_target(frame, *target,
                          (Typed){row[i], shape.columns[i].type, shape.columns[i].typmod});
        else
            assign_text(frame, *target, NULL);
    }
}
