/* cli/explore/compare.h: whether two histories gave the same, apart from what is never the same.
 *
 * Nothing here knows which functions are volatile. A column is masked once it has been seen to
 * differ between two plays of one schedule, which finds clocks, random values, transaction numbers
 * and all that is computed from them. Rows are compared without regard to their order. */
#pragma once
#include "base/hash_map.h"
#include "cli/explore/history.h"

typedef struct Mask {
    Arena *arena;
    HashMap places; /* What is masked in each result and table. */
    int version;
} Mask;

Mask *mask_create(Arena *arena);
/* The two must be plays of the same schedule. Returns whether anything new was masked. */
bool mask_learn(Mask *mask, const History *first, const History *second);

typedef struct Lens {
    const Mask *mask;
    List draws; /* Of Draw. Numbers that these handed out all count as one. Seldom needed. */
} Lens;

uint64_t lens_digest_move(Lens lens, const Move *move);   /* Results and SQLSTATE; zero for NULL. */
uint64_t lens_digest_table(Lens lens, const Rows *table); /* Zero for NULL. */
uint64_t lens_digest_tables(Lens lens, const History *history);
/* For telling which rows of a table are the ones that differ. */
uint64_t lens_digest_table_row(Lens lens, const Rows *table, int row);

/* The same for the same values in a column, in any order. */
uint64_t rows_digest_column(const Rows *rows, int column);

uint64_t digest_add(uint64_t digest, uint64_t next);
uint64_t digest_add_text(uint64_t digest, const char *text);
