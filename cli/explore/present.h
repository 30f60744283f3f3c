/* cli/explore/present.h: histories and their flaws, in the model that every report shares. */
#pragma once
#include "cli/explore/search.h"
#include "cli/report/finding.h"

/* Gives the finding a lane for each actor that took a step, and an event for each sending and each
 * end of a wait. Returns each move's first event, by its action's id. */
Event **present_timeline(Arena *arena, Finding *finding, const History *history);
/* Adds an edge for each wait in the deadlock that ended the move. */
void present_deadlock(Arena *arena, Finding *finding, Event **events, const Move *victim);

/* Its first rows, its tag or its error. */
const char *present_ending(Arena *arena, const Move *move);

Finding *present_group(Arena *arena, Report *report, Stage *stage, const Group *group);
/* The finding in a few lines of plain text, for the head of a saved spec. */
char *present_summary(Arena *arena, const Finding *finding);

/* "safe", or those of "anomaly", "deadlock" and "error" that were found. */
char *present_verdict(Arena *arena, const Search *search);
