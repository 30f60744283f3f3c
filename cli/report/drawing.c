/* cli/report/drawing.c: the page's pictures, in SVG. */
#include <math.h>

#include "cli/report/markup.h"
#include "cli/report/wording.h"

/* Lengths are in pixels, and widths of text in characters. */
enum {
    NODE_RADIUS = 32,
    BADGE_RADIUS = 10,
    RING_RADIUS_PER_NODE = 24,
    SMALLEST_RING_RADIUS = 110,
    LABEL_ROOM = 160,
    LABEL_LINE_HEIGHT = 15,
    NAME_COLUMNS = 7,
    LABEL_COLUMNS = 22,
};

typedef struct Point {
    double x, y;
} Point;

typedef struct Ring {
    Point *centers; /* By lane, around the origin. */
    List lanes;     /* Of Lane: those on the ring, clockwise. */
    double radius;
} Ring;

void markup_arrowheads(Buffer *page) {
    buffer_append_string(page, "<svg class='definitions' aria-hidden='true'><defs>");
    for (EdgeKind kind = EDGE_WRITE_WRITE; kind <= EDGE_WAITS; kind++)
        buffer_format(page,
                      "<marker id='head-%s' class='%s' viewBox='0 0 10 10' refX='8' refY='5' "
                      "markerWidth='5.5' markerHeight='5.5' orient='auto'>"
                      "<path d='M0 0L10 5L0 10z'/></marker>",
                      wording_edge_kind(kind), wording_edge_kind(kind));
    buffer_append_string(page, "</defs></svg>\n");
}

/* The unit is empty for pixels, or a percent sign. */
static void append_badge(Buffer *page, Point at, const char *unit, int edge_index) {
    buffer_format(page,
                  "<circle class='badge' cx='%.1f%s' cy='%.1f%s' r='%d'/>"
                  "<text class='letter' x='%.1f%s' y='%.1f%s'>&#%d;</text>",
                  at.x, unit, at.y, unit, BADGE_RADIUS, at.x, unit, at.y, unit,
                  markup_edge_letter(edge_index));
}

static Point between(Point from, Point to, double share) {
    return (Point){from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share};
}

/* The picture fills the grid from one event's row to the other's and is drawn in percentages, so
 * it follows the text however that wraps, with no script. Every other arrow is set lower, lest it
 * cover the one that it answers. */
void markup_timeline_arrow(Buffer *page, const Finding *finding, int edge_index) {
    const Edge *edge = finding->edges.items[edge_index];
    int from = wording_event_number(finding, edge->from);
    int to = wording_event_number(finding, edge->to);
    if (!from || !to || edge->from_lane == edge->to_lane)
        return;
    Point start = {edge->from_lane < edge->to_lane ? 0 : 100, from < to ? 0 : 100};
    Point end = {100 - start.x, 100 - start.y};
    const char *kind = wording_edge_kind(edge->kind);
    buffer_format(page,
                  "<svg class='arrow %s%s' aria-hidden='true' style='grid-area:%d/%d/%d/%d'>"
                  "<line x1='%.0f%%' y1='%.0f%%' x2='%.0f%%' y2='%.0f%%' "
                  "marker-end='url(#head-%s)'/>",
                  kind, edge_index % 2 ? " lower" : "", markup_event_row(MINIMUM(from, to)),
                  markup_lane_column(MINIMUM(edge->from_lane, edge->to_lane)) + 1,
                  markup_event_row(MAXIMUM(from, to)),
                  markup_lane_column(MAXIMUM(edge->from_lane, edge->to_lane)), start.x, start.y,
                  end.x, end.y, kind);
    append_badge(page, between(start, end, 0.25), "%", edge_index);
    buffer_append_string(page, "</svg>\n");
}

static Ring lay_out(Arena *arena, const Finding *finding) {
    Ring ring = {.centers = ARENA_ARRAY(arena, Point, finding->lanes.count)};
    for (int i = 0; i < 2 * finding->edges.count; i++) {
        const Edge *edge = finding->edges.items[i / 2];
        const Lane *lane = finding->lanes.items[i % 2 ? edge->to_lane : edge->from_lane];
        if (list_find(ring.lanes, lane) < 0)
            list_append(arena, &ring.lanes, lane);
    }
    int count = ring.lanes.count;
    ring.radius = MAXIMUM(SMALLEST_RING_RADIUS, RING_RADIUS_PER_NODE * count);
    for (int i = 0; i < count; i++) {
        double angle = (count == 2 ? M_PI : -M_PI_2) + 2 * M_PI * i / count;
        ring.centers[list_find(finding->lanes, ring.lanes.items[i])] =
            (Point){ring.radius * cos(angle), ring.radius * sin(angle)};
    }
    return ring;
}

static Point step_toward(Point from, Point to, double length) {
    return between(from, to, length / hypot(to.x - from.x, to.y - from.y));
}

/* Beside the badge, on the side that `outward` points to. */
static void append_label(Buffer *page, const Edge *edge, Point badge, Point outward) {
    const char *kind = wording_edge_kind(edge->kind);
    const char *lines[] = {
        edge->table ? arena_format(page->arena, "%s %s", kind, edge->table) : kind, edge->key};
    int count = edge->key && *edge->key ? 2 : 1;
    bool sideways = fabs(outward.x) > 0.3;
    double x = badge.x + (sideways ? copysign(BADGE_RADIUS + 8, outward.x) : 0);
    double y = badge.y + outward.y * (BADGE_RADIUS + 4 + count * LABEL_LINE_HEIGHT / 2.0);
    const char *anchor = !sideways ? "middle" : outward.x > 0 ? "start" : "end";
    for (int i = 0; i < count; i++)
        buffer_format(
            page, "<text class='%s' x='%.1f' y='%.1f' text-anchor='%s'>%s</text>",
            i ? "key" : "place", x, y + (i - (count - 1) / 2.0) * LABEL_LINE_HEIGHT, anchor,
            markup_escape(page->arena, wording_clip(page->arena, lines[i], LABEL_COLUMNS)));
}

/* A curve that bows to its left, which on a clockwise ring is outward. */
static void append_curve(Buffer *page, const Ring *ring, const Edge *edge, int edge_index) {
    Point from = ring->centers[edge->from_lane], to = ring->centers[edge->to_lane];
    double length = hypot(to.x - from.x, to.y - from.y);
    Point outward = {(to.y - from.y) / length, (from.x - to.x) / length};
    Point middle = between(from, to, 0.5);
    double bow = length * 0.8 / ring->lanes.count;
    Point control = {middle.x + outward.x * bow, middle.y + outward.y * bow};
    Point start = step_toward(from, control, NODE_RADIUS + 2);
    Point end = step_toward(to, control, NODE_RADIUS + 5);
    Point apex = between(between(start, end, 0.5), control, 0.5);
    const char *kind = wording_edge_kind(edge->kind);
    buffer_format(page,
                  "<g class='%s'><path d='M%.1f %.1fQ%.1f %.1f %.1f %.1f' "
                  "marker-end='url(#head-%s)'/>",
                  kind, start.x, start.y, control.x, control.y, end.x, end.y, kind);
    append_badge(page, apex, "", edge_index);
    append_label(page, edge, apex, outward);
    buffer_append_string(page, "</g>\n");
}

static void append_node(Buffer *page, const Finding *finding, int lane, Point center) {
    const char *name = wording_clip(page->arena, wording_lane(finding, lane), NAME_COLUMNS);
    buffer_format(page,
                  "<g class='node lane%d'><circle cx='%.1f' cy='%.1f' r='%d'/>"
                  "<text x='%.1f' y='%.1f'>%s</text></g>\n",
                  markup_lane_colour(lane), center.x, center.y, NODE_RADIUS, center.x, center.y,
                  markup_escape(page->arena, name));
}

void markup_cycle(Buffer *page, const Finding *finding) {
    Ring ring = lay_out(page->arena, finding);
    bool is_flat = ring.lanes.count == 2;
    double half_width = ring.radius + (is_flat ? NODE_RADIUS + 8 : LABEL_ROOM);
    double half_height = is_flat ? ring.radius : ring.radius + NODE_RADIUS + 16;
    buffer_format(page,
                  "<svg class='cycle' role='img' aria-label='The cycle, as listed beside it' "
                  "width='%.0f' viewBox='%.0f %.0f %.0f %.0f'>\n",
                  2 * half_width, -half_width, -half_height, 2 * half_width, 2 * half_height);
    for (int i = 0; i < finding->edges.count; i++) {
        const Edge *edge = finding->edges.items[i];
        if (edge->from_lane != edge->to_lane)
            append_curve(page, &ring, edge, i);
    }
    for (int i = 0; i < ring.lanes.count; i++) {
        int lane = list_find(finding->lanes, ring.lanes.items[i]);
        append_node(page, finding, lane, ring.centers[lane]);
    }
    buffer_append_string(page, "</svg>\n");
}
