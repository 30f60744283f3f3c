/* base/ascii.h: what the readers of text share. */
#pragma once
#include <ctype.h>

/* Gives -1 for what is no digit. */
static inline int hex_digit_value(int digit) {
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    digit |= 'a' - 'A';
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : -1;
}

static inline const char *skip_spaces(const char *text) {
    while (isspace((unsigned char)*text))
        text++;
    return text;
}
