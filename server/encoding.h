/* server/encoding.h: converts the text inside a value's binary form, which only some types have. */
#pragma once
#include "base/encoding.h"
#include "types/type.h"

const char *encoding_import_binary(Arena *arena, Encoding encoding, const Type *type,
                                   const char *bytes, size_t *length);
void encoding_export_binary(Arena *arena, Encoding encoding, const Type *type, Buffer *buffer,
                            size_t offset);
