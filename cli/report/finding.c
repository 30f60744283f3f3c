#include "cli/report/finding.h"

#include "cli/report/pattern.h"

Finding *report_add_finding(Arena *arena, Report *report, const char *title) {
    Finding *finding = ARENA_NEW(arena, Finding);
    finding->title = arena_copy_string(arena, title);
    list_append(arena, &report->findings, finding);
    return finding;
}

void report_add_fact(Arena *arena, Report *report, const char *name, const char *value) {
    Fact fact = {arena_copy_string(arena, name), arena_copy_string(arena, value)};
    list_append(arena, &report->facts, arena_copy(arena, &fact, sizeof fact));
}

int finding_add_lane(Arena *arena, Finding *finding, const char *name, const char *detail) {
    Lane lane = {arena_copy_string(arena, name), arena_copy_string(arena, detail)};
    list_append(arena, &finding->lanes, arena_copy(arena, &lane, sizeof lane));
    return finding->lanes.count - 1;
}

Event *finding_add_event(Arena *arena, Finding *finding, int lane, const char *sql) {
    Event *event = ARENA_NEW(arena, Event);
    event->lane = lane;
    if (sql)
        event->sql = pattern_split_source(arena, sql, &event->source);
    list_append(arena, &finding->events, event);
    return event;
}

Edge *finding_add_edge(Arena *arena, Finding *finding, Edge edge) {
    edge.table = arena_copy_string(arena, edge.table);
    edge.key = arena_copy_string(arena, edge.key);
    list_append(arena, &finding->edges, arena_copy(arena, &edge, sizeof edge));
    return list_last(finding->edges);
}

void finding_add_difference(Arena *arena, Finding *finding, Difference difference) {
    Difference copy = {arena_copy_string(arena, difference.subject),
                       arena_copy_string(arena, difference.found),
                       arena_copy_string(arena, difference.serial)};
    list_append(arena, &finding->differences, arena_copy(arena, &copy, sizeof copy));
}
