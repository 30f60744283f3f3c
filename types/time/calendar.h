/* types/time/calendar.h: the proleptic Gregorian calendar, and the ranges of the time types.
 *
 * Days and microseconds count from 2000-01-01. Years are astronomical: year 0 is 1 BC. */
#pragma once
#include "base/common.h"

#define US_PER_SECOND INT64_C(1000000)
#define US_PER_MINUTE (60 * US_PER_SECOND)
#define US_PER_HOUR (60 * US_PER_MINUTE)
#define US_PER_DAY (24 * US_PER_HOUR)

enum {
    SECONDS_PER_DAY = 86400,
    DAYS_PER_MONTH = 30, /* Where an interval must be weighed without a calendar. */
    JULIAN_DAY_OF_2000 = 2451545,
    UNIX_DAY_OF_2000 = 10957,
    MAX_SECOND_DIGITS = 6,
};

#define UNIX_SECOND_OF_2000 ((int64_t)UNIX_DAY_OF_2000 * SECONDS_PER_DAY)

/* Both types begin with Julian day 0. The ends are the first days of 5874898 and 294277. A
 * timestamp can be moved past its end by the offset of any zone without overflow. */
enum { DATE_FIRST = -JULIAN_DAY_OF_2000, DATE_END = 2145031949, TIMESTAMP_END_DAY = 106751983 };
enum { DATE_MINUS_INFINITY = INT32_MIN, DATE_INFINITY = INT32_MAX };
#define TIMESTAMP_MINUS_INFINITY INT64_MIN
#define TIMESTAMP_INFINITY INT64_MAX

/* Wide enough for any sum of a few fields, so that a range is checked once, at the end. */
typedef __int128 WideInteger;

typedef struct CivilDate {
    int64_t year;
    int month, day; /* From 1. */
} CivilDate;

typedef struct ClockTime {
    int64_t hour;
    int minute, second, microsecond;
} ClockTime;

typedef struct IsoWeek {
    int64_t year;
    int week;
} IsoWeek;

extern const char *const month_names[12];
extern const char *const weekday_names[7]; /* From Sunday. */

static inline int64_t floor_divide(int64_t number, int64_t divisor) {
    return number / divisor - (number % divisor < 0);
}

static inline int64_t floor_modulo(int64_t number, int64_t divisor) {
    int64_t rest = number % divisor;
    return rest < 0 ? rest + divisor : rest;
}

static inline bool fits_int32(WideInteger number) {
    return number >= INT32_MIN && number <= INT32_MAX;
}

static inline bool fits_int64(WideInteger number) {
    return number >= INT64_MIN && number <= INT64_MAX;
}

static inline bool date_is_finite(int64_t date) {
    return date != DATE_MINUS_INFINITY && date != DATE_INFINITY;
}

static inline bool date_is_in_range(int64_t date) {
    return date >= DATE_FIRST && date < DATE_END;
}

static inline bool timestamp_is_finite(int64_t timestamp) {
    return timestamp != TIMESTAMP_MINUS_INFINITY && timestamp != TIMESTAMP_INFINITY;
}

static inline bool timestamp_is_in_range(WideInteger timestamp) {
    return timestamp >= DATE_FIRST * US_PER_DAY && timestamp < TIMESTAMP_END_DAY * US_PER_DAY;
}

static inline int64_t timestamp_day(int64_t timestamp) {
    return floor_divide(timestamp, US_PER_DAY);
}

static inline int64_t timestamp_time_of_day(int64_t timestamp) {
    return floor_modulo(timestamp, US_PER_DAY);
}

static inline WideInteger timestamp_join(int64_t day, int64_t time_us) {
    return (WideInteger)day * US_PER_DAY + time_us;
}

/* The year as it is written beside AD or BC. */
static inline int64_t year_of_era(int64_t year) {
    return year > 0 ? year : 1 - year;
}

int64_t timestamp_checked(WideInteger timestamp); /* Raises 22008 if it is out of range. */

bool year_is_leap(int64_t year);
int days_in_month(int64_t year, int month);
int64_t days_from_civil(CivilDate date);
CivilDate civil_from_days(int64_t days);
int64_t first_day_of_year(int64_t year);
int weekday_of(int64_t days);     /* Sunday is 0. */
int iso_weekday_of(int64_t days); /* Monday is 1. */
IsoWeek iso_week_of(int64_t days);
int64_t first_day_of_iso_week(IsoWeek week);

/* Every field has the sign of the duration. */
ClockTime clock_time_split(int64_t duration_us);
int64_t clock_time_join(ClockTime time);

/* Rounds halves away from zero. A negative number of digits changes nothing. */
WideInteger round_to_second_digits(int64_t duration_us, int digits);
