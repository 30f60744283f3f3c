/* types/number/random.c: random(), by Blackman and Vigna's xoroshiro128**.
 *
 * The state belongs to the thread, and so to one connection. */
#include "types/number/random.h"

#include <math.h>
#include <sys/random.h>
#include <threads.h>

#include "base/clock.h"
#include "types/registry.h"

static thread_local uint64_t state[2]; /* All zero until it is seeded. */

/* SplitMix64 spreads the seed over the state. */
static void seed_state(uint64_t seed) {
    for (size_t i = 0; i < COUNT_OF(state); i++) {
        uint64_t mixed = seed += UINT64_C(0x9e3779b97f4a7c15);
        mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
        mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
        state[i] = mixed ^ mixed >> 31;
    }
}

static uint64_t rotate_left(uint64_t bits, int distance) {
    return bits << distance | bits >> (64 - distance);
}

static uint64_t next_bits(void) {
    uint64_t first = state[0], both = first ^ state[1];
    state[0] = rotate_left(first, 24) ^ both ^ both << 16;
    state[1] = rotate_left(both, 37);
    return rotate_left(first * 5, 7) * 9;
}

static Value random_fraction(const Call *call UNUSED) {
    if (!state[0] && !state[1] && getrandom(state, sizeof state, GRND_NONBLOCK) != sizeof state)
        seed_state((uint64_t)clock_timestamp_us() ^ (uintptr_t)state);
    return value_real((double)(next_bits() >> 12) * 0x1p-52);
}

void random_set_seed(double seed) {
    seed_state((uint64_t)(int64_t)(seed * (0x1p52 - 1)));
}

static Value set_seed(const Call *call) {
    double seed = call->arguments[0].real;
    if (!(fabs(seed) <= 1))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "setseed parameter %g is out of allowed range [-1,1]", seed);
    random_set_seed(seed);
    return value_integer(0);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1598, "random", {0}, TYPE_FLOAT8, VOLATILE, STRICT,
     random_fraction, "a number from 0 up to 1, picked at random"},
    {1599, "setseed", {TYPE_FLOAT8}, TYPE_VOID, VOLATILE, STRICT,
     set_seed, "makes what random() gives next repeatable"},
    {0},
};
/* clang-format on */

const Family random_family = {.builtins = builtins};
