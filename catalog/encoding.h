/* catalog/encoding.h: an object as bytes, for the log and for checkpoints.
 *
 *     object = class (one byte), block (its Object), block (the rest of its struct)
 *     block  = length, that many bytes
 *     struct = any number of: field number, block
 *     array  = a block for each element's struct
 *
 * Lengths and field numbers are unsigned LEB128. A number is big-endian, a type is its oid, and a
 * string has no terminator. A field that is zero or NULL is left out, so a later release can add
 * fields without a new format. Storage is never encoded. */
#pragma once
#include "catalog/catalog.h"

void object_encode(const Object *object, Buffer *out);

/* Gives a draft. The view must already show the types that it uses. Raises XX001 if the bytes are
 * malformed, or have a field or a type that is unknown. */
Object *object_decode(Arena *arena, const CatalogView *view, const char *bytes, size_t length);
/* The Oids of the types that it uses. */
List object_decode_types(Arena *arena, const char *bytes, size_t length);
