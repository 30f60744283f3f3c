/* base/encoding.h: text between the server's UTF-8 and a client's single-byte encoding. */
#pragma once
#include "base/buffer.h"
#include "base/settings.h"

/* Takes the names that client_encoding does, and raises its errors. */
Encoding encoding_named(Arena *arena, const char *name);

/* A client in SQL_ASCII gets UTF-8 as it is, and must send valid UTF-8. */
static inline bool encoding_converts(Encoding encoding) {
    return encoding >= ENCODING_LATIN1;
}

/* The rest are only for an encoding that converts. They raise 22P05 for a character that the other
 * side lacks. */

/* The result has a terminator, and its length replaces the argument's. */
const char *encoding_import(Arena *arena, Encoding encoding, const char *text, size_t *length);
/* Converts in place, from the offset to the end. */
void encoding_export(Encoding encoding, Buffer *buffer, size_t offset);
/* Writes a question mark instead of raising, for the text of errors. */
void encoding_export_lossily(Encoding encoding, Buffer *buffer, size_t offset);
