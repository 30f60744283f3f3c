/* types/cast.c: finds the way from one type to another. */
#include "base/interrupt.h"
#include "types/array.h"
#include "types/builtin_types.h"
#include "types/container.h"
#include "types/record.h"
#include "types/registry.h"
#include "types/resolve.h"

static const CastPath impossible = {CAST_IMPOSSIBLE, NULL, IMMUTABLE};
static const CastPath relabel = {CAST_RELABEL, NULL, IMMUTABLE};

/* Whether the text form depends on a setting or on the catalog. */
static bool has_changing_text(const Type *type) {
    static const Oid object_names[] = {TYPE_REGPROC, TYPE_REGPROCEDURE, TYPE_REGCLASS,
                                       TYPE_REGTYPE, TYPE_REGNAMESPACE, TYPE_REGROLE};
    for (size_t i = 0; i < COUNT_OF(object_names); i++)
        if (type->oid == object_names[i])
            return true;
    return type->kind != KIND_BASE ? type != &type_unknown && type != &type_cstring
                                   : type->element || type->category == CATEGORY_DATETIME ||
                                         type->category == CATEGORY_TIMESPAN;
}

static CastPath through_text(const Type *source, const Type *target) {
    bool is_stable = has_changing_text(source) || has_changing_text(target);
    return (CastPath){CAST_THROUGH_TEXT, NULL, is_stable ? STABLE : IMMUTABLE};
}

/* The fields of an anonymous record have types that are known only when it is seen, so they are
 * cast here and not by a plan. */
typedef struct FieldCast {
    const Call *call;
    const Type *source, *target;
} FieldCast;

static Value cast_field(Value value, void *argument);

static Value cast_between_bases(Value value, const FieldCast *cast) {
    const Type *source = type_base(cast->source), *target = type_base(cast->target);
    Arena *arena = cast->call->arena;
    const Environment *environment = cast->call->environment;
    CastPath path = cast_find(source, target, CAST_EXPLICIT);
    stack_check();
    if (value.is_null || path.method == CAST_RELABEL)
        return value;
    if (path.method == CAST_ELEMENTS)
        return array_map(arena, value, target->element, cast_field,
                         &(FieldCast){cast->call, source->element, target->element});
    if (path.method == CAST_THROUGH_TEXT) {
        const char *text = value_to_text(arena, environment, source, value);
        return value_from_text(arena, environment, target, text, strlen(text));
    }
    assert(path.function); /* record_to_composite has checked that there is a cast. */
    void *cache = NULL;
    return path.function(&(Call){&value, 1, &source, target, arena, environment, &cache, arena});
}

static Value cast_field(Value value, void *argument) {
    const FieldCast *cast = argument;
    value = cast_between_bases(value, cast);
    if (cast->source->oid == cast->target->oid)
        return value;
    return member_fit(&(Conversion){cast->target, cast->call->arena, cast->call->environment},
                      value, NO_TYPMOD);
}

static _Noreturn void raise_record_mismatch(const Type *target, const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_CANNOT_COERCE,
        .message = error_format("cannot cast type record to %s", target->sql_name),
        .detail = detail,
    });
}

static Value record_to_composite(const Call *call) {
    const Type *target = type_base(call->result_type);
    const RecordFields *fields = target->details;
    Record record = record_unpack(call->arena, &type_record, call->arguments[0]);
    if (record.count != fields->count)
        raise_record_mismatch(target, record.count < fields->count ? "Input has too few columns."
                                                                   : "Input has too many columns.");
    for (int i = 0; i < record.count; i++) {
        const Type *from = record.types[i], *to = type_base(fields->types[i]);
        if (cast_find(from, to, CAST_EXPLICIT).method == CAST_IMPOSSIBLE)
            raise_record_mismatch(target, error_format("Cannot cast type %s to %s in column %d.",
                                                       from->sql_name, to->sql_name, i + 1));
        Value value = cast_field(record.values[i], &(FieldCast){call, from, fields->types[i]});
        record.values[i] = member_fit(&(Conversion){to, call->arena, call->environment}, value,
                                      record_field_typmod(fields, i));
    }
    return record_build_composite(call->arena, target, record.values);
}

static Value composite_to_record(const Call *call) {
    Record record =
        record_unpack(call->arena, type_base(call->argument_types[0]), call->arguments[0]);
    return record_build(call->arena, &(RecordFields){record.count, record.types, record.names},
                        record.values);
}

/* For a value from before its type was altered. A field that is new, or has changed, is null. */
static Value composite_to_later_form(const Call *call) {
    const Type *target = type_base(call->result_type);
    const RecordFields *fields = target->details;
    Record record =
        record_unpack(call->arena, type_base(call->argument_types[0]), call->arguments[0]);
    Value *values = ARENA_ARRAY(call->arena, Value, fields->count);
    for (int i = 0; i < fields->count; i++) {
        values[i] = value_null();
        for (int j = 0; j < record.count; j++)
            if (record.types[j]->oid == fields->types[i]->oid &&
                strcmp(record.names[j], fields->names[i]) == 0)
                values[i] = cast_field(record.values[j],
                                       &(FieldCast){call, record.types[j], fields->types[i]});
    }
    return record_build_composite(call->arena, target, values);
}

static CastPath find_array_cast(const Type *source, const Type *target, CastContext context) {
    CastPath path = cast_find(source->element, target->element, context);
    /* Each element of an array of a domain has to be checked, even if it stays as it is. */
    if (path.method == CAST_IMPOSSIBLE || (path.method == CAST_RELABEL && !target->element->base))
        return path;
    return (CastPath){CAST_ELEMENTS, NULL, path.volatility};
}

CastPath cast_find(const Type *source, const Type *target, CastContext context) {
    source = type_base(source);
    target = type_base(target);
    if (source == target)
        return relabel;
    if (source == &type_unknown)
        return through_text(source, target);

    const Cast *cast = cast_lookup(source->oid, target->oid);
    if (cast && cast->context > context)
        return impossible;
    if (cast)
        return cast->function ? (CastPath){CAST_FUNCTION, cast->function,
                                           cast->volatility ? cast->volatility : IMMUTABLE}
                              : relabel;

    /* int2vector and oidvector have elements too, but not every array has their shape. */
    if (source->element && type_is_array(target))
        return find_array_cast(source, target, context);
    if (source == &type_record && target->kind == KIND_COMPOSITE)
        return (CastPath){CAST_FUNCTION, record_to_composite, STABLE};
    if (source->kind == KIND_COMPOSITE && target == &type_record)
        return (CastPath){CAST_FUNCTION, composite_to_record, IMMUTABLE};
    if (source->kind == KIND_COMPOSITE && source->oid == target->oid && source->oid != TYPE_RECORD)
        return (CastPath){CAST_FUNCTION, composite_to_later_form, IMMUTABLE};
    if ((target->category == CATEGORY_STRING && context >= CAST_ASSIGNMENT) ||
        (source->category == CATEGORY_STRING && context == CAST_EXPLICIT))
        return through_text(source, target);
    return impossible;
}
