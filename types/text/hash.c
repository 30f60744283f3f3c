/* hashtext and hashtextextended, from which applications make the keys of advisory locks.
 *
 * The hash is Bob Jenkins' lookup3, started as PostgreSQL starts it, so that the numbers agree with
 * those of a little-endian PostgreSQL. */
#include "types/builtin.h"

enum { WORD_COUNT = 3, BLOCK_BYTES = 12 };

static uint32_t rotate(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

static void mix(uint32_t words[WORD_COUNT]) {
    static const int turns[] = {4, 6, 8, 16, 19, 4};
    for (size_t i = 0; i < COUNT_OF(turns); i++) {
        uint32_t *own = &words[i % WORD_COUNT], *previous = &words[(i + 2) % WORD_COUNT];
        *own = (*own - *previous) ^ rotate(*previous, turns[i]);
        *previous += words[(i + 1) % WORD_COUNT];
    }
}

static void finish(uint32_t words[WORD_COUNT]) {
    static const int turns[] = {14, 11, 25, 16, 4, 14, 24};
    for (size_t i = 0; i < COUNT_OF(turns); i++) {
        uint32_t *own = &words[(i + 2) % WORD_COUNT], previous = words[(i + 1) % WORD_COUNT];
        *own = (*own ^ previous) - rotate(previous, turns[i]);
    }
}

static uint64_t hash_of(Value text, uint64_t seed) {
    uint32_t start = 0x9e3779b9 + text.length + 3923095, words[] = {start, start, start};
    if (seed) {
        words[0] += (uint32_t)(seed >> 32);
        words[1] += (uint32_t)seed;
        mix(words);
    }
    for (uint32_t i = 0; i < text.length; i++) {
        uint32_t place = i % BLOCK_BYTES;
        /* A last block that is not full leaves the lowest byte of its third word free. */
        place += place >= 8 && text.length - (i - place) < BLOCK_BYTES;
        words[place / 4] += (uint32_t)(uint8_t)text.bytes[i] << 8 * (place % 4);
        if ((i + 1) % BLOCK_BYTES == 0)
            mix(words);
    }
    finish(words);
    return (uint64_t)words[1] << 32 | words[2];
}

static Value hash_text(const Call *call) {
    return value_integer((int32_t)hash_of(call->arguments[0], 0));
}

static Value hash_text_with_seed(const Call *call) {
    return value_integer(
        (int64_t)hash_of(call->arguments[0], (uint64_t)call->arguments[1].integer));
}

/* clang-format off */
static const Builtin builtins[] = {
    {400, "hashtext", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, hash_text, "a 32-bit hash"},
    {448, "hashtextextended", {TYPE_TEXT, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     hash_text_with_seed, "a 64-bit hash, with a seed"},
    {0},
};
/* clang-format on */

const Family hash_family = {NULL, builtins};
