/* types/regex/similar.h: the patterns of SIMILAR TO, which are run as regular expressions. */
#pragma once
#include "types/value.h"

Value similar_to_regex(Arena *, Value pattern, Value escape);
