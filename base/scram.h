/* base/scram.h: SCRAM-SHA-256 verifiers (RFC 5802 and 7677), the only form in which a password is
 * kept. Their text is PostgreSQL's: SCRAM-SHA-256$ITERATIONS:SALT$STORED_KEY:SERVER_KEY. */
#pragma once
#include "base/arena.h"

enum { SCRAM_KEY_BYTES = 32, SCRAM_SALT_BYTES = 16, SCRAM_ITERATIONS = 4096 };

typedef struct ScramVerifier {
    int iterations;
    const char *salt; /* In base 64. */
    uint8_t stored_key[SCRAM_KEY_BYTES], server_key[SCRAM_KEY_BYTES];
} ScramVerifier;

/* The text of a verifier with a fresh salt. A password that is already a verifier, as psql's
 * \password sends, is returned as it is. An MD5 hash raises 0A000. */
const char *scram_make_verifier(Arena *arena, const char *password);

/* Returns false if the text is not a verifier. */
bool scram_parse_verifier(Arena *arena, const char *text, ScramVerifier *verifier);

/* The primitives, which the login exchange shares. Each digest is SCRAM_KEY_BYTES long. */
void scram_hash(const void *bytes, size_t length, uint8_t *digest);
void scram_hmac(const uint8_t *key, const char *text, uint8_t *digest);
void scram_random(void *bytes, size_t length);
char *scram_encode(Arena *arena, const void *bytes, size_t length); /* Base 64. */
/* Returns NULL if the text is not base 64. */
uint8_t *scram_decode(Arena *arena, const char *text, size_t *length);
