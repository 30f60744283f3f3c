/* types/array/literal.h: the text form of an array, as in [0:1]={{a,"b c"},{NULL,d}}. */
#pragma once
#include "types/array.h"

Value array_from_text(const Conversion *, const char *text, size_t length);
void array_to_text(const Conversion *, Value, Buffer *out);

/* The circumstances in which an array's elements are converted. */
static inline Conversion element_conversion(const Conversion *array) {
    return (Conversion){type_base(array->type)->element, array->arena, array->environment};
}
