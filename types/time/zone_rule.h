/* types/time/zone_rule.h: zones in POSIX's notation, such as CET-1CEST,M3.5.0,M10.5.0/3. */
#pragma once
#include "base/common.h"

enum { ZONE_ABBREVIATION_BYTES = 16, ZONE_MAX_HOURS = 167 };

typedef struct ZoneOffset {
    int32_t seconds; /* East of Greenwich, although POSIX writes them the other way. */
    char abbreviation[ZONE_ABBREVIATION_BYTES];
    bool is_daylight;
} ZoneOffset;

typedef enum ChangeDayKind {
    CHANGE_ON_WEEKDAY,     /* Mm.w.d */
    CHANGE_ON_COMMON_DAY,  /* Jn, which never counts February 29. */
    CHANGE_ON_DAY_OF_YEAR, /* n, from 0. */
} ChangeDayKind;

typedef struct YearlyChange {
    ChangeDayKind kind;
    int month, week, day;
    int32_t local_second;
} YearlyChange;

typedef struct ZoneRule {
    ZoneOffset standard, daylight;
    bool has_daylight;
    YearlyChange daylight_start, daylight_end;
} ZoneRule;

bool zone_rule_parse(const char *text, ZoneRule *rule);
/* Seconds count from 2000-01-01 UTC. */
const ZoneOffset *zone_rule_offset_at(const ZoneRule *rule, int64_t second);
