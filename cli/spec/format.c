/* cli/spec/format.c: the structure of a spec to its text. */
#include "base/buffer.h"
#include "base/error.h"
#include "cli/spec/spec.h"
#include "cli/sql_token.h"

/* A block ends at its first closing brace, so a string that has one becomes an escape string. */
static void append_escaped_string(Buffer *sql, SqlToken token) {
    size_t opening = token.kind == SQL_DOLLAR_STRING ? strcspn(token.start + 1, "$") + 2
                                                     : 1 + (token.kind == SQL_ESCAPE_STRING);
    size_t closing = token.kind == SQL_DOLLAR_STRING ? opening : 1;
    bool after_space = sql->length == 0 || strchr(" \n(", sql->bytes[sql->length - 1]);
    buffer_append_string(sql, after_space ? "E'" : " E'");
    for (size_t i = opening; i < token.length - closing; i++) {
        char byte = token.start[i];
        if (byte == '\\' && token.kind == SQL_ESCAPE_STRING) {
            byte = token.start[++i];
            if (byte != '}')
                buffer_append_byte(sql, '\\');
        } else if (byte == '\\' || (byte == '\'' && token.kind == SQL_DOLLAR_STRING)) {
            buffer_append_byte(sql, byte);
        }
        if (byte == '}')
            buffer_append_string(sql, "\\175");
        else
            buffer_append_byte(sql, byte);
    }
    buffer_append_byte(sql, '\'');
}

const char *spec_escape_braces(Arena *arena, const char *text) {
    Buffer sql = {.arena = arena};
    for (SqlToken token = sql_token_at(text); token.kind != SQL_END;
         token = sql_token_at(token.start + token.length)) {
        bool is_string = token.kind == SQL_STRING || token.kind == SQL_ESCAPE_STRING ||
                         token.kind == SQL_DOLLAR_STRING;
        if (!memchr(token.start, '}', token.length))
            buffer_append(&sql, token.start, token.length);
        else if (token.kind == SQL_COMMENT)
            buffer_append_byte(&sql, ' ');
        else if (is_string)
            append_escaped_string(&sql, token);
        else
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                        "a spec cannot hold \"}\" outside a string, as in: %s", text);
    }
    return buffer_string(&sql);
}

static void append_name(Buffer *text, const char *name) {
    if (spec_is_plain_name(name)) {
        buffer_append_string(text, name);
        return;
    }
    buffer_append_byte(text, '"');
    for (; *name; name++) {
        if (*name == '"')
            buffer_append_byte(text, '"');
        buffer_append_byte(text, *name);
    }
    buffer_append_byte(text, '"');
}

static void append_block(Buffer *text, const char *keyword, const char *sql) {
    if (!sql)
        return;
    assert(!strchr(sql, '}'));
    buffer_format(text, "%s { %s }\n", keyword, sql);
}

static void append_session(Buffer *text, const SpecSession *session) {
    buffer_append_string(text, text->length ? "\nsession " : "session ");
    append_name(text, session->name);
    buffer_append_byte(text, '\n');
    append_block(text, "setup", session->setup);
    for (int i = 0; i < session->steps.count; i++) {
        const Step *step = session->steps.items[i];
        buffer_append_string(text, "step ");
        append_name(text, step->name);
        append_block(text, "", step->sql);
    }
    append_block(text, "teardown", session->teardown);
}

static void append_turn(Buffer *text, const Turn *turn) {
    buffer_append_byte(text, ' ');
    append_name(text, turn->step->name);
    for (int i = 0; i < turn->markers.count; i++) {
        const Marker *marker = turn->markers.items[i];
        buffer_append_string(text, i == 0 ? "(" : ", ");
        if (marker->kind == MARKER_WAITING)
            buffer_append_byte(text, '*');
        else
            append_name(text, marker->other->name);
        if (marker->kind == MARKER_AFTER_NOTICES)
            buffer_format(text, " notices %d", marker->notice_count);
    }
    if (turn->markers.count)
        buffer_append_byte(text, ')');
}

char *spec_format(Arena *arena, const Spec *spec) {
    Buffer text = {.arena = arena};
    for (int i = 0; i < spec->setups.count; i++)
        append_block(&text, "setup", spec->setups.items[i]);
    append_block(&text, "teardown", spec->teardown);
    for (int i = 0; i < spec->sessions.count; i++)
        append_session(&text, spec->sessions.items[i]);
    for (int i = 0; i < spec->permutations.count; i++) {
        const Permutation *permutation = spec->permutations.items[i];
        buffer_append_string(&text, "\npermutation");
        for (int j = 0; j < permutation->turns.count; j++)
            append_turn(&text, permutation->turns.items[j]);
        buffer_append_byte(&text, '\n');
    }
    return buffer_string(&text);
}
