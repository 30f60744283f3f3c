/* types/time/tzdata.h: the system's time zone files, in the TZif format of RFC 8536.
 *
 * The folder is listed once, when a zone is first asked for, and only listed files are ever opened.
 * A history is loaded on first use, never changes, and lives as long as the process. */
#pragma once
#include "types/time/zone_rule.h"

typedef struct ZoneTransition {
    int64_t second; /* From 2000-01-01 UTC. */
    const ZoneOffset *offset;
} ZoneTransition;

typedef struct ZoneHistory {
    const char *name;
    const ZoneOffset *first_offset;
    bool has_rule;
    ZoneRule rule; /* For all time after the last transition. */
    size_t transition_count;
    ZoneTransition transitions[];
} ZoneHistory;

/* Ignores case. Gives NULL if there is no such file, or it is not a usable zone. */
const ZoneHistory *tzdata_find(const char *name);
const char *tzdata_name_at(size_t index); /* To list the files: NULL after the last. */

/* Gives NULL if the bytes are malformed or count leap seconds. Free it with memory_free. */
ZoneHistory *tzdata_parse(const char *bytes, size_t length);

const ZoneOffset *zone_history_offset_at(const ZoneHistory *history, int64_t second);
/* What an abbreviation meant when it was last used by that time, or else when it was first used. */
const ZoneOffset *zone_history_meaning(const ZoneHistory *history, const char *abbreviation,
                                       int64_t second);
