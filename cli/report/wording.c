#include "cli/report/wording.h"

#include "base/utf8.h"

/* The verbs of "T1 ... at step 1, ... T2 ... at step 2." */
static const struct {
    const char *name, *first, *link, *second;
} edge_words[] = {
    [EDGE_WRITE_WRITE] = {"ww", "wrote it", "and", "overwrote it"},
    [EDGE_WRITE_READ] = {"wr", "wrote it", "and", "read that"},
    [EDGE_READ_WRITE] = {"rw", "read it", "and did not see what", "wrote"},
    [EDGE_WAITS] = {"waits", "asked for a lock", "and", "is in its way"},
};

static bool changes_direction(uint32_t code) {
    return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

char *wording_printable(Arena *arena, const char *text) {
    Buffer out = {.arena = arena};
    while (text && *text) {
        if (utf8_valid_length(text, strnlen(text, utf8_character_length(*text))) == 0) {
            buffer_format(&out, "\\x%02X", (uint8_t)*text++);
            continue;
        }
        uint32_t code = utf8_decode(&text);
        if (code == '\r' && *text == '\n')
            continue;
        if (code == '\t')
            buffer_append_string(&out, "    ");
        else if ((code < ' ' && code != '\n') || code == 0x7F)
            buffer_format(&out, "\\x%02X", code);
        else if ((code >= 0x80 && code < 0xA0) || changes_direction(code))
            buffer_format(&out, "\\u%04X", code);
        else
            utf8_append(&out, code);
    }
    return buffer_string(&out);
}

char *wording_clip(Arena *arena, const char *text, int columns) {
    char *printable = wording_printable(arena, text);
    if (!strchr(printable, '\n') && utf8_width(printable, strlen(printable)) <= (size_t)columns)
        return printable;
    const char *end = printable;
    for (const char *next = end; *next && *next != '\n'; end = next) {
        columns -= unicode_width(utf8_decode(&next));
        if (columns < 1)
            break;
    }
    return arena_format(arena, "%.*s…", (int)(end - printable), printable);
}

const char *wording_lane(const Finding *finding, int lane) {
    assert(lane >= 0 && lane < finding->lanes.count);
    const char *name = ((const Lane *)finding->lanes.items[lane])->name;
    return name ? name : "";
}

int wording_event_number(const Finding *finding, const Event *event) {
    return list_find(finding->events, event) + 1;
}

bool wording_stands_out(const Finding *finding, const Event *event) {
    for (int i = 0; i < finding->edges.count; i++) {
        const Edge *edge = finding->edges.items[i];
        if (edge->from == event || edge->to == event)
            return true;
    }
    return event->is_culprit;
}

/* The first line is left out of the reckoning, because it starts right after a quote or brace. */
static size_t common_indentation(const char *text) {
    size_t least = SIZE_MAX;
    while ((text = strchr(text, '\n'))) {
        size_t spaces = strspn(++text, " ");
        if (text[spaces] != '\n' && text[spaces] != '\0')
            least = MINIMUM(least, spaces);
    }
    return least;
}

char *wording_sql(Arena *arena, const Event *event) {
    const char *text = wording_printable(arena, event->sql);
    size_t indentation = common_indentation(text);
    Buffer out = {.arena = arena};
    for (text += strspn(text, " \n"); *text;) {
        buffer_append_byte(&out, *text);
        if (*text++ == '\n')
            text += MINIMUM(strspn(text, " "), indentation);
    }
    while (out.length && strchr(" \n", out.bytes[out.length - 1]))
        out.length--;
    return out.length ? buffer_string(&out) : NULL;
}

char *wording_parameters(Arena *arena, const Event *event) {
    Buffer out = {.arena = arena};
    for (int i = 0; i < event->parameters.count; i++) {
        const char *value = event->parameters.items[i];
        buffer_format(&out, "%s$%d = %s", i ? ", " : "", i + 1, value ? "'" : "NULL");
        for (const char *next = value; next && *next; next++)
            buffer_append(&out, *next == '\'' ? "''" : next, *next == '\'' ? 2 : 1);
        buffer_append_string(&out, value ? "'" : "");
    }
    return out.length ? buffer_string(&out) : NULL;
}

char *wording_wait(Arena *arena, const Event *event) {
    if (event->kind != EVENT_WAITS)
        return NULL;
    return arena_format(arena, "waits for %s", event->waits_for ? event->waits_for : "a lock");
}

char *wording_error(Arena *arena, const Event *event) {
    if (!event->error && !event->sqlstate)
        return NULL;
    return arena_format(arena, "ERROR%s%s%s%s", event->sqlstate ? " " : "",
                        event->sqlstate ? event->sqlstate : "", event->error ? ": " : "",
                        event->error ? event->error : "");
}

char *wording_place(Arena *arena, const Edge *edge) {
    if (!edge->table || !edge->key || !*edge->key)
        return arena_copy_string(arena, edge->table);
    return arena_format(arena, *edge->key == '(' ? "%s %s" : "%s (%s)", edge->table, edge->key);
}

const char *wording_edge_kind(EdgeKind kind) {
    return edge_words[kind].name;
}

static const char *at_step(Arena *arena, const Finding *finding, const Event *event) {
    int number = wording_event_number(finding, event);
    return number ? arena_format(arena, " at step %d", number) : "";
}

char *wording_edge(Arena *arena, const Finding *finding, const Edge *edge) {
    bool searched = edge->is_predicate && edge->kind == EDGE_READ_WRITE;
    const Event *to = edge->kind == EDGE_WAITS ? NULL : edge->to;
    return arena_format(arena, "%s %s%s, %s %s %s%s.", wording_lane(finding, edge->from_lane),
                        searched ? "searched by a condition" : edge_words[edge->kind].first,
                        at_step(arena, finding, edge->from), edge_words[edge->kind].link,
                        wording_lane(finding, edge->to_lane), edge_words[edge->kind].second,
                        at_step(arena, finding, to));
}

List wording_tags(Arena *arena, const Finding *finding) {
    List tags = {0};
    if (finding->rank)
        list_append(arena, &tags, finding->rank);
    if (finding->class_name && !(finding->title && strstr(finding->title, finding->class_name)))
        list_append(arena, &tags, finding->class_name);
    if (finding->adya)
        list_append(arena, &tags, finding->adya);
    if (finding->times_seen == 1)
        list_append(arena, &tags, "seen once");
    else if (finding->times_seen > 1)
        list_append(arena, &tags,
                    arena_format(arena, "seen %" PRId64 " times", finding->times_seen));
    return tags;
}
