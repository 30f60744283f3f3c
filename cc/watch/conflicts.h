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

/* Call first, and once. It works out what the reads saw of the commits that came while they ran. */
void conflicts_infer_sightings(const Footprint *footprint, Arena *scratch);
void conflicts_find(const Footprint *footprint, const ConflictSearch *search);
/* Whether it matters to the read which of the two a row in its ranges is. NULL is no row. */
bool conflicts_read_tells_apart(const WatchedRead *read, const Version *one, const Version *other,
                                Arena *scratch);

/* A quick test, which needs neither to have been added. It gives false only if the reader has
 * surely seen all of the writer's that it looked for. It also gives up once the budget is spent. */
bool conflicts_may_have_missed(const Footprint *reader, const Footprint *writer, int *budget);

/* Makes a footprint one of those that are searched, and no longer one. */
void conflicts_add(Footprint *footprint);
void conflicts_remove(Footprint *footprint);
