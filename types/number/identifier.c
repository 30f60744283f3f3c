/* types/number/identifier.c: the unsigned numbers that name objects, transactions and versions. */
#include <stdio.h>

#include "types/builtin_types.h"
#include "types/number/integer.h"
#include "types/registry.h"

/* A negative number stands for the unsigned one with the same bits. */
static Value unsigned_from_text(const Conversion *conversion, const char *text, size_t length) {
    return value_integer(
        (uint32_t)integer_parse(type_base(conversion->type), text, length, INT32_MIN, UINT32_MAX));
}

static Value unsigned_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(length, (size_t)conversion->type->size);
    return value_integer((int64_t)read_big_endian(bytes, conversion->type->size));
}

static Value xid8_from_text(const Conversion *conversion UNUSED, const char *text, size_t length) {
    return value_integer((int64_t)integer_parse(&type_xid8, text, length, INT64_MIN, UINT64_MAX));
}

static void xid8_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    buffer_format(out, "%" PRIu64, (uint64_t)value.integer);
}

static int xid8_compare(const Type *type UNUSED, Value left, Value right) {
    uint64_t a = (uint64_t)left.integer, b = (uint64_t)right.integer;
    return (a > b) - (a < b);
}

static void xid8_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    buffer_append_big_endian(out, (uint64_t)value.integer, 8);
}

/* A tid is written (block,offset), and held as block << 16 | offset. */
static Value tid_from_text(const Conversion *conversion, const char *text, size_t length) {
    int64_t block, offset;
    int end = 0;
    const char *string = arena_copy_text(conversion->arena, text, length);
    if (sscanf(string, " (%18" SCNd64 ",%18" SCNd64 ") %n", &block, &offset, &end) != 2 ||
        (size_t)end != length || block < INT32_MIN || block > UINT32_MAX || offset < 0 ||
        offset > UINT16_MAX)
        raise_invalid_input("tid", text, length);
    return value_integer((int64_t)(uint32_t)block << 16 | offset);
}

static void tid_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    buffer_format(out, "(%" PRId64 ",%" PRId64 ")", value.integer >> 16,
                  value.integer & UINT16_MAX);
}

static const TypeMethods unsigned_methods = {unsigned_from_text,   integer_to_text,
                                             unsigned_from_binary, integer_to_binary,
                                             compare_integers,     append_integer_key};
static const TypeMethods xid8_methods = {xid8_from_text,    xid8_to_text, unsigned_from_binary,
                                         integer_to_binary, xid8_compare, xid8_append_key};
static const TypeMethods tid_methods = {tid_from_text,     tid_to_text,      unsigned_from_binary,
                                        integer_to_binary, compare_integers, append_integer_key};

const Type type_oid = {
    .oid = TYPE_OID,
    .name = "oid",
    .sql_name = "oid",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .is_preferred = true,
    .methods = &unsigned_methods,
    .array = &type_oid_array,
};
const Type type_oid_array = ARRAY_TYPE(TYPE_OID_ARRAY, "_oid", "oid[]", &type_oid);
const Type type_xid = {
    .oid = TYPE_XID,
    .name = "xid",
    .sql_name = "xid",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &unsigned_methods,
    .array = &type_xid_array,
};
const Type type_xid_array = ARRAY_TYPE(TYPE_XID_ARRAY, "_xid", "xid[]", &type_xid);
const Type type_cid = {
    .oid = TYPE_CID,
    .name = "cid",
    .sql_name = "cid",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &unsigned_methods,
    .array = &type_cid_array,
};
const Type type_cid_array = ARRAY_TYPE(TYPE_CID_ARRAY, "_cid", "cid[]", &type_cid);
const Type type_xid8 = {
    .oid = TYPE_XID8,
    .name = "xid8",
    .sql_name = "xid8",
    .representation = AS_INTEGER,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &xid8_methods,
    .array = &type_xid8_array,
};
const Type type_xid8_array = ARRAY_TYPE(TYPE_XID8_ARRAY, "_xid8", "xid8[]", &type_xid8);
const Type type_tid = {
    .oid = TYPE_TID,
    .name = "tid",
    .sql_name = "tid",
    .representation = AS_INTEGER,
    .size = 6,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &tid_methods,
    .array = &type_tid_array,
};
const Type type_tid_array = ARRAY_TYPE(TYPE_TID_ARRAY, "_tid", "tid[]", &type_tid);

static Value low_bits_unsigned(const Call *call) {
    return value_integer((uint32_t)call->arguments[0].integer);
}

static Value low_bits_signed(const Call *call) {
    return value_integer((int32_t)call->arguments[0].integer);
}

static Value int8_to_oid(const Call *call) {
    if ((uint64_t)call->arguments[0].integer > UINT32_MAX)
        raise_out_of_range("OID");
    return call->arguments[0];
}

static const Type *const types[] = {&type_oid, &type_oid_array, &type_xid,  &type_xid_array,
                                    &type_cid, &type_cid_array, &type_xid8, &type_xid8_array,
                                    &type_tid, &type_tid_array, NULL};

static const Cast casts[] = {
    {TYPE_INT2, TYPE_OID, CAST_IMPLICIT, low_bits_unsigned, IMMUTABLE},
    {TYPE_INT4, TYPE_OID, CAST_IMPLICIT, low_bits_unsigned, IMMUTABLE},
    {TYPE_XID8, TYPE_XID, CAST_EXPLICIT, low_bits_unsigned, IMMUTABLE},
    {TYPE_INT8, TYPE_OID, CAST_IMPLICIT, int8_to_oid, IMMUTABLE},
    {TYPE_OID, TYPE_INT4, CAST_ASSIGNMENT, low_bits_signed, IMMUTABLE},
    {TYPE_OID, TYPE_INT8, CAST_ASSIGNMENT, NULL, IMMUTABLE},
    {0},
};

const Family identifier_family = {types, NULL, casts};
