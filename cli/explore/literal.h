/* cli/explore/literal.h: values as SQL text.
 *
 * The explorer sends simple queries with the values written in, so that a saved spec holds exactly
 * what was played. */
#pragma once
#include "base/buffer.h"
#include "base/list.h"

typedef struct Literal {
    const char *text; /* NULL is SQL's null. */
    const char *type; /* As SQL names it. NULL leaves it to the context, as most drivers do. */
} Literal;

/* What it appends is one operand, whatever the text holds. */
void literal_append(Buffer *sql, Literal literal);
/* The statement with each $N replaced by the Nth of a list of Literal. */
char *literal_bind(Arena *arena, const char *sql, List literals);
