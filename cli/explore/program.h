/* cli/explore/program.h: a spec as a scenario, with its values and conditions as the hooks. */
#pragma once
#include "base/hash_map.h"
#include "cli/explore/stage.h"
#include "cli/spec/spec.h"

typedef struct Program {
    Arena *arena;
    const Spec *spec;
    Scenario scenario;
    Stage *stage;       /* The caller sets it before playing. Conditions are tested there. */
    HashMap type_names; /* By OID. */
    HashMap answers;    /* To the conditions that depend on nothing but their text. */
} Program;

/* The spec's permutations play no part. */
Program *program_from_spec(Arena *arena, const Spec *spec);
