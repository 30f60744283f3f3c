/* cli/report/text.c: a report for a terminal or a log, with a column for each lane. */
#include "base/utf8.h"
#include "cli/report/output.h"
#include "cli/report/wording.h"
#include "cli/tone.h"

enum {
    MARGIN = 3,
    NUMBER_COLUMNS = 6, /* A step's number and its mark. */
    RULE_COLUMNS = 3,
    NARROWEST_LANE = 22,
    LABEL_COLUMNS = 12, /* For a lane's name, where the lanes do not fit side by side. */
    LINES_OF_A_VALUE = 20,
};

typedef struct Page {
    Arena *arena;
    Buffer text;
    TextStyle style;
} Page;

typedef struct Line {
    const char *text;
    Tone tone;
} Line;

static int width_of(const char *text) {
    return (int)utf8_width(text, strlen(text));
}

/* How many bytes go on the next line: up to a space if there is one, and never none. */
static size_t fitting_length(const char *text, int columns) {
    const char *next = text, *last_space = NULL;
    while (*next && *next != '\n') {
        const char *start = next;
        if (*start == ' ' && start > text && start[-1] != ' ')
            last_space = start;
        columns -= unicode_width(utf8_decode(&next));
        if (columns < 0 && start > text)
            return (size_t)((last_space ? last_space : start) - text);
    }
    return (size_t)(next - text);
}

/* Lines after the first are indented by the width of the prefix. */
static List wrap(Arena *arena, const char *prefix, const char *text, int columns, Tone tone) {
    List lines = {0};
    int indentation = width_of(prefix);
    for (text = wording_printable(arena, text); *text;) {
        size_t length = fitting_length(text, columns - indentation);
        Line *line = ARENA_NEW(arena, Line);
        line->text = arena_format(arena, "%*s%.*s", lines.count ? indentation : 0,
                                  lines.count ? "" : prefix, (int)length, text);
        line->tone = tone;
        list_append(arena, &lines, line);
        text += length + strspn(text + length, " ");
        text += *text == '\n';
    }
    return lines;
}

static void append_line(Page *page, const Line *line, int columns) {
    bool painted = page->style.colored && line->tone != TONE_PLAIN;
    buffer_format(&page->text, "%s%s%s%*s", painted ? tone_code(line->tone) : "", line->text,
                  painted ? tone_code(TONE_PLAIN) : "", MAXIMUM(columns - width_of(line->text), 0),
                  "");
}

static void end_line(Page *page) {
    while (page->text.length && page->text.bytes[page->text.length - 1] == ' ')
        page->text.length--;
    buffer_append_byte(&page->text, '\n');
}

static void append_paragraph(Page *page, int margin, const char *prefix, const char *text,
                             Tone tone) {
    List lines = wrap(page->arena, prefix, text, page->style.columns - margin, tone);
    for (int i = 0; i < lines.count; i++) {
        buffer_format(&page->text, "%*s", margin, "");
        append_line(page, lines.items[i], 0);
        end_line(page);
    }
}

static void add_part(Arena *arena, List *cell, List lines) {
    int left_out = lines.count - LINES_OF_A_VALUE;
    if (left_out > 1) {
        lines.count = LINES_OF_A_VALUE + 1;
        ((Line *)list_last(lines))->text = arena_format(arena, "… %d more lines", left_out);
    }
    list_append_all(arena, cell, lines);
}

static List event_cell(Arena *arena, const Event *event, int columns) {
    const char *sql = event->kind == EVENT_RESUMES ? "(goes on)" : wording_sql(arena, event);
    if (event->name)
        sql = arena_format(arena, "%s: %s", event->name, sql ? sql : "");
    List cell = {0};
    add_part(arena, &cell, wrap(arena, "", sql, columns, TONE_PLAIN));
    if (event->kind != EVENT_RESUMES) {
        add_part(arena, &cell,
                 wrap(arena, "  -- ", wording_parameters(arena, event), columns, TONE_FAINT));
        add_part(arena, &cell, wrap(arena, "  -- ", event->source, columns, TONE_FAINT));
    }
    add_part(arena, &cell, wrap(arena, "  … ", wording_wait(arena, event), columns, TONE_WAITING));
    add_part(arena, &cell, wrap(arena, "  → ", event->result, columns, TONE_LABEL));
    add_part(arena, &cell, wrap(arena, "  → ", wording_error(arena, event), columns, TONE_ERROR));
    return cell;
}

static List lane_cell(Arena *arena, const Lane *lane, int columns) {
    List cell = wrap(arena, "", lane->name, columns, TONE_STRONG);
    add_part(arena, &cell, wrap(arena, "", lane->detail, columns, TONE_FAINT));
    return cell;
}

static void append_row(Page *page, const char *number, const List *cells, const int *widths,
                       int count) {
    int height = 1;
    for (int i = 0; i < count; i++)
        height = MAXIMUM(height, cells[i].count);
    for (int row = 0; row < height; row++) {
        buffer_format(&page->text, "%*s", NUMBER_COLUMNS, row == 0 ? number : "");
        for (int i = 0; i < count; i++) {
            buffer_append_string(&page->text, " │ ");
            append_line(page, row < cells[i].count ? cells[i].items[row] : &(Line){""}, widths[i]);
        }
        end_line(page);
    }
}

static void append_rule(Page *page, const int *widths, int count) {
    buffer_format(&page->text, "%*s────", MARGIN, "");
    for (int i = 0; i < count; i++) {
        buffer_append_string(&page->text, "┼");
        for (int column = i == count - 1; column < widths[i] + 2; column++)
            buffer_append_string(&page->text, "─");
    }
    end_line(page);
}

static const char *step_number(Arena *arena, const Finding *finding, int index) {
    bool marked = wording_stands_out(finding, finding->events.items[index]);
    return arena_format(arena, "%s%d", marked ? "*" : "", index + 1);
}

static int widest_line(List lines, int at_least) {
    for (int i = 0; i < lines.count; i++)
        at_least = MAXIMUM(at_least, width_of(((const Line *)lines.items[i])->text));
    return at_least;
}

static void append_side_by_side(Page *page, const Finding *finding, int columns) {
    Arena *arena = page->arena;
    int count = finding->lanes.count, *widths = ARENA_ARRAY(arena, int, count);
    List *headings = ARENA_ARRAY(arena, List, count);
    List *cells = ARENA_ARRAY(arena, List, finding->events.count);
    for (int i = 0; i < count; i++) {
        headings[i] = lane_cell(arena, finding->lanes.items[i], columns);
        widths[i] = widest_line(headings[i], 0);
    }
    for (int i = 0; i < finding->events.count; i++) {
        const Event *event = finding->events.items[i];
        cells[i] = event_cell(arena, event, columns);
        widths[event->lane] = widest_line(cells[i], widths[event->lane]);
    }
    append_row(page, "", headings, widths, count);
    append_rule(page, widths, count);
    for (int i = 0; i < finding->events.count; i++) {
        List *row = ARENA_ARRAY(arena, List, count);
        row[((const Event *)finding->events.items[i])->lane] = cells[i];
        append_row(page, step_number(arena, finding, i), row, widths, count);
    }
}

static void append_labelled(Page *page, const Finding *finding) {
    Arena *arena = page->arena;
    int widths[2] = {0};
    for (int i = 0; i < finding->lanes.count; i++) {
        const Lane *lane = finding->lanes.items[i];
        const char *name = wording_clip(arena, lane->name, LABEL_COLUMNS);
        widths[0] = MAXIMUM(widths[0], width_of(name));
        append_paragraph(page, MARGIN, arena_format(arena, "%s: ", name), lane->detail, TONE_FAINT);
    }
    int columns = page->style.columns - NUMBER_COLUMNS - 2 * RULE_COLUMNS - widths[0];
    for (int i = 0; i < finding->events.count; i++) {
        const Event *event = finding->events.items[i];
        Line name = {wording_clip(arena, wording_lane(finding, event->lane), LABEL_COLUMNS),
                     TONE_STRONG};
        List cells[] = {list_of(arena, &name), event_cell(arena, event, columns)};
        append_row(page, step_number(arena, finding, i), cells, widths, 2);
    }
}

static void append_timeline(Page *page, const Finding *finding) {
    if (finding->events.count == 0)
        return;
    end_line(page);
    int columns = (page->style.columns - NUMBER_COLUMNS) / finding->lanes.count - RULE_COLUMNS;
    if (columns >= NARROWEST_LANE)
        append_side_by_side(page, finding, columns);
    else
        append_labelled(page, finding);
}

static void append_edge(Page *page, const Finding *finding, const Edge *edge) {
    Arena *arena = page->arena;
    const char *place = wording_place(arena, edge);
    const char *arrow =
        arena_format(arena, "%s ─%s→ %s%s%s", wording_lane(finding, edge->from_lane),
                     wording_edge_kind(edge->kind), wording_lane(finding, edge->to_lane),
                     place ? " on " : "", place ? place : "");
    append_paragraph(page, MARGIN, "", arrow, TONE_STRONG);
    append_paragraph(page, MARGIN, "  ", wording_edge(arena, finding, edge), TONE_PLAIN);
}

static void append_difference(Page *page, const Difference *difference) {
    append_paragraph(page, MARGIN, "", difference->subject, TONE_STRONG);
    append_paragraph(page, MARGIN, "  found:  ", difference->found, TONE_PLAIN);
    append_paragraph(page, MARGIN, "  serial: ", difference->serial, TONE_PLAIN);
}

static void append_heading(Page *page, const Finding *finding, int number) {
    List tags = wording_tags(page->arena, finding);
    Buffer heading = {.arena = page->arena};
    buffer_append_string(&heading, finding->title ? finding->title : "finding");
    for (int i = 0; i < tags.count; i++)
        buffer_format(&heading, "%s%s%s", i ? ", " : " (", (const char *)tags.items[i],
                      i == tags.count - 1 ? ")" : "");
    append_paragraph(page, 0, arena_format(page->arena, "%d. ", number), buffer_string(&heading),
                     TONE_ERROR);
    append_paragraph(page, MARGIN, "", finding->description, TONE_PLAIN);
}

/* Leaves one empty line, unless nothing has been written. */
static void separate(Page *page) {
    const Buffer *text = &page->text;
    if (text->length > 1 && text->bytes[text->length - 2] != '\n')
        end_line(page);
}

static void append_finding(Page *page, const Finding *finding, int number) {
    separate(page);
    append_heading(page, finding, number);
    append_timeline(page, finding);
    separate(page);
    for (int i = 0; i < finding->edges.count; i++)
        append_edge(page, finding, finding->edges.items[i]);
    separate(page);
    for (int i = 0; i < finding->differences.count; i++)
        append_difference(page, finding->differences.items[i]);
    separate(page);
    append_paragraph(page, MARGIN, "cure: ", finding->cure, TONE_PLAIN);
    for (int i = 0; i < finding->notes.count; i++)
        append_paragraph(page, MARGIN, "note: ", finding->notes.items[i], TONE_PLAIN);
    if (finding->spec_path) /* Not wrapped, so that it can be copied. */
        buffer_format(&page->text, "%*ssaved: %s\n", MARGIN, "",
                      wording_printable(page->arena, finding->spec_path));
    append_paragraph(page, MARGIN, "fingerprint: ", finding->fingerprint, TONE_FAINT);
    separate(page);
}

char *report_format_text(Arena *arena, const Report *report, TextStyle style) {
    Page page = {arena, {.arena = arena}, style};
    for (int i = 0; i < report->findings.count; i++)
        append_finding(&page, report->findings.items[i], i + 1);
    for (int i = 0; i < report->facts.count; i++) {
        const Fact *fact = report->facts.items[i];
        const char *name = arena_format(arena, "%s: ", wording_printable(arena, fact->name));
        append_paragraph(&page, 0, name, fact->value, TONE_PLAIN);
    }
    for (int i = 0; i < report->notes.count; i++)
        append_paragraph(&page, 0, "note: ", report->notes.items[i], TONE_PLAIN);
    if (report->verdict)
        buffer_format(&page.text, "verdict: %s\n", wording_printable(arena, report->verdict));
    return buffer_string(&page.text);
}
