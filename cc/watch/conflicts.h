/* cc/watch/conflicts.h: the edges between one footprint and those that are kept.
 * Private to cc/watch/. Everything here needs the graph's latch, and nothing raises. */
#pragma once
#include "cc/watch/footprint.h"

typedef struct Conflict {
    EdgeKind kind;
    Footprint *from, *to;
    const WatchedRead *read;   /* NULL between two writes. */
    const WatchedWrite *write; /* The earlier, if there are two. */
    const WatchedWrite *later_write;
    bool is_predicate;
} Conflict;

typedef struct ConflictSearch {
    /* Whether more could be learnt from the other's reads and writes. */
    bool (*is_wanted)(const Footprint *other, void *argument);
    void (*found)(const Conflict *, void *argument);
    void *argument;
    Arena *scratch;
} ConflictSearch;

void conflicts_find(const Footprint *footprint, const ConflictSearch *search);
/* A predicate that fails on a row is taken to match it. */
bool conflicts_read_matches(const WatchedRead *read, const Version *version, Arena *scratch);

/* Makes a footprint one of those that are searched, and no longer one. */
void conflicts_add(Footprint *footprint);
void conflicts_remove(Footprint *footprint);
