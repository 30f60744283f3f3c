/* types/time/datetime.h: date, time, timetz, timestamp and timestamptz.
 *
 * A date is days and a timestamp microseconds from 2000-01-01, in UTC for a timestamptz. A time is
 * microseconds from midnight. The bytes of a timetz are its binary form: the time (8), then seconds
 * west of Greenwich (4), big-endian. */
#pragma once
#include "types/builtin.h"
#include "types/time/interval.h"
#include "types/time/zone.h"

enum { TIMETZ_BYTES = 12 };

typedef struct ZonedTime {
    int64_t time_us;
    int32_t seconds_east;
} ZonedTime;

ZonedTime zoned_time_of(Value value);
Value zoned_time_value(Arena *arena, ZonedTime time);

int64_t date_to_timestamp(int64_t date); /* Raises 22008 if it is too late. */

/* Months first, then days, then time. In a zone, which may be NULL, months and days are those of
 * the wall clock. */
int64_t timestamp_add_interval(int64_t timestamp, Interval interval, const Zone *zone);

/* The zone in which to read a value of this type: the session's, or NULL for all but timestamptz.
 */
static inline const Zone *zone_for_type(const Environment *environment, const Type *type) {
    return type_base(type)->oid == TYPE_TIMESTAMPTZ ? zone_of_session(environment) : NULL;
}

static inline int64_t timestamp_to_wall_clock(int64_t timestamp, const Zone *zone) {
    return zone ? zone_to_local(zone, timestamp) : timestamp;
}

/* Checks the digits of a second that a typmod asks for. The names are for the messages. */
int32_t precision_checked(int32_t precision, const char *name, const char *suffix);
