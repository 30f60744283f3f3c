/* cli/report/html.c: a report as one web page. */
#include "cli/report/markup.h"
#include "cli/report/output.h"
#include "cli/report/wording.h"

/* The policy is a second line of defence: the page can load and run nothing. */
static const char prologue[] =
    "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
    "<meta http-equiv='Content-Security-Policy' "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
    "<meta name='generator' content='weft " WEFT_VERSION "'>\n";

char *markup_escape(Arena *arena, const char *text) {
    Buffer escaped = {.arena = arena};
    for (text = wording_printable(arena, text); *text; text++) {
        if (strchr("<>&\"'", *text))
            buffer_format(&escaped, "&#%d;", *text);
        else
            buffer_append_byte(&escaped, *text);
    }
    return buffer_string(&escaped);
}

void markup_element(Buffer *page, const char *tag, const char *class_name, const char *text) {
    if (!text || !*text)
        return;
    buffer_format(page, class_name ? "<%s class='%s'" : "<%s", tag, class_name);
    buffer_format(page, ">%s</%s>\n", markup_escape(page->arena, text), tag);
}

static void append_list(Buffer *page, const char *class_name, List texts) {
    if (texts.count == 0)
        return;
    buffer_format(page, "<ul class='%s'>\n", class_name);
    for (int i = 0; i < texts.count; i++)
        markup_element(page, "li", NULL, texts.items[i]);
    buffer_append_string(page, "</ul>\n");
}

static void append_lane(Buffer *page, const Finding *finding, int index) {
    const Lane *lane = finding->lanes.items[index];
    int colour = markup_lane_colour(index), column = markup_lane_column(index);
    buffer_format(page,
                  "<div class='track lane%d' style='grid-area:1/%d/%d'></div>\n"
                  "<div class='lane lane%d' style='grid-area:1/%d'>",
                  colour, column, markup_event_row(finding->events.count + 1), colour, column);
    markup_element(page, "strong", NULL, lane->name);
    markup_element(page, "span", NULL, lane->detail);
    buffer_append_string(page, "</div>\n");
}

/* A bar down the lane, as far as its next event. */
static void append_wait(Buffer *page, const Finding *finding, int index) {
    int lane = ((const Event *)finding->events.items[index])->lane, end = index + 1;
    while (end < finding->events.count && ((const Event *)finding->events.items[end])->lane != lane)
        end++;
    if (end > index + 1)
        buffer_format(page, "<div class='waiting' style='grid-area:%d/%d/%d'></div>\n",
                      markup_event_row(index + 2), markup_lane_column(lane),
                      markup_event_row(end + 1));
}

static void append_event(Buffer *page, const Finding *finding, int index) {
    Arena *arena = page->arena;
    const Event *event = finding->events.items[index];
    int row = markup_event_row(index + 1);
    buffer_format(page,
                  "<div class='number' style='grid-area:%d/1'>%d</div>\n"
                  "<div class='step lane%d%s' style='grid-area:%d/%d'>",
                  row, index + 1, markup_lane_colour(event->lane),
                  wording_stands_out(finding, event) ? " culprit" : "", row,
                  markup_lane_column(event->lane));
    markup_element(page, "span", "spoken", wording_lane(finding, event->lane));
    markup_element(page, "div", "name", event->name);
    if (event->kind == EVENT_RESUMES) {
        markup_element(page, "div", "aside", "goes on");
    } else {
        markup_element(page, "pre", "sql", wording_sql(arena, event));
        markup_element(page, "pre", "aside", wording_parameters(arena, event));
        markup_element(page, "div", "aside source", event->source);
    }
    markup_element(page, "div", "wait", wording_wait(arena, event));
    markup_element(page, "pre", "result", event->result);
    markup_element(page, "pre", "error", wording_error(arena, event));
    buffer_append_string(page, "</div>\n");
    if (event->kind == EVENT_WAITS)
        append_wait(page, finding, index);
}

static void append_timeline(Buffer *page, const Finding *finding) {
    if (finding->events.count == 0)
        return;
    buffer_append_string(page, "<h3>Timeline</h3>\n<div class='scroll'><div class='timeline' "
                               "style='grid-template-columns:2rem");
    for (int i = 0; i < finding->lanes.count; i++)
        buffer_format(page, "%s var(--lane-width)", i ? " var(--gutter)" : "");
    buffer_append_string(page, "'>\n");
    for (int i = 0; i < finding->lanes.count; i++)
        append_lane(page, finding, i);
    for (int i = 0; i < finding->events.count; i++)
        append_event(page, finding, i);
    for (int i = 0; i < finding->edges.count; i++)
        markup_timeline_arrow(page, finding, i);
    buffer_append_string(page, "</div></div>\n");
}

static void append_edges(Buffer *page, const Finding *finding) {
    if (finding->edges.count == 0)
        return;
    bool is_deadlock = ((const Edge *)finding->edges.items[0])->kind == EDGE_WAITS;
    markup_element(page, "h3", NULL, is_deadlock ? "Who waits for whom" : "Dependencies");
    buffer_append_string(page, "<div class='dependencies'>\n");
    markup_cycle(page, finding);
    buffer_append_string(page, "<ol class='edges'>\n");
    for (int i = 0; i < finding->edges.count; i++) {
        const Edge *edge = finding->edges.items[i];
        buffer_format(page, "<li class='%s'><span class='badge'>&#%d;</span>",
                      wording_edge_kind(edge->kind), markup_edge_letter(i));
        markup_element(page, "code", NULL, wording_place(page->arena, edge));
        markup_element(page, "div", NULL, wording_edge(page->arena, finding, edge));
        buffer_append_string(page, "</li>\n");
    }
    buffer_append_string(page, "</ol></div>\n");
}

static void append_differences(Buffer *page, List differences) {
    if (differences.count == 0)
        return;
    buffer_append_string(page, "<h3>What differs</h3>\n<table class='differences'>\n"
                               "<tr><td></td><th>Found</th><th>In a serial order</th></tr>\n");
    for (int i = 0; i < differences.count; i++) {
        const Difference *difference = differences.items[i];
        buffer_format(page, "<tr><th>%s</th><td class='found'>%s</td><td>%s</td></tr>\n",
                      markup_escape(page->arena, difference->subject),
                      markup_escape(page->arena, difference->found),
                      markup_escape(page->arena, difference->serial));
    }
    buffer_append_string(page, "</table>\n");
}

static void append_fact(Buffer *page, const char *name, const char *value) {
    if (value)
        buffer_format(page, "<div><dt>%s</dt><dd>%s</dd></div>\n", markup_escape(page->arena, name),
                      markup_escape(page->arena, value));
}

static void append_finding(Buffer *page, const Finding *finding, int number) {
    buffer_format(page, "<section id='finding-%d'>\n<h2><span>%d</span> %s</h2>\n", number, number,
                  markup_escape(page->arena, finding->title));
    append_list(page, "tags", wording_tags(page->arena, finding));
    markup_element(page, "p", NULL, finding->description);
    append_timeline(page, finding);
    append_edges(page, finding);
    append_differences(page, finding->differences);
    markup_element(page, "h3", NULL, finding->cure ? "Cure" : NULL);
    markup_element(page, "p", "cure", finding->cure);
    append_list(page, "notes", finding->notes);
    buffer_append_string(page, "<dl>\n");
    append_fact(page, "saved spec", finding->spec_path);
    append_fact(page, "fingerprint", finding->fingerprint);
    buffer_append_string(page, "</dl>\n</section>\n");
}

static void append_contents(Buffer *page, List findings) {
    if (findings.count < 2)
        return;
    buffer_append_string(page, "<nav><ol>\n");
    for (int i = 0; i < findings.count; i++)
        buffer_format(page, "<li><a href='#finding-%d'>%s</a></li>\n", i + 1,
                      markup_escape(page->arena, ((const Finding *)findings.items[i])->title));
    buffer_append_string(page, "</ol></nav>\n");
}

static void append_header(Buffer *page, const Report *report) {
    buffer_append_string(page, "<header>\n");
    markup_element(page, "div", "tool", report->tool);
    markup_element(page, "h1", NULL, report->subject);
    markup_element(page, "div", report->findings.count ? "verdict" : "verdict clean",
                   report->verdict);
    buffer_append_string(page, "<dl>\n");
    for (int i = 0; i < report->facts.count; i++) {
        const Fact *fact = report->facts.items[i];
        append_fact(page, fact->name, fact->value);
    }
    buffer_append_string(page, "</dl>\n");
    append_list(page, "notes", report->notes);
    append_contents(page, report->findings);
    buffer_append_string(page, "</header>\n");
}

char *report_format_html(Arena *arena, const Report *report) {
    Buffer page = {.arena = arena};
    buffer_format(&page, "%s<title>%s: %s</title>\n<style>\n%s</style>\n</head>\n<body>\n",
                  prologue, markup_escape(arena, report->tool),
                  markup_escape(arena, report->subject), markup_style_sheet);
    markup_arrowheads(&page);
    append_header(&page, report);
    buffer_append_string(&page, "<main>\n");
    for (int i = 0; i < report->findings.count; i++)
        append_finding(&page, report->findings.items[i], i + 1);
    buffer_append_string(&page, "</main>\n</body>\n</html>\n");
    return buffer_string(&page);
}
