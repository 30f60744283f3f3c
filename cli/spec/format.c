/* cli/spec/format.c: the structure of a spec to its text. */
#include "base/buffer.h"
#include "cli/spec/spec.h"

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
