/* tests/unit/seeded.h: cmocka, and random numbers that a seed replays. */
#pragma once
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <inttypes.h>
#include <stdlib.h>

typedef struct Random {
    uint64_t state;
} Random;

/* The environment's SEED, if it has one, replaces the usual seed. */
static inline Random random_from_seed(uint64_t usual_seed) {
    const char *text = getenv("SEED");
    uint64_t seed = text ? strtoull(text, NULL, 10) : usual_seed;
    print_message("seed %" PRIu64 "\n", seed);
    return (Random){seed};
}

static inline uint32_t random_word(Random *random) {
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(random->state >> 32);
}

static inline int random_below(Random *random, int limit) {
    return (int)((uint64_t)random_word(random) * (uint64_t)limit >> 32);
}
