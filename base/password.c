#include "base/password.h"

#include <string.h>
#include <strings.h>

typedef struct Word {
    const char *start;
    size_t length;
} Word;

static bool is_in_word(char byte) {
    return ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '_';
}

/* Empty at the end. The n of \n is no part of the word after it. */
static Word word_after(Word previous, const char *end) {
    const char *start = previous.start + previous.length;
    while (start < end && !is_in_word(*start))
        start += *start == '\\' && start + 1 < end ? 2 : 1;
    Word word = {start, 0};
    while (start + word.length < end && is_in_word(start[word.length]))
        word.length++;
    return word;
}

static bool word_is(Word word, const char *text) {
    return word.length == strlen(text) && strncasecmp(word.start, text, word.length) == 0;
}

static bool starts_role_command(Word verb, Word noun) {
    return (word_is(verb, "create") || word_is(verb, "alter")) &&
           (word_is(noun, "role") || word_is(noun, "user") || word_is(noun, "group"));
}

size_t password_free_length(const char *sql, size_t length) {
    bool concerns_role = false;
    for (Word previous = {sql, 0}, word; (word = word_after(previous, sql + length)).length;
         previous = word) {
        concerns_role |= starts_role_command(previous, word);
        if (concerns_role && word_is(word, "password"))
            return (size_t)(word.start - sql) + word.length;
    }
    return length;
}
