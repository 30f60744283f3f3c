/* cli/explore/save.h: a history as a plain spec, which PostgreSQL's isolationtester plays. */
#pragma once
#include "cli/explore/history.h"

typedef struct SaveOptions {
    const char *comment; /* May be NULL, or have several lines. */
    List setups;         /* SQL that comes before the scenario's own, as for its template's data. */
    List shown_tables;   /* The names of those that a last session reads. */
} SaveOptions;

/* The spec has one permutation, with the steps as they were sent. */
char *save_history(Arena *arena, const History *history, SaveOptions options);
