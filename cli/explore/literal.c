#include "cli/explore/literal.h"

#include <stdlib.h>

#include "cli/sql_token.h"

/* With E, a backslash means the same under either value of standard_conforming_strings. */
static void append_string(Buffer *sql, const char *text) {
    buffer_append_string(sql, strchr(text, '\\') ? " E'" : "'");
    for (; *text; text++) {
        if (*text == '\'' || *text == '\\')
            buffer_append_byte(sql, *text);
        buffer_append_byte(sql, *text);
    }
    buffer_append_byte(sql, '\'');
}

void literal_append(Buffer *sql, Literal literal) {
    if (literal.text)
        append_string(sql, literal.text);
    else
        buffer_append_string(sql, "NULL");
    if (literal.type)
        buffer_format(sql, "::%s", literal.type);
}

char *literal_bind(Arena *arena, const char *sql, List literals) {
    Buffer bound = {.arena = arena};
    while (*sql) {
        SqlToken token = sql_token_at(sql);
        size_t digits = sql_token_is(token, "$") ? strspn(sql + 1, "0123456789") : 0;
        long number = digits ? strtol(sql + 1, NULL, 10) : 0;
        if (number >= 1 && number <= literals.count)
            literal_append(&bound, *(const Literal *)literals.items[number - 1]);
        else
            buffer_append(&bound, sql, token.length + digits);
        sql += token.length + digits;
    }
    return buffer_string(&bound);
}
