/* types/record.h: values of composite types, and anonymous records.
 *
 * An anonymous record (of the type `record`) carries its fields' names and Type pointers in its
 * bytes, so it must never be stored. A value of a composite type holds only the fields' values,
 * and is described by the RecordFields in Type.details. A cast between the two unpacks and builds
 * again. */
#pragma once
#include "types/builtin.h"

typedef struct RecordFields {
    int count;
    const Type *const *types;
    const char *const *names; /* NULL gives an anonymous record f1, f2 and so on. */
    const int32_t *typmods; /* May be NULL. Applied when a composite value is read from outside. */
} RecordFields;

static inline int32_t record_field_typmod(const RecordFields *fields, int index) {
    return fields->typmods ? fields->typmods[index] : NO_TYPMOD;
}

typedef struct Record {
    int count;
    const Type *const *types;
    const char *const *names;
    Value *values; /* They borrow from the record. */
} Record;

extern const TypeMethods record_methods; /* For `record` and for every composite type. */

Value record_build(Arena *, const RecordFields *, const Value *values);
Value record_build_composite(Arena *, const Type *composite, const Value *values);

/* Both kinds. Fields that a composite type has gained since the value was built are null. */
Record record_unpack(Arena *, const Type *, Value record);
/* Raises 42804 unless its fields have the types that a column definition list gave. */
void record_require_shape(Record record, const RecordFields *wanted);
Value record_field(Value record, int index);                   /* From 0. */
int record_find_field(const RecordFields *, const char *name); /* Or -1. */
