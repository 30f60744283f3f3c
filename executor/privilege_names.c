#include "executor/privilege_names.h"

#include <strings.h>

/* By the number of the bit. */
static const struct {
    char letter;
    const char *name, *synonym;
} names[] = {
    {'a', "INSERT"},
    {'r', "SELECT"},
    {'w', "UPDATE"},
    {'d', "DELETE"},
    {'D', "TRUNCATE"},
    {'x', "REFERENCES"},
    {'t', "TRIGGER"},
    {'X', "EXECUTE"},
    {'U', "USAGE"},
    {'C', "CREATE"},
    {'T', "TEMP", "TEMPORARY"},
    {'c', "CONNECT"},
};

static bool is_word(const char *word, const char *text, size_t length) {
    return word && strlen(word) == length && strncasecmp(word, text, length) == 0;
}

Privileges privilege_named(const char *name, size_t length) {
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (is_word(names[i].name, name, length) || is_word(names[i].synonym, name, length))
            return 1U << i;
    return 0;
}

const char *privilege_name(Privileges privileges) {
    return names[__builtin_ctz(privileges)].name;
}

void grant_append_letters(Buffer *out, Grant grant) {
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (grant.privileges & 1U << i)
            buffer_append_byte(out, names[i].letter);
        if (grant.options & 1U << i)
            buffer_append_byte(out, '*');
    }
}
