/* cli/races/set_up.h: telling a framework's own filling of new tables from a request.
 *
 * After migrating or emptying a database, a framework looks for its standard rows and inserts those
 * that are missing. That has the shape of a race, but two of them never arrive together. */
#pragma once
#include "base/hash_map.h"
#include "cli/races/spans.h"

typedef struct SetUp {
    HashMap tables;   /* Those that were looked at and then filled with several rows at once. */
    HashMap patterns; /* Of what came between the migrations and the first wrapped test. */
    int first_schema_change, first_boundary; /* Of the current connection. */
} SetUp;

SetUp set_up_survey(Arena *arena, List connections);
void set_up_enter_connection(SetUp *set_up, List pieces);
/* Units must be asked about in the order in which they were recorded. */
bool set_up_covers(SetUp *set_up, Span span, List statements, const char *pattern);
