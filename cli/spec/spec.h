/* cli/spec/spec.h: an isolation spec, as PostgreSQL's isolationtester reads it.
 *
 * `into`, `require` and `invariant` are additions for weft explore. They are words only where no
 * name could stand, so every stock spec means what it did. */
#pragma once
#include "base/list.h"

typedef struct Step {
    const char *name, *sql;
    int session; /* An index into the spec's sessions. */
    int line;
    List variables;        /* The names given to the columns of its first row. */
    const char *condition; /* May be NULL. Unless it is true afterwards, the session stops. */
} Step;

typedef struct SpecSession {
    const char *name;
    const char *setup, *teardown; /* Either may be NULL. */
    List steps;                   /* Of Step, never empty. */
} SpecSession;

/* Markers delay the report of a step, to make the output the same on every run. */
typedef enum MarkerKind {
    MARKER_WAITING,       /* (*): report it as waiting as soon as it is sent. */
    MARKER_AFTER_STEP,    /* (other): not complete while the other step is under way. */
    MARKER_AFTER_NOTICES, /* (other notices N): not until the other's session has sent N more. */
} MarkerKind;

typedef struct Marker {
    MarkerKind kind;
    const Step *other;
    int notice_count;
} Marker;

/* A step's place in a permutation. */
typedef struct Turn {
    const Step *step;
    List markers; /* Of Marker. */
    int line;
} Turn;

typedef struct Permutation {
    List turns; /* Of Turn. */
} Permutation;

typedef struct Spec {
    const char *path;
    List setups;           /* Of SQL text. */
    const char *teardown;  /* May be NULL. */
    const char *invariant; /* May be NULL. */
    int addition_line;     /* Where the first addition is, or zero in a stock spec. */
    List sessions;         /* Of SpecSession. */
    List permutations;     /* Of Permutation. Empty stands for every interleaving. */
} Spec;

/* Raises "PATH:LINE: cause" for a mistake. */
Spec *spec_parse(Arena *arena, const char *path, const char *text);
/* The inverse, for a stock spec. No SQL may hold a closing brace, for which the format has no
 * escape. */
char *spec_format(Arena *arena, const Spec *spec);
/* The same SQL without closing braces. Raises if one is outside any string or comment. */
const char *spec_escape_braces(Arena *arena, const char *text);
/* Whether a name can be written without quotes. */
bool spec_is_plain_name(const char *name);

void permutation_append(Arena *arena, Permutation *permutation, const Step *step);

/* Interleavings come in order of their sessions' numbers, starting with one session after the
 * other. The second function turns one into the next, and returns false after the last. */
Permutation *spec_first_interleaving(Arena *arena, const Spec *spec);
bool spec_next_interleaving(const Spec *spec, Permutation *permutation);
