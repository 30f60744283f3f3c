/* cli/races/spans.h: which pieces belong to one request when no transaction says so. */
#pragma once
#include "cli/races/pieces.h"

/* Indexes into a connection's pieces, of which both are included. */
typedef struct Span {
    int first, last;
} Span;

/* From the statements that read what this piece writes, to the writes that come straight after it.
 * It is the piece alone if nothing was read first. */
Span span_from_reads(Arena *arena, List pieces, int writer);
/* Takes in what the application did to keep others out: advisory locks, and rows that it claims. */
Span span_with_guards(List pieces, Span span);
