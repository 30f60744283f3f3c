/* Each piece of the text claims some parts of the result, and none may be claimed twice. What a
 * bare number means depends on the parts claimed before it, and on the order in DateStyle. */
#include "types/time/datetime_input.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "types/time/scanner.h"
#include "types/time/shown_clock.h"

typedef enum Part {
    PART_YEAR = 1,
    PART_MONTH = 2,
    PART_DAY = 4,
    PART_DATE = PART_YEAR | PART_MONTH | PART_DAY,
    PART_TIME = 8,
    PART_ZONE = 16,
    PART_ERA = 32,
    PART_MERIDIEM = 64,
    PART_WEEKDAY = 128,
    PART_SPECIAL = 256,
} Part;

typedef enum WordKind {
    WORD_UNKNOWN,
    WORD_MONTH,
    WORD_WEEKDAY,
    WORD_MERIDIEM,
    WORD_ERA,
    WORD_NOISE,
    WORD_TIME_FOLLOWS,
    WORD_JULIAN_FOLLOWS,
    WORD_NOW,
    WORD_NEARBY_DAY,
    WORD_MIDNIGHT_UTC,
    WORD_EPOCH,
    WORD_INFINITY,
} WordKind;

typedef struct Word {
    const char *text;
    WordKind kind;
    int number;
} Word;

static const Word words[] = {
    {"t", WORD_TIME_FOLLOWS},
    {"am", WORD_MERIDIEM, 0},
    {"pm", WORD_MERIDIEM, 12},
    {"ad", WORD_ERA, false},
    {"bc", WORD_ERA, true},
    {"at", WORD_NOISE},
    {"on", WORD_NOISE},
    {"j", WORD_JULIAN_FOLLOWS},
    {"jd", WORD_JULIAN_FOLLOWS},
    {"julian", WORD_JULIAN_FOLLOWS},
    {"now", WORD_NOW},
    {"yesterday", WORD_NEARBY_DAY, -1},
    {"today", WORD_NEARBY_DAY, 0},
    {"tomorrow", WORD_NEARBY_DAY, 1},
    {"allballs", WORD_MIDNIGHT_UTC},
    {"epoch", WORD_EPOCH},
    {"infinity", WORD_INFINITY, 1},
    {"-infinity", WORD_INFINITY, -1},
    {"sept", WORD_MONTH, 9},
    {"tues", WORD_WEEKDAY},
    {"weds", WORD_WEEKDAY},
    {"thur", WORD_WEEKDAY},
    {"thurs", WORD_WEEKDAY},
};

typedef struct Reader {
    Scanner *scanner;
    const Environment *environment;
    bool wants_time_of_day;
    unsigned claimed; /* Part bits. */
    WordKind prefix;  /* A word that says what the next piece is. */

    int64_t year, month, day, day_of_year;
    bool has_short_year, has_month_name, is_before_christ;
    bool is_computed; /* The year is astronomical already. */
    ClockTime time;
    int meridiem_hours;
    bool is_epoch;
    DateTimeInput result;
} Reader;

static bool matches_name(const char *text, const char *name) {
    return strlen(text) == 3 ? strncasecmp(text, name, 3) == 0 : strcasecmp(text, name) == 0;
}

static Word find_word(const char *text) {
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcmp(text, words[i].text) == 0)
            return words[i];
    for (int i = 0; i < 12; i++)
        if (matches_name(text, month_names[i]))
            return (Word){text, WORD_MONTH, i + 1};
    for (int i = 0; i < 7; i++)
        if (matches_name(text, weekday_names[i]))
            return (Word){text, WORD_WEEKDAY};
    return (Word){text, WORD_UNKNOWN};
}

static bool is_known_word(const char *text) {
    return find_word(text).kind != WORD_UNKNOWN;
}

static void require(const Reader *reader, bool is_well_formed) {
    if (!is_well_formed)
        scanner_raise_syntax(reader->scanner);
}

static void claim(Reader *reader, unsigned parts) {
    require(reader, !(reader->claimed & parts));
    reader->claimed |= parts;
}

static bool has_date(const Reader *reader) {
    return (reader->claimed & PART_DATE) == PART_DATE;
}

static int64_t read_int32(const Reader *reader, const char **cursor) {
    int64_t number = scanner_read_integer(reader->scanner, cursor);
    if (!fits_int32(number))
        scanner_raise_overflow(reader->scanner);
    return number;
}

static void set_computed_date(Reader *reader, int64_t day) {
    claim(reader, PART_DATE);
    CivilDate date = civil_from_days(day);
    reader->year = date.year;
    reader->month = date.month;
    reader->day = date.day;
    reader->is_computed = true;
}

static void set_time(Reader *reader, ClockTime time) {
    claim(reader, PART_TIME);
    reader->time = time;
}

static void set_zone(Reader *reader, Zone zone) {
    claim(reader, PART_ZONE);
    reader->result.zone = zone;
    reader->result.has_zone = true;
}

OffsetStatus zone_offset_parse(const char *text, int32_t *seconds_east) {
    if (*text != '+' && *text != '-')
        return OFFSET_MALFORMED;
    char *end;
    long hours = strtol(text + 1, &end, 10), minutes = 0, seconds = 0;
    if (*end == ':') {
        minutes = strtol(end + 1, &end, 10);
        if (*end == ':')
            seconds = strtol(end + 1, &end, 10);
    } else if (!*end && strlen(text) > 3) {
        minutes = hours % 100;
        hours /= 100;
    }
    if (hours < 0 || hours > ZONE_MAX_WRITTEN_HOURS || minutes < 0 || minutes > 59 || seconds < 0 ||
        seconds > 59)
        return OFFSET_OUT_OF_RANGE;
    *seconds_east = (int32_t)(hours * 3600 + minutes * 60 + seconds) * (*text == '-' ? -1 : 1);
    return *end ? OFFSET_MALFORMED : OFFSET_VALID;
}

static void read_offset(Reader *reader, const char *text) {
    int32_t seconds_east = 0;
    OffsetStatus status = zone_offset_parse(text, &seconds_east);
    if (status == OFFSET_OUT_OF_RANGE)
        raise_error(SQLSTATE_INVALID_TIME_ZONE_DISPLACEMENT_VALUE,
                    "time zone displacement out of range: \"%.*s\"",
                    (int)reader->scanner->input_length, reader->scanner->input);
    require(reader, status == OFFSET_VALID);
    set_zone(reader, zone_fixed(seconds_east));
}

/* 040506.789 or 0405 */
static void read_packed_time(Reader *reader, const char *text) {
    size_t digits = strcspn(text, ".");
    require(reader, digits == 4 || digits == 6);
    int packed = (int)read_int32(reader, &text) * (digits == 4 ? 100 : 1);
    int microsecond = (int)rint(scanner_read_fraction(&text) * US_PER_SECOND);
    require(reader, !*text);
    set_time(reader, (ClockTime){packed / 10000, packed / 100 % 100, packed % 100, microsecond});
}

/* 19990108 or 990108 */
static void read_packed_date(Reader *reader, const char *text) {
    claim(reader, PART_DATE);
    reader->has_short_year = strlen(text) == 6;
    int64_t packed = scanner_read_integer(reader->scanner, &text);
    if (!fits_int32(packed / 10000))
        scanner_raise_overflow(reader->scanner);
    reader->year = packed / 10000;
    reader->month = packed / 100 % 100;
    reader->day = packed % 100;
}

/* A Julian day may have a fraction, or an offset. */
static void read_julian_day(Reader *reader, const char *text) {
    require(reader, isdigit((unsigned char)*text));
    set_computed_date(reader, read_int32(reader, &text) - JULIAN_DAY_OF_2000);
    if (*text == '.')
        set_time(reader, clock_time_split((int64_t)(scanner_read_fraction(&text) * US_PER_DAY)));
    if (*text)
        read_offset(reader, text);
}

static Part next_date_part(const Reader *reader, size_t digits) {
    DateOrder order = reader->environment->settings->date_order;
    bool suits_year = digits > 2 || order == DATE_YMD;
    switch (reader->claimed & PART_DATE) {
    case 0:
        return suits_year ? PART_YEAR : order == DATE_DMY ? PART_DAY : PART_MONTH;
    case PART_YEAR:
    case PART_DAY:
        return PART_MONTH;
    case PART_MONTH:
        return reader->has_month_name && suits_year ? PART_YEAR : PART_DAY;
    case PART_YEAR | PART_MONTH:
        return PART_DAY;
    default:
        return PART_YEAR;
    }
}

static void read_date_number(Reader *reader, const char *text, size_t digits) {
    int64_t number = read_int32(reader, &text);
    if (digits == 3 && (reader->claimed & PART_DATE) == PART_YEAR && number >= 1 && number <= 366) {
        claim(reader, PART_MONTH | PART_DAY);
        reader->day_of_year = number;
        return;
    }
    Part part = next_date_part(reader, digits);
    claim(reader, part);
    if (part == PART_MONTH) {
        reader->month = number;
    } else if (part == PART_YEAR) {
        reader->year = number;
        reader->has_short_year = digits <= 2;
    } else if (reader->has_month_name && reader->has_short_year && digits > 2) {
        /* 08-Jan-1999 is clear, although the 08 was taken for a year. */
        reader->day = reader->year;
        reader->year = number;
        reader->has_short_year = false;
    } else {
        reader->day = number;
    }
}

/* The month's name is read first, wherever it stands, since it decides what the numbers are. */
static void read_separated_date(Reader *reader, const char *text) {
    const char *numbers[3];
    size_t count = 0;
    while (*text) {
        const char *start = text;
        bool is_number = isdigit((unsigned char)*start);
        while (is_number ? isdigit((unsigned char)*text) : isalpha((unsigned char)*text))
            text++;
        if (is_number) {
            require(reader, count < COUNT_OF(numbers));
            numbers[count++] = start;
        } else if (text > start) {
            char name[sizeof "september"] = {0};
            require(reader, (size_t)(text - start) < sizeof name);
            Word word = find_word(memcpy(name, start, (size_t)(text - start)));
            require(reader, word.kind == WORD_MONTH);
            claim(reader, PART_MONTH);
            reader->month = word.number;
            reader->has_month_name = true;
        } else {
            text++;
        }
    }
    for (size_t i = 0; i < count; i++)
        read_date_number(reader, numbers[i], strspn(numbers[i], "0123456789"));
    require(reader, (reader->claimed & ~(unsigned)PART_ZONE) == PART_DATE);
}

static void read_number(Reader *reader, const char *text) {
    size_t digits = strcspn(text, ".");
    unsigned date_parts = reader->claimed & PART_DATE;
    if (reader->wants_time_of_day || has_date(reader))
        read_packed_time(reader, text);
    else if (text[digits] && !date_parts)
        read_separated_date(reader, text);
    else if (text[digits] || (digits >= 6 && date_parts && !(reader->claimed & PART_TIME)))
        read_packed_time(reader, text);
    else if (digits >= 6 && !date_parts)
        read_packed_date(reader, text);
    else
        read_date_number(reader, text, digits);
}

static void read_compound(Reader *reader, char *text, bool may_be_date) {
    unsigned month_and_day = PART_MONTH | PART_DAY;
    if (may_be_date && (reader->claimed & month_and_day) != month_and_day) {
        read_separated_date(reader, text);
    } else if (isdigit((unsigned char)*text)) { /* 040506-08 */
        char *offset = strchr(text, '-');
        require(reader, offset && !(reader->claimed & PART_TIME));
        read_offset(reader, offset);
        *offset = '\0';
        read_packed_time(reader, text);
    } else {
        Zone zone;
        if (!zone_from_name(text, &zone))
            raise_unknown_zone(text, strlen(text));
        set_zone(reader, zone);
    }
}

static void read_month_name(Reader *reader, int month) {
    /* In 8 Jan 1999, the 8 was taken for the month. */
    if ((reader->claimed & (PART_MONTH | PART_DAY)) == PART_MONTH && !reader->has_month_name &&
        reader->month >= 1 && reader->month <= 31) {
        claim(reader, PART_DAY);
        reader->day = reader->month;
    } else {
        claim(reader, PART_MONTH);
    }
    reader->month = month;
    reader->has_month_name = true;
}

static void read_present(Reader *reader, Word word) {
    const Zone *zone = zone_of_session(reader->environment);
    int64_t now = shown_transaction_time(reader->environment), local = zone_to_local(zone, now);
    set_computed_date(reader, timestamp_day(local) + word.number);
    if (word.kind == WORD_NOW) {
        set_time(reader, clock_time_split(timestamp_time_of_day(local)));
        set_zone(reader, zone_fixed(zone_offset_at(zone, now)->seconds));
    }
}

static void read_word(Reader *reader, const char *text) {
    Zone zone;
    if (zone_from_abbreviation(text, &zone)) {
        set_zone(reader, zone);
        return;
    }
    Word word = find_word(text);
    switch (word.kind) {
    case WORD_UNKNOWN:
        require(reader, zone_from_name(text, &zone));
        set_zone(reader, zone);
        break;
    case WORD_MONTH:
        read_month_name(reader, word.number);
        break;
    case WORD_WEEKDAY:
        claim(reader, PART_WEEKDAY);
        break;
    case WORD_MERIDIEM:
        claim(reader, PART_MERIDIEM);
        reader->meridiem_hours = word.number;
        break;
    case WORD_ERA:
        claim(reader, PART_ERA);
        reader->is_before_christ = word.number;
        break;
    case WORD_NOISE:
        break;
    case WORD_TIME_FOLLOWS:
    case WORD_JULIAN_FOLLOWS:
        require(reader,
                word.kind != WORD_TIME_FOLLOWS || has_date(reader) || reader->wants_time_of_day);
        reader->prefix = word.kind;
        break;
    case WORD_NOW:
    case WORD_NEARBY_DAY:
        read_present(reader, word);
        break;
    case WORD_MIDNIGHT_UTC:
        set_time(reader, (ClockTime){0});
        set_zone(reader, zone_fixed(0));
        break;
    case WORD_EPOCH:
    case WORD_INFINITY:
        claim(reader, PART_SPECIAL);
        reader->is_epoch = word.kind == WORD_EPOCH;
        reader->result.infinity = word.number;
        break;
    }
}

/* Before a time of day, a date can only come first. */
static bool may_be_date(const Reader *reader, int index) {
    const Scanner *scanner = reader->scanner;
    return !reader->wants_time_of_day ||
           (index == 0 && scanner->count > 1 &&
            (scanner->pieces[1].kind == PIECE_CLOCK ||
             scanner->pieces[scanner->count - 1].kind == PIECE_COMPOUND));
}

static void read_piece(Reader *reader, int index) {
    Piece piece = reader->scanner->pieces[index];
    WordKind prefix = reader->prefix;
    reader->prefix = WORD_UNKNOWN;
    require(reader, prefix == WORD_UNKNOWN || isdigit((unsigned char)piece.text[0]));
    if (prefix == WORD_JULIAN_FOLLOWS)
        read_julian_day(reader, piece.text);
    else if (piece.kind == PIECE_NUMBER)
        read_number(reader, piece.text);
    else if (piece.kind == PIECE_CLOCK)
        set_time(reader, scanner_read_clock(reader->scanner, piece.text, false));
    else if (piece.kind == PIECE_SIGNED)
        read_offset(reader, piece.text);
    else if (piece.kind == PIECE_WORD)
        read_word(reader, piece.text);
    else
        read_compound(reader, piece.text, may_be_date(reader, index));
}

static int64_t finish_year(const Reader *reader) {
    if (reader->is_computed)
        return reader->year;
    if (reader->has_short_year && !reader->is_before_christ)
        return reader->year + (reader->year < 70 ? 2000 : 1900);
    if ((reader->claimed & PART_YEAR) && reader->year == 0)
        scanner_raise_overflow(reader->scanner);
    return reader->is_before_christ ? 1 - reader->year : reader->year;
}

static int64_t finish_date(const Reader *reader) {
    int64_t year = finish_year(reader);
    if (reader->day_of_year)
        return first_day_of_year(year) + reader->day_of_year - 1;
    if (((reader->claimed & PART_MONTH) && (reader->month < 1 || reader->month > 12)) ||
        ((reader->claimed & PART_DAY) && (reader->day < 1 || reader->day > 31)))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_DATETIME_FIELD_OVERFLOW,
            .message = error_format("%s: \"%.*s\"", reader->scanner->overflow_message,
                                    (int)reader->scanner->input_length, reader->scanner->input),
            .hint = "Perhaps you need a different \"datestyle\" setting.",
        });
    require(reader, has_date(reader));
    if (reader->day > days_in_month(year, (int)reader->month))
        scanner_raise_overflow(reader->scanner);
    return days_from_civil((CivilDate){year, (int)reader->month, (int)reader->day});
}

static int64_t finish_time(const Reader *reader) {
    ClockTime time = reader->time;
    bool has_meridiem = reader->claimed & PART_MERIDIEM;
    if (time.hour > (has_meridiem ? 12 : 24) || time.minute > 59 || time.second > 60)
        scanner_raise_overflow(reader->scanner);
    if (has_meridiem)
        time.hour = time.hour % 12 + reader->meridiem_hours;
    if (clock_time_join(time) > US_PER_DAY)
        scanner_raise_overflow(reader->scanner);
    return clock_time_join(time);
}

static DateTimeInput parse(const Environment *environment, const char *type_name, const char *text,
                           size_t length, bool wants_time_of_day) {
    Scanner scanner = {
        .type_name = type_name,
        .input = text,
        .input_length = length,
        .overflow_sqlstate = SQLSTATE_DATETIME_FIELD_OVERFLOW,
        .overflow_message = "date/time field value out of range",
    };
    scanner_split(&scanner, is_known_word);
    Reader reader = {&scanner, environment, wants_time_of_day};
    for (int i = 0; i < scanner.count; i++)
        read_piece(&reader, i);
    require(&reader, reader.prefix == WORD_UNKNOWN);

    if (reader.claimed & PART_SPECIAL) {
        require(&reader, !wants_time_of_day);
        if (!reader.is_epoch)
            return reader.result;
        return (DateTimeInput){.has_date = true, .has_zone = true, .day = -UNIX_DAY_OF_2000};
    }
    reader.result.time_us = finish_time(&reader);
    reader.result.has_date = !wants_time_of_day || (reader.claimed & PART_DATE);
    if (reader.result.has_date)
        reader.result.day = finish_date(&reader);
    if (wants_time_of_day) {
        const Zone *zone = &reader.result.zone;
        require(&reader, reader.claimed & PART_TIME);
        require(&reader, reader.result.has_date || zone->abbreviation || zone_is_fixed(zone));
    }
    return reader.result;
}

DateTimeInput datetime_parse(const Environment *environment, const char *type_name,
                             const char *text, size_t length) {
    return parse(environment, type_name, text, length, false);
}

DateTimeInput time_of_day_parse(const Environment *environment, const char *type_name,
                                const char *text, size_t length) {
    return parse(environment, type_name, text, length, true);
}
