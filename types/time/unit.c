#include "types/time/unit.h"

#include <string.h>
#include <strings.h>

#include "types/time/calendar.h"

const UnitLength unit_lengths[UNIT_MILLENNIUM + 1] = {
    [UNIT_MICROSECOND] = {.time_us = 1},
    [UNIT_MILLISECOND] = {.time_us = 1000},
    [UNIT_SECOND] = {.time_us = US_PER_SECOND},
    [UNIT_MINUTE] = {.time_us = US_PER_MINUTE},
    [UNIT_HOUR] = {.time_us = US_PER_HOUR},
    [UNIT_DAY] = {.days = 1},
    [UNIT_WEEK] = {.days = 7},
    [UNIT_MONTH] = {.months = 1},
    [UNIT_QUARTER] = {.months = 3},
    [UNIT_YEAR] = {.months = 12},
    [UNIT_DECADE] = {.months = 120},
    [UNIT_CENTURY] = {.months = 1200},
    [UNIT_MILLENNIUM] = {.months = 12000},
};

enum { MAX_SPELLINGS = 7 };

static const char *const spellings[][MAX_SPELLINGS] = {
    [UNIT_MICROSECOND] = {"microsecond", "microseconds", "us", "usec", "usecs", "usecond",
                          "useconds"},
    [UNIT_MILLISECOND] = {"millisecond", "milliseconds", "ms", "msec", "msecs", "msecond",
                          "mseconds"},
    [UNIT_SECOND] = {"second", "seconds", "s", "sec", "secs"},
    [UNIT_MINUTE] = {"minute", "minutes", "m", "min", "mins"},
    [UNIT_HOUR] = {"hour", "hours", "h", "hr", "hrs"},
    [UNIT_DAY] = {"day", "days", "d"},
    [UNIT_WEEK] = {"week", "weeks", "w"},
    [UNIT_MONTH] = {"month", "months", "mon", "mons"},
    [UNIT_QUARTER] = {"quarter", "qtr"},
    [UNIT_YEAR] = {"year", "years", "y", "yr", "yrs"},
    [UNIT_DECADE] = {"decade", "decades", "dec", "decs"},
    [UNIT_CENTURY] = {"century", "centuries", "c", "cent"},
    [UNIT_MILLENNIUM] = {"millennium", "millennia", "millenniums", "mil", "mils"},
    [UNIT_ZONE] = {"timezone"},
    [UNIT_ZONE_HOUR] = {"timezone_hour", "timezone_h"},
    [UNIT_ZONE_MINUTE] = {"timezone_minute", "timezone_m"},
    [UNIT_EPOCH] = {"epoch"},
    [UNIT_JULIAN] = {"julian", "j", "jd"},
    [UNIT_ISO_YEAR] = {"isoyear"},
    [UNIT_WEEKDAY] = {"dow"},
    [UNIT_ISO_WEEKDAY] = {"isodow"},
    [UNIT_DAY_OF_YEAR] = {"doy"},
};

Unit unit_from_name(const char *name, size_t length) {
    if (!length)
        return UNIT_NONE;
    /* By columns, so that the usual spellings are tried first. */
    for (int column = 0; column < MAX_SPELLINGS; column++) {
        for (size_t unit = UNIT_MICROSECOND; unit < COUNT_OF(spellings); unit++) {
            const char *spelling = spellings[unit][column];
            if (spelling && spelling[0] == (name[0] | ' ') && strlen(spelling) == length &&
                strncasecmp(spelling, name, length) == 0)
                return (Unit)unit;
        }
    }
    return UNIT_NONE;
}
