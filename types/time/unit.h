/* types/time/unit.h: the names of units and fields, for intervals, extract and date_trunc. */
#pragma once
#include "base/common.h"

/* Those up to UNIT_MILLENNIUM are lengths of time, from the shortest. */
typedef enum Unit {
    UNIT_NONE,
    UNIT_MICROSECOND,
    UNIT_MILLISECOND,
    UNIT_SECOND,
    UNIT_MINUTE,
    UNIT_HOUR,
    UNIT_DAY,
    UNIT_WEEK,
    UNIT_MONTH,
    UNIT_QUARTER,
    UNIT_YEAR,
    UNIT_DECADE,
    UNIT_CENTURY,
    UNIT_MILLENNIUM,
    UNIT_ZONE,
    UNIT_ZONE_HOUR,
    UNIT_ZONE_MINUTE,
    UNIT_EPOCH,
    UNIT_JULIAN,
    UNIT_ISO_YEAR,
    UNIT_WEEKDAY,
    UNIT_ISO_WEEKDAY,
    UNIT_DAY_OF_YEAR,
} Unit;

/* One of the three is set. */
typedef struct UnitLength {
    int64_t time_us;
    int days, months;
} UnitLength;

extern const UnitLength unit_lengths[UNIT_MILLENNIUM + 1];

Unit unit_from_name(const char *name, size_t length); /* Ignores case. */
