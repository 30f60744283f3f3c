#include "types/time/scanner.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyz"

void scanner_raise_syntax(const Scanner *scanner) {
    raise_error(SQLSTATE_INVALID_DATETIME_FORMAT, "invalid input syntax for type %s: \"%.*s\"",
                scanner->type_name, (int)scanner->input_length, scanner->input);
}

void scanner_raise_overflow(const Scanner *scanner) {
    raise_error(scanner->overflow_sqlstate, "%s: \"%.*s\"", scanner->overflow_message,
                (int)scanner->input_length, scanner->input);
}

static bool is_date_separator(char byte) {
    return byte == '-' || byte == '/' || byte == '.';
}

static const char *skip_digits(const char *text) {
    while (isdigit((unsigned char)*text))
        text++;
    return text;
}

/* Each of these returns the end of the piece that starts at the text. */
static const char *measure_from_digit(const char *text, PieceKind *kind) {
    text = skip_digits(text);
    *kind = *text == ':' ? PIECE_CLOCK : is_date_separator(*text) ? PIECE_COMPOUND : PIECE_NUMBER;
    if (*kind != PIECE_COMPOUND)
        return *kind == PIECE_CLOCK ? text + strspn(text, DIGITS ":.") : text;
    char separator = *text++;
    bool has_month_name = !isdigit((unsigned char)*text);
    text = skip_digits(text);
    if (!has_month_name && separator == '.' && *text != '.')
        *kind = PIECE_NUMBER;
    while (*text == separator || isdigit((unsigned char)*text) ||
           (has_month_name && isalpha((unsigned char)*text)))
        text++;
    return text;
}

static const char *measure_from_letter(char *text, PieceKind *kind,
                                       bool (*is_known_word)(const char *)) {
    char *end = text + strspn(text, LETTERS), next = *end;
    *end = '\0';
    bool goes_on = is_date_separator(next) ||
                   ((next == '+' || isdigit((unsigned char)next)) && !is_known_word(text));
    *end = next;
    *kind = goes_on ? PIECE_COMPOUND : PIECE_WORD;
    return goes_on ? end + strspn(end, LETTERS DIGITS "+-/_.:") : end;
}

static const char *measure_after_sign(const Scanner *scanner, const char *text, PieceKind *kind) {
    if (!isalnum((unsigned char)*text))
        scanner_raise_syntax(scanner);
    *kind = isdigit((unsigned char)*text) ? PIECE_SIGNED : PIECE_WORD;
    return text + strspn(text, *kind == PIECE_SIGNED ? DIGITS ":.-" : LETTERS);
}

/* Copies in lower case, with each run of white space as one blank and none after a sign. */
static void normalize(const Scanner *scanner, char *out) {
    size_t length = 0;
    for (size_t i = 0; i < scanner->input_length; i++) {
        unsigned char byte = (unsigned char)scanner->input[i];
        if (isspace(byte) && (!length || strchr(" +-", out[length - 1])))
            continue;
        if (length == SCANNER_MAX_BYTES - 1 || !(isspace(byte) || isprint(byte)))
            scanner_raise_syntax(scanner);
        out[length++] = isspace(byte) ? ' ' : (char)tolower(byte);
    }
    out[length] = '\0';
}

void scanner_split(Scanner *scanner, bool (*is_known_word)(const char *)) {
    char normal[SCANNER_MAX_BYTES] = {0}, *out = scanner->text;
    normalize(scanner, normal);
    scanner->count = 0;
    for (char *start = normal; *start;) {
        PieceKind kind = PIECE_NUMBER;
        const char *end;
        if (isdigit((unsigned char)*start)) {
            end = measure_from_digit(start, &kind);
        } else if (isalpha((unsigned char)*start)) {
            end = measure_from_letter(start, &kind, is_known_word);
        } else if (*start == '+' || *start == '-') {
            end = measure_after_sign(scanner, start + 1, &kind);
        } else if (*start == '.') {
            end = skip_digits(start + 1);
        } else {
            start++;
            continue;
        }
        if (scanner->count == SCANNER_MAX_PIECES)
            scanner_raise_syntax(scanner);
        scanner->pieces[scanner->count++] = (Piece){kind, out};
        while (start < end)
            *out++ = *start++;
        *out++ = '\0';
    }
}

int64_t scanner_read_integer(const Scanner *scanner, const char **cursor) {
    int sign = **cursor == '-' ? -1 : 1;
    if (**cursor == '-' || **cursor == '+')
        ++*cursor;
    int64_t number = 0;
    for (; isdigit((unsigned char)**cursor); ++*cursor)
        if (__builtin_mul_overflow(number, 10, &number) ||
            __builtin_add_overflow(number, sign * (**cursor - '0'), &number))
            scanner_raise_overflow(scanner);
    return number;
}

double scanner_read_fraction(const char **cursor) {
    if (**cursor != '.')
        return 0;
    const char *start = *cursor;
    *cursor = skip_digits(start + 1);
    return strtod(start, NULL);
}

ClockTime scanner_read_clock(const Scanner *scanner, const char *text, bool prefers_minutes) {
    int64_t parts[3] = {scanner_read_integer(scanner, &text)};
    int count = 1;
    for (; count < 3 && *text == ':'; count++) {
        text++;
        parts[count] = scanner_read_integer(scanner, &text);
    }
    if (count == 2 && (prefers_minutes || *text == '.')) {
        parts[2] = parts[1];
        parts[1] = parts[0];
        parts[0] = 0;
    }
    double fraction = scanner_read_fraction(&text);
    if (*text)
        scanner_raise_syntax(scanner);
    if (parts[1] < 0 || parts[1] > 59 || parts[2] < 0 || parts[2] > 60)
        scanner_raise_overflow(scanner);
    return (ClockTime){parts[0], (int)parts[1], (int)parts[2], (int)rint(fraction * US_PER_SECOND)};
}
