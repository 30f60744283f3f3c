#include "types/time/shown_clock.h"

#include "base/clock.h"
#include "types/builtin_types.h"
#include "types/time/datetime.h"
#include "types/time/interval.h"
#include "types/time/zone.h"

/* Of the session's settings only the time zone counts, so a value that was good stays so. */
static int64_t apply_setting(const char *value, const char *time_zone, int64_t real_time) {
    const Settings settings = {.time_zone = time_zone};
    const Environment environment = {&settings, real_time, real_time};
    if (*value != '+' && *value != '-')
        return value_from_text(NULL, &environment, &type_timestamptz, value, strlen(value)).integer;
    /* In this style a leading minus covers every field that has no sign of its own. */
    Interval shift = interval_parse(value, strlen(value), INTERVAL_SQL_STANDARD, NO_TYPMOD);
    return timestamp_add_interval(real_time, shift, zone_of_session(&environment));
}

int64_t shown_time(const Environment *environment, int64_t real_time) {
    const Settings *settings = environment->settings;
    if (!settings->clock || !*settings->clock)
        return real_time;
    return apply_setting(settings->clock, settings->time_zone, real_time);
}

static void blame_setting(Error *error, void *value) {
    error->sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE;
    error->message =
        error_format("invalid value for parameter \"weft.clock\": \"%s\"", (const char *)value);
    error->hint =
        "Give a finite timestamp, an interval that starts with + or -, or an empty string.";
}

const char *shown_clock_check(Arena *arena UNUSED, const char *value) {
    ErrorFrame frame = {blame_setting, (void *)value};
    error_frame_push(&frame);
    int64_t time = *value ? apply_setting(value, "UTC", clock_timestamp_us()) : 0;
    if (time == INT64_MAX || time == INT64_MIN)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "the time is infinite");
    error_frame_pop(&frame);
    return value;
}
