/* cli/spec/runner.h: plays a spec on a server, and prints what isolationtester would print. */
#pragma once
#include <stdio.h>

#include "cli/connection.h"
#include "cli/spec/spec.h"

/* Returns false if a permutation had to be given up, because it needs a session that nothing can
 * release. Raises if the spec cannot go on, as when its setup fails. */
bool spec_run(Arena *arena, const Spec *spec, const Address *address, FILE *output, FILE *warnings);
