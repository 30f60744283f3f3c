/* cli/races/hunt.h: weft run --races, from a recording to a report. */
#pragma once
#include "base/hash_map.h"
#include "cli/connection.h"
#include "cli/report/finding.h"

typedef struct HuntOptions {
    int64_t budget_seconds;
    bool lists_possible;
    const char *baseline_path, *save_folder; /* Either may be NULL. */
    bool updates_baseline;
    List settings; /* The server's, each "name=value", which a saved spec names. */
} HuntOptions;

typedef struct Hunt Hunt;

/* Reads the baseline and makes the folder, so that a mistake shows before the command runs. */
Hunt *hunt_prepare(Arena *arena, HuntOptions options);
/* The server has weft.record on. What it has run so far does not count. */
void hunt_begin(Hunt *hunt, const Address *server);
/* Replays what was recorded, and returns how many likely races there are outside the baseline. */
int hunt_finish(Hunt *hunt, Report *report);
