/* types/text.h: what the rest of the server needs from the text types. */
#pragma once
#include "types/builtin.h"

/* quote_ident and format must know the keywords, which belong to the parser. Call this at start. */
typedef const char *(*IdentifierQuoter)(Arena *, const char *name);
void text_set_identifier_quoter(IdentifierQuoter quoter);

void text_append_literal(Buffer *out, Value text); /* Quoted, as quote_literal does. */

Value text_upper(Arena *, Value text);
Value text_lower(Arena *, Value text);
Value text_without_padding(Value text); /* Drops the blanks at the end. */

/* What every match of a LIKE pattern starts with. It is exact if the pattern has no wildcard. */
Value like_fixed_prefix(Arena *, Value pattern, bool *is_exact);
