/* types/container.h: what arrays and records both do with the values inside them. Any of those
 * may be null, and a null sorts last. */
#pragma once
#include "types/type.h"

/* The unread part of a binary form. */
typedef struct BinaryReader {
    const char *next;
    size_t remaining;
} BinaryReader;

int32_t binary_read_int32(BinaryReader *);
/* A member is its length, or -1 for null, and then its binary form. */
Value binary_read_member(BinaryReader *, const Conversion *);
void binary_append_member(const Conversion *, Value, Buffer *out);
void binary_expect_end(const BinaryReader *);

/* A domain takes no modifier, but may give one to its base type. Any other keeps `typmod`. */
int32_t typmod_of_base(const Type *, int32_t typmod);
/* The type's from_text, except that an interval's modifier says what a bare number counts. */
Value read_under_typmod(const Conversion *, Value text, int32_t typmod);
/* Both make the value fit the modifier, or the domain, as an assignment does. */
Value member_from_text(const Conversion *, Value text, int32_t typmod);
Value member_fit(const Conversion *, Value, int32_t typmod);

int member_compare(const Type *, Value, Value);
void member_append_key(const Type *, Value, Buffer *out);
void members_end_key(Buffer *out); /* Sorts before any further member. */

/* Raises 42883 unless values of the type can be compared. */
void require_equality(const Type *);
