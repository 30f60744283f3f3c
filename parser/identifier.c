/* parser/identifier.c: names inside strings, and quoting names so that they read back. */
#include "base/error.h"
#include "base/utf8.h"
#include "parser/lexer.h"

static const char *skip_spaces(const char *text) {
    while (lexer_is_space(*text))
        text++;
    return text;
}

/* Gives what follows the name, or NULL if it is malformed. */
static const char *read_name(const char *text, char separator, Buffer *name) {
    if (*text != '"') {
        for (; *text && *text != separator && !lexer_is_space(*text); text++)
            buffer_append_byte(name, lexer_fold(*text));
        return name->length ? text : NULL;
    }
    for (text++; *text; text++) {
        if (*text == '"' && *++text != '"')
            return text;
        buffer_append_byte(name, *text);
    }
    return NULL;
}

bool split_identifiers(Arena *arena, const char *text, char separator, List *names) {
    *names = (List){0};
    if (!*skip_spaces(text))
        return true;
    for (;; text++) {
        Buffer name = {.arena = arena};
        text = read_name(skip_spaces(text), separator, &name);
        if (!text)
            return false;
        name.length = utf8_clip(name.bytes, name.length, NAME_MAX_BYTES);
        list_append(arena, names, buffer_string(&name));
        text = skip_spaces(text);
        if (*text != separator)
            return !*text;
    }
}

QualifiedName parse_name_text(Arena *arena, const char *text) {
    List parts;
    if (!split_identifiers(arena, text, '.', &parts) || !parts.count)
        raise_error(SQLSTATE_INVALID_NAME, "invalid name syntax");
    if (parts.count > 3)
        raise_error(SQLSTATE_SYNTAX_ERROR, "improper relation name (too many dotted names): %s",
                    text);
    QualifiedName name = {0};
    for (int i = 0; i < parts.count; i++)
        name = (QualifiedName){name.schema, name.name, parts.items[i]};
    return name;
}

const char *quote_identifier(Arena *arena, const char *name) {
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz_0123456789");
    keywords_prepare();
    if (length && !name[length] && !lexer_is_digit(name[0]) &&
        keyword_find(name, (int)length)->word_class == WORD_UNRESERVED)
        return name;
    Buffer quoted = {.arena = arena};
    buffer_append_byte(&quoted, '"');
    for (; *name; name++) {
        if (*name == '"')
            buffer_append_byte(&quoted, '"');
        buffer_append_byte(&quoted, *name);
    }
    buffer_append_byte(&quoted, '"');
    return buffer_string(&quoted);
}
