/* tests/report/sample.c: prints reports for the tests of their formats.
 *
 * Usage: sample html|json|COLUMNS SOURCE ARGUMENT, where the source is one of:
 *   ring COUNT     so many lanes in a cycle
 *   filled TEXT    the text in every place that takes some
 *   empty -        one finding with nothing in it
 *   views SCHEMA   what this copy of the watcher's views holds, on the server that PG* names */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "cli/report/output.h"
#include "cli/report/watch.h"

static void make_ring(Arena *arena, Report *report, int count) {
    Finding *finding = report_add_finding(arena, report, "write skew on doctors");
    *finding = (Finding){finding->title, "write skew", "G2-item", "likely", .times_seen = 3};
    finding->cure = "Lock the rows that the decision rests on, or use SERIALIZABLE.";
    for (int i = 0; i < count; i++) {
        finding_add_lane(arena, finding, error_format("T%d", i + 1), "rota");
        Event *read = finding_add_event(
            arena, finding, i,
            "\n    SELECT on_call\n      FROM doctors\n     WHERE id = $1 /*route='%2Fleave'*/\n");
        read->parameters = list_of(arena, arena_format(arena, "%d", (i + 1) % count));
        read->result = "on_call = t";
    }
    for (int i = 0; i < count; i++) {
        const char *sql = error_format("UPDATE doctors SET on_call = false WHERE id = %d", i);
        finding_add_event(arena, finding, i, sql)->result = "UPDATE 1";
    }
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        finding_add_event(arena, finding, i, "COMMIT");
        finding_add_edge(arena, finding,
                         (Edge){EDGE_READ_WRITE, i, next, finding->events.items[i],
                                finding->events.items[count + next], false, "doctors",
                                error_format("id = %d", next)});
    }
    finding_add_difference(arena, finding,
                           (Difference){"table doctors", "nobody is on call", "one is on call"});
}

static void make_filled(Arena *arena, Report *report, const char *text) {
    List texts = list_of(arena, text);
    *report = (Report){text, text, .notes = texts, .verdict = text};
    report_add_fact(arena, report, text, text);
    Finding *finding = report_add_finding(arena, report, text);
    *finding = (Finding){
        text, text, text, text, text, 1, text, .cure = text, .spec_path = text, .notes = texts};
    for (EventKind kind = EVENT_RUNS; kind <= EVENT_RESUMES; kind++)
        *finding_add_event(arena, finding, 0, NULL) =
            (Event){kind, kind > EVENT_RUNS, text, text, texts, text, text, text, text, text};
    for (int i = 0; i < 2; i++) {
        finding_add_lane(arena, finding, text, text);
        finding_add_edge(arena, finding,
                         (Edge){EDGE_WAITS, i, 1 - i, finding->events.items[i],
                                finding->events.items[1 - i], false, text, text});
    }
    finding_add_difference(arena, finding, (Difference){text, text, text});
}

int main(int count, char **arguments) {
    if (count != 4)
        return EXIT_FAILURE;
    const char *format = arguments[1], *source = arguments[2], *argument = arguments[3];
    Arena *arena = arena_create();
    Report report = {"weft", "sample", .verdict = "anomaly"};
    if (strcmp(source, "ring") == 0)
        make_ring(arena, &report, (int)strtol(argument, NULL, 10));
    else if (strcmp(source, "filled") == 0)
        make_filled(arena, &report, argument);
    else if (strcmp(source, "views") == 0)
        watch_read_findings(arena, connection_open(arena, &(Address){0}, ""), argument, &report);
    else
        report_add_finding(arena, &report, NULL);
    TextStyle style = {.columns = (int)strtol(format, NULL, 10)};
    fputs(style.columns                 ? report_format_text(arena, &report, style)
          : strcmp(format, "json") == 0 ? report_format_json(arena, &report)
                                        : report_format_html(arena, &report),
          stdout);
    arena_destroy(arena);
    return EXIT_SUCCESS;
}
