/* cli/explore/protocols.h: the same spec under each isolation protocol that the server has. */
#pragma once
#include "cli/explore/exploration.h"

/* Adds a fact with the verdict under each, and one that names the weakest of PostgreSQL's levels
 * that is safe. A server other than weft has just those three levels. */
void protocols_compare(Arena *arena, const Plan *plan, Report *report);
