/* cli/explore/exploration.h: one search of a spec, as weft explore runs it: with its progress on
 * standard error, and an eye on whether the verdict means anything. */
#pragma once
#include "cli/explore/lockstep.h"
#include "cli/explore/program.h"
#include "cli/explore/search.h"
#include "cli/progress.h"
#include "cli/report/finding.h"

typedef struct Plan {
    Address address;
    Lockstep *lockstep; /* NULL unless the server is private. */
    const Spec *spec;
    const char *preamble, *label; /* Either may be NULL. The label heads the progress. */
    bool requests, sequence_order;
    SearchOptions search;
    const char *fatal_sqlstate; /* May be NULL. A step that fails with it ends the search. */
} Plan;

typedef struct Exploration {
    Plan plan;
    Program *program;
    Judge *judge;
    Search *search;
    int64_t seen, retried; /* Interleavings, and those in which something needs a retry. */
    struct Tally *tallies; /* By the action's id. */
    Progress *progress;
} Exploration;

/* Raises if the spec cannot be played, which includes a step that is never valid SQL. */
Exploration *exploration_run(Arena *arena, const Plan *plan);
/* Adds what was played, and the notes that qualify the verdict. */
void exploration_describe(Arena *arena, const Exploration *exploration, Report *report);
