#include "types/time/zone.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <threads.h>

#include "types/time/digits.h"
#include "types/time/interval.h"

typedef struct Abbreviation {
    const char *name;
    int minutes_east;
    const char *zone; /* Where the meaning has changed over the years. */
} Abbreviation;

/* Sorted. Where countries share an abbreviation, it has the meaning that PostgreSQL gives it. */
static const Abbreviation abbreviations[] = {
    {"ACDT", 630},
    {"ACST", 570},
    {"ADT", -180},
    {"AEDT", 660},
    {"AEST", 600},
    {"AFT", 270},
    {"AKDT", -480},
    {"AKST", -540},
    {"ART", -180, "America/Argentina/Buenos_Aires"},
    {"AST", -240},
    {"AWST", 480},
    {"BDT", 360},
    {"BRST", -120},
    {"BRT", -180},
    {"BST", 60},
    {"CDT", -300},
    {"CEST", 120},
    {"CET", 60},
    {"CLST", -180},
    {"CLT", -240, "America/Santiago"},
    {"COT", -300},
    {"CST", -360},
    {"EAT", 180},
    {"EDT", -240},
    {"EEST", 180},
    {"EET", 120},
    {"EST", -300},
    {"GMT", 0},
    {"HKT", 480},
    {"HST", -600},
    {"ICT", 420},
    {"IDT", 180},
    {"IST", 120},
    {"JST", 540},
    {"KST", 540},
    {"MDT", -360},
    {"MEST", 120},
    {"MESZ", 120},
    {"MET", 60},
    {"MEZ", 60},
    {"MMT", 390},
    {"MSD", 240},
    {"MSK", 180, "Europe/Moscow"},
    {"MST", -420},
    {"MYT", 480},
    {"NDT", -150},
    {"NPT", 345},
    {"NST", -210},
    {"NZDT", 780},
    {"NZST", 720},
    {"PDT", -420},
    {"PET", -300},
    {"PHT", 480},
    {"PKT", 300},
    {"PST", -480},
    {"SAST", 120},
    {"SGT", 480, "Asia/Singapore"},
    {"UCT", 0},
    {"UT", 0},
    {"UTC", 0},
    {"UYT", -180},
    {"VET", -240, "America/Caracas"},
    {"WAT", 60},
    {"WET", 0},
    {"Z", 0},
    {"ZULU", 0},
};

Zone zone_fixed(int32_t seconds_east) {
    return (Zone){.rule.standard.seconds = seconds_east};
}

static int compare_abbreviation(const void *name, const void *abbreviation) {
    return strcasecmp(name, ((const Abbreviation *)abbreviation)->name);
}

bool zone_from_abbreviation(const char *abbreviation, Zone *zone) {
    const Abbreviation *found = bsearch(abbreviation, abbreviations, COUNT_OF(abbreviations),
                                        sizeof *found, compare_abbreviation);
    if (!found)
        return false;
    *zone = zone_fixed(found->minutes_east * 60);
    zone->history = found->zone ? tzdata_find(found->zone) : NULL;
    zone->abbreviation = found->name;
    return true;
}

/* These two work on a system with no tzdata. */
static bool is_universal(const char *name) {
    return strcasecmp(name, "UTC") == 0 || strcasecmp(name, "GMT") == 0;
}

bool zone_from_name(const char *name, Zone *zone) {
    *zone = (Zone){0};
    if (is_universal(name)) {
        for (int i = 0; name[i]; i++)
            zone->rule.standard.abbreviation[i] = (char)toupper(name[i]);
        return true;
    }
    if (strlen(name) >= ZONE_NAME_BYTES)
        return false;
    zone->history = tzdata_find(name);
    return zone->history || zone_rule_parse(name, &zone->rule);
}

void raise_unknown_zone(const char *name, size_t length) {
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "time zone \"%.*s\" not recognized", (int)length,
                name);
}

Zone zone_from_argument(Value name) {
    char text[ZONE_NAME_BYTES];
    Zone zone;
    if (name.length < sizeof text) {
        memcpy(text, name.bytes, name.length);
        text[name.length] = '\0';
        if (zone_from_abbreviation(text, &zone) || zone_from_name(text, &zone))
            return zone;
    }
    raise_unknown_zone(name.bytes, name.length);
}

const Zone *zone_of_session(const Environment *environment) {
    static thread_local char known_name[ZONE_NAME_BYTES] = "UTC";
    static thread_local Zone known = {.rule.standard.abbreviation = "UTC"};
    const char *name = environment->settings->time_zone;
    if (strcmp(name, known_name) != 0) {
        Zone zone;
        if (!zone_from_name(name, &zone))
            raise_unknown_zone(name, strlen(name));
        known = zone;
        memcpy(known_name, name, strlen(name) + 1);
    }
    return &known;
}

void zone_append_offset(Buffer *out, int32_t seconds_east, bool always_minutes) {
    int seconds = abs(seconds_east);
    buffer_append_byte(out, seconds_east < 0 ? '-' : '+');
    append_padded(out, seconds / 3600, 2);
    if (seconds % 3600 || always_minutes) {
        buffer_append_byte(out, ':');
        append_padded(out, seconds / 60 % 60, 2);
    }
    if (seconds % 60) {
        buffer_append_byte(out, ':');
        append_padded(out, seconds % 60, 2);
    }
}

/* The POSIX rule for an offset, which is named after it: <+05:30>-05:30. */
static const char *name_offset(Arena *arena, double seconds_east) {
    if (!(fabs(seconds_east) < (ZONE_MAX_HOURS + 1) * 3600))
        return NULL;
    int32_t seconds = (int32_t)seconds_east;
    Buffer offset = {.arena = arena};
    zone_append_offset(&offset, seconds, false);
    const char *text = buffer_string(&offset);
    return arena_format(arena, "<%s>%c%s", text, seconds < 0 ? '+' : '-', text + 1);
}

static const char *name_interval(Arena *arena, const char *quoted) {
    quoted += strspn(quoted, " ");
    size_t length = strlen(quoted);
    if (length < 2 || quoted[0] != '\'' || quoted[length - 1] != '\'')
        return NULL;
    Interval offset = interval_parse(quoted + 1, length - 2, INTERVAL_POSTGRES, NO_TYPMOD);
    if (offset.months || offset.days)
        return NULL;
    return name_offset(arena, (double)offset.time_us / US_PER_SECOND);
}

const char *zone_canonical_name(Arena *arena, const char *name) {
    if (strncasecmp(name, "interval", strlen("interval")) == 0)
        return name_interval(arena, name + strlen("interval"));
    char *end;
    double hours = strtod(name, &end);
    if (end != name && !*end)
        return name_offset(arena, hours * 3600);
    Zone zone;
    if (!zone_from_name(name, &zone))
        return NULL;
    if (zone.history)
        return zone.history->name;
    char *upper = arena_copy_string(arena, name);
    for (char *letter = upper; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    return upper;
}

bool zone_is_fixed(const Zone *zone) {
    return zone->history ? zone->history->transition_count == 0 : !zone->rule.has_daylight;
}

static const ZoneOffset *offset_at_second(const Zone *zone, int64_t second) {
    return zone->history ? zone_history_offset_at(zone->history, second)
                         : zone_rule_offset_at(&zone->rule, second);
}

/* The offset in force, or what the zone's abbreviation meant at the time. */
static const ZoneOffset *meaning_at(const Zone *zone, int64_t second, const ZoneOffset *in_force) {
    if (!zone->history || !zone->abbreviation)
        return in_force;
    const ZoneOffset *meaning = zone_history_meaning(zone->history, zone->abbreviation, second);
    return meaning ? meaning : in_force;
}

const ZoneOffset *zone_offset_at(const Zone *zone, int64_t utc) {
    int64_t second = floor_divide(utc, US_PER_SECOND);
    return meaning_at(zone, second, offset_at_second(zone, second));
}

int32_t zone_seconds_at_local(const Zone *zone, int64_t local) {
    /* Changes are more than two days apart, so only these two offsets can apply. */
    int64_t second = floor_divide(local, US_PER_SECOND);
    const ZoneOffset *before = offset_at_second(zone, second - SECONDS_PER_DAY);
    const ZoneOffset *after = offset_at_second(zone, second + SECONDS_PER_DAY);
    const ZoneOffset *chosen = after;
    if (before != after &&
        offset_at_second(zone, second - after->seconds)->seconds != after->seconds)
        chosen = before;
    return meaning_at(zone, second - chosen->seconds, chosen)->seconds;
}

int64_t zone_to_local(const Zone *zone, int64_t utc) {
    if (!timestamp_is_finite(utc))
        return utc;
    return utc + zone_offset_at(zone, utc)->seconds * US_PER_SECOND;
}

int64_t zone_to_utc(const Zone *zone, int64_t local) {
    if (!timestamp_is_finite(local))
        return local;
    return timestamp_checked((WideInteger)local -
                             zone_seconds_at_local(zone, local) * US_PER_SECOND);
}
