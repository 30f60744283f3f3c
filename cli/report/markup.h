/* cli/report/markup.h: the parts of the page that its files share.
 *
 * Text from a report reaches the page through markup_escape alone, and only as an element's
 * content. Attributes hold nothing but our own words and numbers. */
#pragma once
#include "base/buffer.h"
#include "cli/report/finding.h"

extern const char markup_style_sheet[];

/* NULL gives the empty text. */
char *markup_escape(Arena *arena, const char *text);
/* The element with this text in it, or nothing for NULL. The class may be NULL. */
void markup_element(Buffer *page, const char *tag, const char *class_name, const char *text);

/* The arrowheads that the two drawings refer to. A page has them once. */
void markup_arrowheads(Buffer *page);
/* A finding's lanes in a ring, with its edges between them. */
void markup_cycle(Buffer *page, const Finding *finding);
/* An edge as an arrow over the timeline's grid, if both its ends are known. */
void markup_timeline_arrow(Buffer *page, const Finding *finding, int edge_index);

/* Lanes take their colours in turn. */
static inline int markup_lane_colour(int lane) {
    return lane % 6;
}

/* A code point. Edges have Greek letters, since steps have numbers and lanes often Latin letters.
 */
static inline int markup_edge_letter(int edge_index) {
    return 0x3B1 + edge_index % 25;
}

/* The timeline's grid has a heading and then a row for each event. Its columns are the step numbers
 * and then the lanes, with a gutter for arrows between each two. */
static inline int markup_lane_column(int lane) {
    return 2 + 2 * lane;
}

static inline int markup_event_row(int event_number) {
    return 1 + event_number;
}
