/* types/time/scanner.h: cuts the text of a date, time or interval into pieces. */
#pragma once
#include "types/time/calendar.h"

enum { SCANNER_MAX_PIECES = 25, SCANNER_MAX_BYTES = 256 };

typedef enum PieceKind {
    PIECE_NUMBER,   /* 1999, 1999.008, .5 */
    PIECE_CLOCK,    /* 04:05:06.789 */
    PIECE_SIGNED,   /* -8, +05:30, -1-2 */
    PIECE_WORD,     /* january, pst, -infinity */
    PIECE_COMPOUND, /* 1999-01-08, jan-08-1999, 040506-08, europe/berlin, utc+3 */
} PieceKind;

typedef struct Piece {
    PieceKind kind;
    char *text; /* In lower case, with a terminator. */
} Piece;

typedef struct Scanner {
    const char *type_name, *input; /* For errors. */
    size_t input_length;
    const char *overflow_sqlstate, *overflow_message;

    Piece pieces[SCANNER_MAX_PIECES];
    int count;
    char text[SCANNER_MAX_BYTES + SCANNER_MAX_PIECES];
} Scanner;

/* Fills in the pieces. A known word ends at a digit or a plus sign, where any other word goes on
 * as the name of a zone. */
void scanner_split(Scanner *scanner, bool (*is_known_word)(const char *));

_Noreturn void scanner_raise_syntax(const Scanner *scanner);
_Noreturn void scanner_raise_overflow(const Scanner *scanner);

/* These move the cursor. No digits are zero, and so is a fraction that does not start with '.'. */
int64_t scanner_read_integer(const Scanner *scanner, const char **cursor);
double scanner_read_fraction(const char **cursor);

/* Reads h:m, h:m:s.f or m:s.f. The hours are not limited. */
ClockTime scanner_read_clock(const Scanner *scanner, const char *text, bool prefers_minutes);
