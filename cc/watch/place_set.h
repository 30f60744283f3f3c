/* cc/watch/place_set.h: a set of the places in which the graph keeps its transactions. */
#pragma once
#include "base/common.h"

enum { PLACE_LIMIT = 1024 };

typedef struct PlaceSet {
    uint64_t words[PLACE_LIMIT / 64];
} PlaceSet;

static inline bool has_place(const PlaceSet *set, int place) {
    return set->words[place / 64] >> place % 64 & 1;
}

static inline void add_place(PlaceSet *set, int place) {
    set->words[place / 64] |= UINT64_C(1) << place % 64;
}

static inline void remove_place(PlaceSet *set, int place) {
    set->words[place / 64] &= ~(UINT64_C(1) << place % 64);
}

/* The first in the set from this place on, or -1. */
static inline int next_place(const PlaceSet *set, int place) {
    for (; place < PLACE_LIMIT; place = (place | 63) + 1) {
        uint64_t word = set->words[place / 64] >> place % 64;
        if (word)
            return place + __builtin_ctzll(word);
    }
    return -1;
}
