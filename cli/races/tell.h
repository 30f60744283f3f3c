/* cli/races/tell.h: a race as a finding, and as a spec. */
#pragma once
#include "cli/races/rank.h"
#include "cli/report/finding.h"

/* It depends on the kind, the table and column, and the patterns of the statements at fault. */
char *race_fingerprint(Arena *arena, const Race *race);
/* The finding keeps nothing of the play's. */
Finding *race_tell(Arena *arena, Report *report, const Race *race);

/* The comment heads it. */
char *race_spec(Arena *arena, const Replay *replay, const Race *race, const char *comment);
