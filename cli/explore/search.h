/* cli/explore/search.h: plays every interleaving, or a sample, and groups what was wrong. */
#pragma once
#include "cli/explore/judge.h"
#include "cli/explore/tree.h"

/* The interleavings that went wrong in one way. */
typedef struct Group {
    int64_t count;
    History *history; /* The simplest of them. */
    const Flaw *flaw; /* Of that history. */
    bool is_checked;  /* For volatile values. */
    int rank;         /* Breaks ties when sorting. */
} Group;

typedef struct SearchOptions {
    int64_t limit; /* If there may be more interleavings than this, as many are sampled. */
    uint64_t seed;
    Shard shard;
    int most_groups; /* Of each kind. */
    bool shrinks;
    /* May be NULL. It sees each complete interleaving, and returns false to end the search. */
    bool (*observe)(void *context, const History *history);
    void *context;
} SearchOptions;

typedef struct Search {
    int64_t played;     /* Complete interleavings. */
    int64_t stuck;      /* Others, that ended with an actor waiting for one that had finished. */
    bool is_exhaustive; /* None of the shard's was left out. */
    List groups;        /* Of Group, the gravest first. */
    int groups_left_out;
} Search;

/* Whether the search will take interleavings at random. It may still come to the end of them. */
bool search_samples(const Scenario *scenario, const SearchOptions *options);

/* The result and its histories live in the arena. */
Search *search_run(Arena *arena, Judge *judge, const SearchOptions *options);
