/* types/regex/syntax.h: turns PostgreSQL's regular expressions into PCRE2's.
 *
 * The two look alike but give different meanings to \b, \x, \Z and more, and PCRE2 has much that
 * PostgreSQL refuses. So the pattern is parsed, and only what was understood is written out. */
#pragma once
#include "types/value.h"

typedef struct RegexOptions {
    bool ignores_case;
    bool is_expanded;        /* Blanks and comments in the pattern mean nothing. */
    bool is_literal;         /* The pattern is plain text. */
    bool stops_at_newline;   /* "." and "[^" do not match one. */
    bool anchors_at_newline; /* "^" and "$" match beside one. */
    bool is_global;
} RegexOptions;

/* Applies one letter of a flags argument. False if there is no such flag. */
bool regex_apply_flag(RegexOptions *options, char flag);

/* Which of the matches that start at one place is wanted. PCRE2 gives the first that it finds. */
typedef enum RegexExtent { EXTENT_FIRST_FOUND, EXTENT_LONGEST, EXTENT_SHORTEST } RegexExtent;

typedef struct RegexTranslation {
    const char *pattern;
    RegexOptions options; /* With those that the pattern itself sets. */
    RegexExtent extent;
    int group_count;
    bool has_back_reference, has_lookaround;
} RegexTranslation;

RegexTranslation regex_translate(Arena *, Value pattern, RegexOptions options);

_Noreturn void raise_invalid_regex(const char *reason);
