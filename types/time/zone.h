/* types/time/zone.h: time zones, and moving between UTC and their wall clocks.
 *
 * A Zone is a plain value that owns nothing, so the endless names that POSIX's notation allows need
 * no cache. An offset points into the Zone that gave it, or into tzdata. */
#pragma once
#include "types/time/calendar.h"
#include "types/time/tzdata.h"
#include "types/type.h"

enum { ZONE_NAME_BYTES = 256, ZONE_MAX_WRITTEN_HOURS = 15 };

typedef struct Zone {
    const ZoneHistory *history; /* NULL if the rule says it all. */
    const char *abbreviation;   /* If set, the zone is what this meant in the history. */
    ZoneRule rule;
} Zone;

/* For SET TimeZone, which takes a name in any case, a POSIX rule, a number of hours east, or
 * INTERVAL '...'. Gives the spelling to keep in Settings.time_zone, or NULL if it is none.
 * A malformed interval raises its own error. */
const char *zone_canonical_name(Arena *arena, const char *name);

/* The zone of Settings.time_zone, which lives until the thread asks for another. */
const Zone *zone_of_session(const Environment *environment);

Zone zone_fixed(int32_t seconds_east);
bool zone_from_name(const char *name, Zone *zone); /* Of a file, or a POSIX rule. */
bool zone_from_abbreviation(const char *abbreviation, Zone *zone);
/* For AT TIME ZONE and its kin: an abbreviation, or else a name. Raises 22023. */
Zone zone_from_argument(Value name);
_Noreturn void raise_unknown_zone(const char *name, size_t length);

/* Whether the offset is the same on every date. */
bool zone_is_fixed(const Zone *zone);

const ZoneOffset *zone_offset_at(const Zone *zone, int64_t utc);
/* A time that a change skips has the offset before the change; one that it repeats, that after. */
int32_t zone_seconds_at_local(const Zone *zone, int64_t local);

/* Infinities pass through. The local time is not checked, so that any timestamptz can be shown. */
int64_t zone_to_local(const Zone *zone, int64_t utc);
int64_t zone_to_utc(const Zone *zone, int64_t local); /* Raises 22008 if it is out of range. */

/* As +05, or with minutes and seconds where it has any. */
void zone_append_offset(Buffer *out, int32_t seconds_east, bool always_minutes);
