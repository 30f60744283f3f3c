/* types/array/in_place.h: changing an array whose bytes the caller owns, without copying it. */
#pragma once
#include "types/array.h"

/* The index is from 0. False, with nothing changed, unless the element is as large as the old. */
bool array_overwrite(char *bytes, uint32_t length, int index, Value element);

/* For an array of one dimension that is not empty. The first gives its length in bytes with one
 * more element, and raises 54000 if that is too large. `shape` is the one that it has before. */
uint32_t array_length_with(ArrayShape shape, uint32_t length, Value element, bool holds_bytes);
/* There must be room after the bytes, and the elements must not borrow from them. */
void array_extend(char *bytes, uint32_t length, const Value *elements, int count);

Value array_append(const Call *call); /* Also the operator || of an array and an element. */
