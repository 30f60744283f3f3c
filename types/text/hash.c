/* Hashes: the digests, and hashtext, from which applications make the keys of advisory locks. */
#include <openssl/evp.h>

#include "types/builtin.h"
#include "types/text/codec.h"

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

/* Bob Jenkins' lookup3, started as PostgreSQL starts it, so that the numbers agree with those of a
 * little-endian PostgreSQL. */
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

static Value digest(const Call *call, const EVP_MD *algorithm) {
    uint8_t *bytes = arena_allocate(call->arena, EVP_MAX_MD_SIZE);
    unsigned length;
    if (!EVP_Digest(call->arguments[0].bytes, call->arguments[0].length, bytes, &length, algorithm,
                    NULL))
        raise_error(SQLSTATE_INTERNAL_ERROR, "could not compute %s hash", EVP_MD_name(algorithm));
    return value_bytes(bytes, length);
}

static Value md5(const Call *call) {
    Buffer out = {.arena = call->arena};
    hex_append(&out, digest(call, EVP_md5()));
    return value_from_buffer(&out);
}

static Value sha224(const Call *call) {
    return digest(call, EVP_sha224());
}

static Value sha256(const Call *call) {
    return digest(call, EVP_sha256());
}

static Value sha384(const Call *call) {
    return digest(call, EVP_sha384());
}

static Value sha512(const Call *call) {
    return digest(call, EVP_sha512());
}

/* clang-format off */
static const Builtin builtins[] = {
    {400, "hashtext", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, hash_text, "a 32-bit hash"},
    {448, "hashtextextended", {TYPE_TEXT, TYPE_INT8}, TYPE_INT8, IMMUTABLE, STRICT,
     hash_text_with_seed, "a 64-bit hash, with a seed"},
    {2311, "md5", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, md5, "the MD5 digest, in hex"},
    {2321, "md5", {TYPE_BYTEA}, TYPE_TEXT, IMMUTABLE, STRICT, md5, "the MD5 digest, in hex"},
    {3419, "sha224", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha224, "the SHA-224 digest"},
    {3420, "sha256", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha256, "the SHA-256 digest"},
    {3421, "sha384", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha384, "the SHA-384 digest"},
    {3422, "sha512", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha512, "the SHA-512 digest"},
    {0},
};
/* clang-format on */

const Family hash_family = {NULL, builtins};
