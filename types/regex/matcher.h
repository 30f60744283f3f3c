/* types/regex/matcher.h: compiled regular expressions, and searches with them. */
#pragma once
#include "types/builtin.h"
#include "types/regex/syntax.h"

typedef struct Regex Regex;

/* It is kept in the call's cache, until that place is given another pattern. */
Regex *regex_compile(const Call *, Value pattern, RegexOptions options);
int regex_group_count(const Regex *);

bool regex_test(Regex *, Value text);

/* The matches in a text, which do not overlap: `RegexSearch search = {regex, text};`. */
typedef struct RegexSearch {
    Regex *regex;
    Value text;
    size_t resume;     /* The byte offset from which to look. */
    size_t start, end; /* Of the latest match. */
} RegexSearch;

bool regex_next(RegexSearch *);
/* Of the latest match, which as a whole is group 0. Null if the group took no part. */
Value regex_group(const RegexSearch *, int64_t number);
