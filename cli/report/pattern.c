#include "cli/report/pattern.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/list.h"
#include "cli/sql_token.h"

static const char digits[] = "0123456789";

/* The length of the number or parameter that starts here, or zero. */
static size_t number_length(const char *text) {
    size_t length = *text == '$' || *text == '.';
    if (!isdigit((unsigned char)text[length]))
        return 0;
    length += strspn(text + length, "0123456789.");
    if (text[length] != 'e' && text[length] != 'E')
        return length;
    size_t exponent = length + 1 + (text[length + 1] == '-' || text[length + 1] == '+');
    size_t exponent_digits = strspn(text + exponent, digits);
    return exponent_digits ? exponent + exponent_digits : length;
}

static bool is_constant(SqlToken token) {
    return token.kind == SQL_STRING || token.kind == SQL_ESCAPE_STRING ||
           token.kind == SQL_DOLLAR_STRING || number_length(token.start) > 0 ||
           sql_token_is(token, "true") || sql_token_is(token, "false") ||
           sql_token_is(token, "null");
}

static const char *word_from_end(List words, int back) {
    return back < words.count ? words.items[words.count - 1 - back] : "";
}

/* Whether a minus after this word is a sign, and so part of the data. */
static bool precedes_operand(const char *word) {
    return word[0] && !word[1] && strchr("=<>(,[+-*/", word[0]);
}

static void add_constant(Arena *arena, List *words) {
    if (strcmp(word_from_end(*words, 0), "-") == 0 && precedes_operand(word_from_end(*words, 1)))
        words->count--;
    list_append(arena, words, "?");
}

/* Turns "X, X" at the end into "X", where X starts with a constant or a parenthesis. So lists of
 * values, and of rows, have one pattern whatever their length. */
static void fold_repetition(List *words) {
    enum { LONGEST_ITEM = 64 };
    for (int length = 1; length <= LONGEST_ITEM && 2 * length < words->count; length++) {
        bool repeats = strcmp(word_from_end(*words, length), ",") == 0 &&
                       strchr("?(", *word_from_end(*words, length - 1));
        for (int i = 0; repeats && i < length; i++)
            repeats = strcmp(word_from_end(*words, i), word_from_end(*words, i + length + 1)) == 0;
        if (repeats) {
            words->count -= length + 1;
            return;
        }
    }
}

static char *word_of(Arena *arena, SqlToken token) {
    char *word = arena_copy_text(arena, token.start, token.length);
    for (char *next = word; token.kind == SQL_WORD && *next; next++) {
        if (*next >= 'A' && *next <= 'Z')
            *next += 'a' - 'A';
    }
    return word;
}

char *pattern_of_statement(Arena *arena, const char *sql) {
    List words = {0};
    for (SqlToken token = sql_token_first(sql); token.kind != SQL_END;
         token = sql_token_after(token)) {
        if (token.kind == SQL_SYMBOL && strchr(",)]", *token.start))
            fold_repetition(&words);
        if (is_constant(token))
            add_constant(arena, &words);
        else
            list_append(arena, &words, word_of(arena, token));
        if (sql_token_is(token, ")"))
            fold_repetition(&words);
        token.length = MAXIMUM(token.length, number_length(token.start));
    }
    while (strcmp(word_from_end(words, 0), ";") == 0)
        words.count--;
    Buffer pattern = {.arena = arena};
    for (int i = 0; i < words.count; i++)
        buffer_format(&pattern, "%s%s", i ? " " : "", (const char *)words.items[i]);
    return buffer_string(&pattern);
}

/* FNV-1a. Users keep fingerprints, so this cannot be hash_bytes, which is free to change. */
char *pattern_fingerprint(Arena *arena, const char *text) {
    uint64_t hash = 0xCBF29CE484222325;
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * 0x100000001B3;
    return arena_format(arena, "%016" PRIx64, hash);
}

static void append_decoded(Buffer *out, const char *text, const char *end) {
    for (; text < end; text++) {
        char code[3] = {0};
        if (*text == '%' && end - text > 2 && isxdigit((unsigned char)text[1]) &&
            isxdigit((unsigned char)text[2]))
            memcpy(code, text + 1, 2);
        long byte = strtol(code, NULL, 16);
        if (byte)
            text += 2;
        else if (*text == '\\' && text + 1 < end)
            text++;
        buffer_append_byte(out, byte ? (int)byte : *text);
    }
}

/* Appends the pairs of a comment that holds key='value',key='value' and nothing else. */
static bool append_source(Buffer *source, SqlToken comment) {
    const char *next = comment.start + 2, *end = comment.start + comment.length - 2;
    size_t length_before = source->length;
    while (*comment.start == '/' && next < end) {
        next += strspn(next, " ");
        const char *equals = next + strcspn(next, "=' *");
        if (equals == next || strncmp(equals, "='", 2) != 0)
            break;
        const char *close = equals + 2;
        while (close < end && *close != '\'')
            close += *close == '\\' ? 2 : 1;
        if (close >= end)
            break;
        buffer_append_string(source, source->length ? ", " : "");
        append_decoded(source, next, equals + 1);
        append_decoded(source, equals + 2, close);
        next = close + 1 + strspn(close + 1, " ");
        if (next == end)
            return true;
        if (*next++ != ',')
            break;
    }
    source->length = length_before;
    return false;
}

char *pattern_split_source(Arena *arena, const char *sql, const char **source) {
    Buffer rest = {.arena = arena}, pairs = {.arena = arena};
    for (SqlToken token = sql_token_at(sql); token.kind != SQL_END;
         token = sql_token_at(token.start + token.length)) {
        if (token.kind != SQL_COMMENT || !append_source(&pairs, token))
            buffer_append(&rest, token.start, token.length);
        else if (rest.length && !isspace((unsigned char)rest.bytes[rest.length - 1]))
            buffer_append_byte(&rest, ' '); /* A comment keeps its neighbours apart. */
    }
    while (pairs.length && rest.length && rest.bytes[rest.length - 1] == ' ')
        rest.length--;
    *source = pairs.length ? buffer_string(&pairs) : NULL;
    return buffer_string(&rest);
}
