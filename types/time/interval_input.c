/* Reads intervals: quantities with units, the SQL standard's forms, and those of ISO 8601. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "types/time/interval.h"
#include "types/time/scanner.h"

typedef struct Quantity {
    int64_t whole;
    double fraction; /* With the same sign. */
} Quantity;

typedef struct Reader {
    Scanner scanner;
    WideInteger years, months, days, time_us;
    unsigned seen_units; /* A bit for each. */
} Reader;

static void require(const Reader *reader, bool is_well_formed) {
    if (!is_well_formed)
        scanner_raise_syntax(&reader->scanner);
}

static void check_fields(const Reader *reader) {
    if (!fits_int32(reader->years) || !fits_int32(reader->months) || !fits_int32(reader->days) ||
        !fits_int64(reader->time_us))
        scanner_raise_overflow(&reader->scanner);
}

/* Halves are dropped. */
static void add_microseconds(Reader *reader, double microseconds) {
    reader->time_us += (int64_t)copysign(ceil(fabs(microseconds) - 0.5), microseconds);
}

static void add_days(Reader *reader, double days) {
    reader->days += (int64_t)days;
    add_microseconds(reader, (days - trunc(days)) * US_PER_DAY);
}

/* A fraction spills into the smaller fields, except that years stop at whole months. */
static void add_quantity(Reader *reader, Quantity quantity, Unit unit) {
    UnitLength length = unit_lengths[unit];
    WideInteger whole = quantity.whole;
    if (length.time_us) {
        reader->time_us += whole * length.time_us;
        add_microseconds(reader, quantity.fraction * (double)length.time_us);
    } else if (length.days) {
        reader->days += whole * length.days;
        add_days(reader, quantity.fraction * length.days);
    } else if (unit == UNIT_MONTH) {
        reader->months += whole;
        add_days(reader, quantity.fraction * DAYS_PER_MONTH);
    } else {
        reader->years += whole * (length.months / 12);
        reader->months += (int64_t)rint(quantity.fraction * length.months);
    }
    check_fields(reader);
}

static void claim_units(Reader *reader, Unit shortest, Unit longest) {
    unsigned units = (2U << longest) - (1U << shortest);
    require(reader, !(reader->seen_units & units));
    reader->seen_units |= units;
}

static void read_clock(Reader *reader, const char *text, bool is_negative, int32_t typmod) {
    bool prefers_minutes =
        interval_typmod_mask(typmod) == (INTERVAL_MASK_MINUTE | INTERVAL_MASK_SECOND);
    ClockTime time = scanner_read_clock(&reader->scanner, text, prefers_minutes);
    WideInteger time_us = (WideInteger)time.hour * US_PER_HOUR;
    time.hour = 0;
    time_us += clock_time_join(time);
    reader->time_us += is_negative ? -time_us : time_us;
    check_fields(reader);
    claim_units(reader, UNIT_MICROSECOND, UNIT_HOUR);
}

/* Reads 3, -1.5, or years and months as 1-6. Returns the unit that it turned out to have. */
static Unit read_quantity(Reader *reader, const char *text, bool is_negated, Unit unit) {
    int sign = *text == '-' ? -1 : 1;
    Quantity quantity = {scanner_read_integer(&reader->scanner, &text)};
    if (*text == '-') {
        text++;
        int64_t months = scanner_read_integer(&reader->scanner, &text);
        if (months < 0 || months > 11 || !fits_int32(quantity.whole))
            scanner_raise_overflow(&reader->scanner);
        quantity.whole = quantity.whole * 12 + sign * months;
        unit = UNIT_MONTH;
    } else {
        quantity.fraction = sign * scanner_read_fraction(&text);
    }
    require(reader, !*text && unit != UNIT_NONE && unit != UNIT_QUARTER && unit <= UNIT_MILLENNIUM);
    if (is_negated && sign > 0)
        quantity = (Quantity){-quantity.whole, -quantity.fraction};
    add_quantity(reader, quantity, unit);
    claim_units(reader, unit == UNIT_SECOND && quantity.fraction != 0 ? UNIT_MICROSECOND : unit,
                unit);
    return unit;
}

/* In the SQL standard, a leading minus that is the only sign belongs to every field. */
static bool has_only_leading_minus(const Scanner *scanner) {
    for (int i = 1; i < scanner->count; i++)
        if (scanner->pieces[i].kind == PIECE_SIGNED)
            return false;
    return scanner->count > 0 && scanner->pieces[0].text[0] == '-';
}

static bool is_unit(const char *word) {
    return unit_from_name(word, strlen(word)) != UNIT_NONE;
}

/* Goes from right to left, since a unit follows its number. */
static void read_pieces(Reader *reader, IntervalStyle style, int32_t typmod) {
    scanner_split(&reader->scanner, is_unit);
    bool is_negated = style == INTERVAL_SQL_STANDARD && has_only_leading_minus(&reader->scanner);
    bool is_ago = false;
    Unit unit = interval_last_unit(typmod);
    for (int i = reader->scanner.count - 1; i >= 0; i--) {
        Piece piece = reader->scanner.pieces[i];
        if (piece.kind == PIECE_WORD && strcmp(piece.text, "ago") == 0) {
            is_ago = true;
            unit = UNIT_NONE;
        } else if (piece.kind == PIECE_WORD) {
            unit = unit_from_name(piece.text, strlen(piece.text));
            require(reader, unit != UNIT_NONE);
        } else if (strchr(piece.text, ':')) {
            read_clock(reader, piece.text + (piece.kind == PIECE_SIGNED),
                       is_negated || piece.text[0] == '-', typmod);
            unit = UNIT_DAY;
        } else {
            unit = read_quantity(reader, piece.text, is_negated, unit);
            if (unit == UNIT_HOUR)
                unit = UNIT_DAY;
        }
    }
    require(reader, reader->seen_units);
    if (is_ago) {
        reader->years = -reader->years;
        reader->months = -reader->months;
        reader->days = -reader->days;
        reader->time_us = -reader->time_us;
        check_fields(reader);
    }
}

/* One half of an ISO 8601 duration: the date, or the time that follows the T. */
typedef struct IsoHalf {
    char separator;
    int packed_digits;
    const char *designators;
    Unit units[4];
} IsoHalf;

static const IsoHalf iso_date = {'-', 8, "YMDW", {UNIT_YEAR, UNIT_MONTH, UNIT_DAY, UNIT_WEEK}};
static const IsoHalf iso_time = {':', 6, "HMS", {UNIT_HOUR, UNIT_MINUTE, UNIT_SECOND}};

static Quantity read_iso_number(const Reader *reader, const char **cursor) {
    require(reader, isdigit((unsigned char)**cursor) || **cursor == '-' || **cursor == '.');
    char *end;
    errno = 0;
    double number = strtod(*cursor, &end);
    require(reader, end != *cursor && !errno);
    if (!(fabs(number) <= 1e15))
        scanner_raise_overflow(&reader->scanner);
    *cursor = end;
    return (Quantity){(int64_t)number, number - trunc(number)};
}

/* 1Y2M3D */
static void read_iso_designated(Reader *reader, const IsoHalf *half, const char *text) {
    while (*text) {
        Quantity quantity = read_iso_number(reader, &text);
        const char *designator = *text ? strchr(half->designators, *text++) : NULL;
        require(reader, designator);
        add_quantity(reader, quantity, half->units[designator - half->designators]);
    }
}

/* 0001-02-03, which may stop early, or 00010203 */
static void read_iso_half(Reader *reader, const IsoHalf *half, const char *text) {
    if (!*text || strpbrk(text, half->designators)) {
        read_iso_designated(reader, half, text);
        return;
    }
    size_t digits = strspn(text + (*text == '-'), "0123456789");
    Quantity first = read_iso_number(reader, &text);
    if (!*text && digits == (size_t)half->packed_digits) {
        add_quantity(reader, (Quantity){first.whole / 10000}, half->units[0]);
        add_quantity(reader, (Quantity){first.whole / 100 % 100}, half->units[1]);
        add_quantity(reader, (Quantity){first.whole % 100, first.fraction}, half->units[2]);
        return;
    }
    add_quantity(reader, first, half->units[0]);
    for (int i = 1; *text; i++) {
        require(reader, i < 3 && *text++ == half->separator);
        add_quantity(reader, read_iso_number(reader, &text), half->units[i]);
    }
}

static void read_iso_8601(Reader *reader, const char *input, size_t length) {
    char date[SCANNER_MAX_BYTES] = {0};
    require(reader, length > 1 && length < sizeof date);
    char *time = strchr(memcpy(date, input + 1, length - 1), 'T');
    if (time)
        *time++ = '\0';
    read_iso_half(reader, &iso_date, date);
    if (time)
        read_iso_half(reader, &iso_time, time);
}

Interval interval_parse(const char *text, size_t length, IntervalStyle style, int32_t typmod) {
    Reader reader = {.scanner = {
                         .type_name = "interval",
                         .input = text,
                         .input_length = length,
                         .overflow_sqlstate = SQLSTATE_INTERVAL_FIELD_OVERFLOW,
                         .overflow_message = "interval field value out of range",
                     }};
    if (length && text[0] == 'P')
        read_iso_8601(&reader, text, length);
    else
        read_pieces(&reader, style, typmod);
    return interval_checked(reader.years * 12 + reader.months, reader.days, reader.time_us);
}
