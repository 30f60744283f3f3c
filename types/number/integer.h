/* types/number/integer.h: what the other number types need of the integers. */
#pragma once
#include "types/support.h"

/* Raises 22003 unless the number fits the integer type. */
static inline Value integer_fit(const Type *type, int64_t number) {
    if (type->size == 4 ? number != (int32_t)number : type->size == 2 && number != (int16_t)number)
        raise_out_of_range(type_base(type)->sql_name);
    return value_integer(number);
}

/* Reads a decimal integer between the bounds, or raises an error that names the type. */
__int128 integer_parse(const Type *type, const char *text, size_t length, __int128 minimum,
                       __int128 maximum);

void integer_to_text(const Conversion *conversion, Value value, Buffer *out);
