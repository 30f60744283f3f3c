#include "types/time/calendar.h"

#include "base/error.h"

enum { DAYS_PER_400_YEARS = 146097, THURSDAY = 4, SATURDAY = 6 };

const char *const month_names[12] = {"January",   "February", "March",    "April",
                                     "May",       "June",     "July",     "August",
                                     "September", "October",  "November", "December"};
const char *const weekday_names[7] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                      "Thursday", "Friday", "Saturday"};

int64_t timestamp_checked(WideInteger timestamp) {
    if (!timestamp_is_in_range(timestamp))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "timestamp out of range");
    return (int64_t)timestamp;
}

bool year_is_leap(int64_t year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Month 13 gives the length of the year. */
static int days_before_month(int64_t year, int month) {
    static const int common[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return common[month - 1] + (month > 2 && year_is_leap(year));
}

int days_in_month(int64_t year, int month) {
    return days_before_month(year, month + 1) - days_before_month(year, month);
}

int64_t first_day_of_year(int64_t year) {
    int64_t years = year - 2000;
    int64_t leap_days =
        floor_divide(years + 3, 4) - floor_divide(years + 99, 100) + floor_divide(years + 399, 400);
    return years * 365 + leap_days;
}

int64_t days_from_civil(CivilDate date) {
    return first_day_of_year(date.year) + days_before_month(date.year, date.month) + date.day - 1;
}

CivilDate civil_from_days(int64_t days) {
    /* Both first guesses are right or one too high. */
    int64_t year = 2000 + floor_divide((days + 2) * 400, DAYS_PER_400_YEARS);
    if (first_day_of_year(year) > days)
        year--;
    int day_of_year = (int)(days - first_day_of_year(year));
    int month = day_of_year / 32 + 2;
    if (days_before_month(year, month) > day_of_year)
        month--;
    return (CivilDate){year, month, day_of_year - days_before_month(year, month) + 1};
}

int weekday_of(int64_t days) {
    return (int)floor_modulo(days + SATURDAY, 7);
}

int iso_weekday_of(int64_t days) {
    return weekday_of(days - 1) + 1;
}

/* A week belongs to the year of its Thursday. */
IsoWeek iso_week_of(int64_t days) {
    int64_t thursday = days - iso_weekday_of(days) + THURSDAY;
    int64_t year = civil_from_days(thursday).year;
    return (IsoWeek){year, (int)((thursday - first_day_of_year(year)) / 7) + 1};
}

int64_t first_day_of_iso_week(IsoWeek week) {
    int64_t january_4 = first_day_of_year(week.year) + 3;
    return january_4 - (iso_weekday_of(january_4) - 1) + ((int64_t)week.week - 1) * 7;
}

ClockTime clock_time_split(int64_t duration_us) {
    return (ClockTime){
        .hour = duration_us / US_PER_HOUR,
        .minute = (int)(duration_us / US_PER_MINUTE % 60),
        .second = (int)(duration_us / US_PER_SECOND % 60),
        .microsecond = (int)(duration_us % US_PER_SECOND),
    };
}

int64_t clock_time_join(ClockTime time) {
    return time.hour * US_PER_HOUR + time.minute * US_PER_MINUTE + time.second * US_PER_SECOND +
           time.microsecond;
}

WideInteger round_to_second_digits(int64_t duration_us, int digits) {
    static const int64_t steps[] = {1000000, 100000, 10000, 1000, 100, 10};
    if (digits < 0 || digits >= MAX_SECOND_DIGITS)
        return duration_us;
    int64_t step = steps[digits], rest = duration_us % step;
    return (WideInteger)(duration_us - rest) + 2 * rest / step * step;
}
