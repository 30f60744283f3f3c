/* types/time/datetime_input.h: reads dates and times in the many forms that people write. */
#pragma once
#include "types/time/zone.h"

typedef struct DateTimeInput {
    int infinity; /* 1 or -1, in which case nothing else is set. */
    bool has_date, has_zone;
    int64_t day;     /* Not checked against the range of any type. */
    int64_t time_us; /* From 0 to 24 hours, both included. */
    Zone zone;
} DateTimeInput;

/* The first needs a date, and the second a time of day. type_name is for errors. */
DateTimeInput datetime_parse(const Environment *environment, const char *type_name,
                             const char *text, size_t length);
DateTimeInput time_of_day_parse(const Environment *environment, const char *type_name,
                                const char *text, size_t length);

typedef enum OffsetStatus { OFFSET_VALID, OFFSET_MALFORMED, OFFSET_OUT_OF_RANGE } OffsetStatus;

/* Reads +5, -0800 or +05:30:15. */
OffsetStatus zone_offset_parse(const char *text, int32_t *seconds_east);
