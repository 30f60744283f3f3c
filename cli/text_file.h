/* cli/text_file.h: whole text files, and streams that collect text in memory. */
#pragma once
#include <stdio.h>

#include "base/buffer.h"

/* The text of a file, or of standard input for "-", without a byte-order mark and with CRLF turned
 * into LF. Raises if it cannot be read or holds a zero byte. */
char *text_file_read(Arena *arena, const char *path);
void text_file_write(const char *path, const char *text);

/* The same treatment in parts, for text that comes a line at a time. */
size_t text_byte_order_mark_length(const char *text);
char *text_drop_carriage_returns(char *text); /* In place. */
_Noreturn void text_reject_zero_byte(const char *path, int line);

/* An unbuffered stream that appends to the buffer. The arena closes it. */
FILE *text_stream_open(Arena *arena, Buffer *buffer);
