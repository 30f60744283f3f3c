/* cli/report/finding.h: what the watcher, the explorer and the race finder have to tell.
 *
 * This is plain data in an arena, and cli/report/output.h shows it. Any text may be NULL, and any
 * list empty: that part is then left out. Text may hold any bytes, since each format escapes it. */
#pragma once
#include "base/list.h"

/* A transaction or connection: one column of the timeline. */
typedef struct Lane {
    const char *name;   /* Short: "T1", or a spec's session. */
    const char *detail; /* Its application, protocol or the like. */
} Lane;

/* A statement that blocks is two events: one where it is sent, and one where it ends. */
typedef enum EventKind { EVENT_RUNS, EVENT_WAITS, EVENT_RESUMES } EventKind;

typedef struct Event {
    EventKind kind;
    int lane;         /* An index into the finding's lanes. */
    const char *name; /* A spec's name for the step. */
    const char *sql;
    List parameters;              /* Of text, from $1 on. NULL is SQL's null. */
    const char *source;           /* Where the application sent it from. */
    const char *waits_for;        /* For EVENT_WAITS: the lanes in its way, by name. */
    const char *result;           /* A tag, or rows as "id = 1, balance = 100". */
    const char *sqlstate, *error; /* In place of a result. */
    bool is_culprit;              /* Stands out. The ends of an edge do so in any case. */
} Event;

/* The first lane must come before the second in any serial order or, in a deadlock, waits for it.
 */
typedef enum EdgeKind { EDGE_WRITE_WRITE, EDGE_WRITE_READ, EDGE_READ_WRITE, EDGE_WAITS } EdgeKind;

typedef struct Edge {
    EdgeKind kind;
    int from_lane, to_lane;
    const Event *from, *to; /* Among the finding's events, or NULL if not known. */
    bool is_predicate;      /* The read was of a condition, not of one row. */
    const char *table, *key;
} Edge;

/* One thing that no serial order gives. */
typedef struct Difference {
    const char *subject; /* "table accounts", "step s1_read" */
    const char *found, *serial;
} Difference;

typedef struct Finding {
    const char *title;       /* One line: "lost update on accounts". */
    const char *class_name;  /* "lost update", "deadlock" */
    const char *adya;        /* "G-single" */
    const char *rank;        /* "likely", "possible" */
    const char *fingerprint; /* The same on every run that finds it. */
    int64_t times_seen;      /* Zero if not counted. */
    const char *description; /* Sentences. */
    List lanes;              /* Of Lane. */
    List events;             /* Of Event, in the order in which they happened. */
    List edges;              /* Of Edge, in order round the cycle. */
    List differences;        /* Of Difference. */
    const char *cure;        /* Sentences. */
    const char *spec_path;   /* Where a spec that reproduces it was saved. */
    List notes;              /* Of sentences. */
} Finding;

/* A figure or setting of the whole run. */
typedef struct Fact {
    const char *name, *value; /* "interleavings", "20" */
} Fact;

typedef struct Report {
    const char *tool;    /* "weft explore" */
    const char *subject; /* The spec's path or the command. */
    List facts;          /* Of Fact. */
    List findings;       /* Of Finding, the gravest first. */
    List notes;          /* Of sentences: what was left out, sampled or dropped. */
    const char *verdict; /* The text's last line is "verdict: " and this. */
} Report;

/* These append and return the new item, for the caller to fill in the rest. They copy text. */
Finding *report_add_finding(Arena *arena, Report *report, const char *title);
void report_add_fact(Arena *arena, Report *report, const char *name, const char *value);
int finding_add_lane(Arena *arena, Finding *finding, const char *name, const char *detail);
/* Comments in sqlcommenter's format are moved from the SQL to the event's source. */
Event *finding_add_event(Arena *arena, Finding *finding, int lane, const char *sql);
Edge *finding_add_edge(Arena *arena, Finding *finding, Edge edge);
void finding_add_difference(Arena *arena, Finding *finding, Difference difference);
