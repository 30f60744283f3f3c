/* types/text/codec.h: bytes written as text. The decoders raise for text that is malformed. */
#pragma once
#include "types/value.h"

void hex_append(Buffer *out, Value bytes);
void hex_decode(Buffer *out, Value text);

/* A backslash is doubled. Zero, and a byte beyond ASCII, is a backslash and three octal digits. */
void escape_append(Buffer *out, Value bytes, bool escapes_controls);
void escape_decode(Buffer *out, Value text);
