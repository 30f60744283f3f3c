/* cli/report/json.c: a report for tools. Every member is always there, if only as null. */
#include "base/utf8.h"
#include "cli/report/output.h"
#include "cli/report/wording.h"

enum { FORMAT_VERSION = 1 };

typedef struct Writer {
    Buffer text;
    int depth;
    bool is_empty; /* The innermost object or array has no member yet. */
} Writer;

static const char *const event_kinds[] = {
    [EVENT_RUNS] = "runs", [EVENT_WAITS] = "waits", [EVENT_RESUMES] = "resumes"};

static void append_quoted(Buffer *out, const char *text) {
    buffer_append_byte(out, '"');
    while (*text) {
        size_t length = utf8_valid_length(text, strnlen(text, utf8_character_length(*text)));
        if (length == 0)
            buffer_append_string(out, "\\ufffd");
        else if (*text == '"' || *text == '\\' || *text == '\n')
            buffer_format(out, "\\%c", *text == '\n' ? 'n' : *text);
        else if ((uint8_t)*text < ' ' || *text == 0x7F)
            buffer_format(out, "\\u%04x", *text);
        else
            buffer_append(out, text, length);
        text += MAXIMUM(length, 1);
    }
    buffer_append_byte(out, '"');
}

/* Here and below, the name is NULL for an element of an array. */
static void start_member(Writer *writer, const char *name) {
    if (writer->depth > 0)
        buffer_format(&writer->text, "%s\n%*s", writer->is_empty ? "" : ",", 2 * writer->depth, "");
    writer->is_empty = false;
    if (name) {
        append_quoted(&writer->text, name);
        buffer_append_string(&writer->text, ": ");
    }
}

static void open_nest(Writer *writer, const char *name, char bracket) {
    start_member(writer, name);
    buffer_append_byte(&writer->text, bracket);
    writer->depth++;
    writer->is_empty = true;
}

static void close_nest(Writer *writer, char bracket) {
    writer->depth--;
    if (!writer->is_empty)
        buffer_format(&writer->text, "\n%*s", 2 * writer->depth, "");
    buffer_append_byte(&writer->text, bracket);
    writer->is_empty = false;
}

static void write_literal(Writer *writer, const char *name, const char *literal) {
    start_member(writer, name);
    buffer_append_string(&writer->text, literal);
}

static void write_text(Writer *writer, const char *name, const char *text) {
    write_literal(writer, name, text ? "" : "null");
    if (text)
        append_quoted(&writer->text, text);
}

/* Counts and steps start at one, so zero stands for none. */
static void write_positive(Writer *writer, const char *name, int64_t number) {
    write_literal(writer, name, number ? "" : "null");
    if (number)
        buffer_append_integer(&writer->text, number);
}

static void write_texts(Writer *writer, const char *name, List texts) {
    open_nest(writer, name, '[');
    for (int i = 0; i < texts.count; i++)
        write_text(writer, NULL, texts.items[i]);
    close_nest(writer, ']');
}

typedef void WriteMembers(Writer *writer, const Finding *finding, const void *item);

static void write_objects(Writer *writer, const char *name, const Finding *finding, List items,
                          WriteMembers *write_members) {
    open_nest(writer, name, '[');
    for (int i = 0; i < items.count; i++) {
        open_nest(writer, NULL, '{');
        write_members(writer, finding, items.items[i]);
        close_nest(writer, '}');
    }
    close_nest(writer, ']');
}

static void write_lane(Writer *writer, UNUSED const Finding *finding, const void *item) {
    const Lane *lane = item;
    write_text(writer, "name", lane->name);
    write_text(writer, "detail", lane->detail);
}

static void write_event(Writer *writer, const Finding *finding, const void *item) {
    const Event *event = item;
    write_positive(writer, "step", wording_event_number(finding, event));
    write_text(writer, "lane", wording_lane(finding, event->lane));
    write_text(writer, "kind", event_kinds[event->kind]);
    write_text(writer, "name", event->name);
    write_text(writer, "sql", event->sql);
    write_texts(writer, "parameters", event->parameters);
    write_text(writer, "source", event->source);
    write_text(writer, "waits_for", event->waits_for);
    write_text(writer, "result", event->result);
    write_text(writer, "sqlstate", event->sqlstate);
    write_text(writer, "error", event->error);
    write_literal(writer, "is_culprit", wording_stands_out(finding, event) ? "true" : "false");
}

static void write_edge(Writer *writer, const Finding *finding, const void *item) {
    const Edge *edge = item;
    write_text(writer, "kind", wording_edge_kind(edge->kind));
    write_text(writer, "from", wording_lane(finding, edge->from_lane));
    write_text(writer, "to", wording_lane(finding, edge->to_lane));
    write_positive(writer, "from_step", wording_event_number(finding, edge->from));
    write_positive(writer, "to_step", wording_event_number(finding, edge->to));
    write_literal(writer, "is_predicate", edge->is_predicate ? "true" : "false");
    write_text(writer, "table", edge->table);
    write_text(writer, "key", edge->key);
}

static void write_difference(Writer *writer, UNUSED const Finding *finding, const void *item) {
    const Difference *difference = item;
    write_text(writer, "subject", difference->subject);
    write_text(writer, "found", difference->found);
    write_text(writer, "serial", difference->serial);
}

static void write_finding(Writer *writer, UNUSED const Finding *outer, const void *item) {
    const Finding *finding = item;
    write_text(writer, "title", finding->title);
    write_text(writer, "class", finding->class_name);
    write_text(writer, "adya", finding->adya);
    write_text(writer, "rank", finding->rank);
    write_text(writer, "fingerprint", finding->fingerprint);
    write_positive(writer, "times_seen", finding->times_seen);
    write_text(writer, "description", finding->description);
    write_objects(writer, "lanes", finding, finding->lanes, write_lane);
    write_objects(writer, "steps", finding, finding->events, write_event);
    write_objects(writer, "edges", finding, finding->edges, write_edge);
    write_objects(writer, "differences", finding, finding->differences, write_difference);
    write_text(writer, "cure", finding->cure);
    write_text(writer, "spec", finding->spec_path);
    write_texts(writer, "notes", finding->notes);
}

char *report_format_json(Arena *arena, const Report *report) {
    Writer writer = {.text = {.arena = arena}};
    open_nest(&writer, NULL, '{');
    write_positive(&writer, "format", FORMAT_VERSION);
    write_text(&writer, "tool", report->tool);
    write_text(&writer, "subject", report->subject);
    write_text(&writer, "verdict", report->verdict);
    open_nest(&writer, "facts", '{');
    for (int i = 0; i < report->facts.count; i++) {
        const Fact *fact = report->facts.items[i];
        write_text(&writer, fact->name ? fact->name : "", fact->value);
    }
    close_nest(&writer, '}');
    write_objects(&writer, "findings", NULL, report->findings, write_finding);
    write_texts(&writer, "notes", report->notes);
    close_nest(&writer, '}');
    buffer_append_byte(&writer.text, '\n');
    return buffer_string(&writer.text);
}
