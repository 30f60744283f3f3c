/* The hashes, random bytes and password hashing of the pgcrypto extension. */
#include <crypt.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <strings.h>

#include "executor/routine/extension.h"
#include "types/uuid.h"

static _Noreturn void raise_failure(const char *message) {
    raise_error(SQLSTATE_EXTERNAL_ROUTINE_INVOCATION_EXCEPTION, "%s", message);
}

static const EVP_MD *hash_algorithm(const Call *call) {
    const char *name = value_to_string(call->arena, call->arguments[call->argument_count - 1]);
    const EVP_MD *algorithm = EVP_get_digestbyname(name);
    if (!algorithm)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "Cannot use \"%s\": No such hash algorithm",
                    name);
    return algorithm;
}

static Value digest(const Call *call) {
    Value data = call->arguments[0];
    uint8_t *bytes = arena_allocate(call->arena, EVP_MAX_MD_SIZE);
    unsigned length;
    if (!EVP_Digest(data.bytes, data.length, bytes, &length, hash_algorithm(call), NULL))
        raise_failure("could not compute the digest");
    return value_bytes(bytes, length);
}

static Value hmac(const Call *call) {
    Value data = call->arguments[0], key = call->arguments[1];
    uint8_t *bytes = arena_allocate(call->arena, EVP_MAX_MD_SIZE);
    unsigned length;
    if (!HMAC(hash_algorithm(call), key.bytes, (int)key.length, (const uint8_t *)data.bytes,
              data.length, bytes, &length))
        raise_failure("could not compute the HMAC");
    return value_bytes(bytes, length);
}

static Value random_bytes(const Call *call) {
    enum { MOST_BYTES = 1024 };
    int64_t count = call->arguments[0].integer;
    if (count < 1 || count > MOST_BYTES)
        raise_failure("Length not in range");
    uint8_t *bytes = arena_allocate(call->arena, (size_t)count);
    if (RAND_bytes(bytes, (int)count) != 1)
        raise_failure("could not generate random values");
    return value_bytes(bytes, (size_t)count);
}

static Value hash_password(const Call *call) {
    struct crypt_data *work = ARENA_NEW(call->arena, struct crypt_data);
    const char *hash =
        crypt_rn(value_to_string(call->arena, call->arguments[0]),
                 value_to_string(call->arena, call->arguments[1]), work, sizeof *work);
    if (!hash)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid salt");
    return value_string(hash);
}

typedef struct SaltKind {
    const char *name, *prefix;
    int usual_rounds, fewest_rounds, most_rounds; /* All zero if the number is fixed. */
} SaltKind;

static const SaltKind salt_kinds[] = {
    {"des", ""}, {"md5", "$1$"}, {"xdes", "_", 725, 1, 0xFFFFFF}, {"bf", "$2a$", 6, 4, 31}, {0}};

static Value make_salt(const Call *call) {
    const char *name = value_to_string(call->arena, call->arguments[0]);
    const SaltKind *kind = salt_kinds;
    while (kind->name && strcasecmp(kind->name, name) != 0)
        kind++;
    if (!kind->name)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "gen_salt: Unknown salt algorithm");
    int64_t rounds = call->argument_count > 1 ? call->arguments[1].integer : 0;
    rounds = rounds && kind->usual_rounds ? rounds : kind->usual_rounds;
    char *salt = arena_allocate(call->arena, CRYPT_GENSALT_OUTPUT_SIZE);
    if (rounds < kind->fewest_rounds || rounds > kind->most_rounds)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "gen_salt: Incorrect number of rounds");
    if (!crypt_gensalt_rn(kind->prefix, (unsigned long)rounds, NULL, 0, salt,
                          CRYPT_GENSALT_OUTPUT_SIZE))
        raise_failure("could not generate a salt");
    return value_string(salt);
}

const ExtensionFunction pgcrypto_functions[] = {
    {"digest", "pg_digest", {TYPE_TEXT, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, digest},
    {"digest", "pg_digest", {TYPE_BYTEA, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, digest},
    {"hmac", "pg_hmac", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, hmac},
    {"hmac", "pg_hmac", {TYPE_BYTEA, TYPE_BYTEA, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, hmac},
    {"crypt", "pg_crypt", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, hash_password},
    {"gen_salt", "pg_gen_salt", {TYPE_TEXT}, TYPE_TEXT, VOLATILE, make_salt},
    {"gen_salt", "pg_gen_salt_rounds", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, VOLATILE, make_salt},
    {"gen_random_bytes", "pg_random_bytes", {TYPE_INT4}, TYPE_BYTEA, VOLATILE, random_bytes},
    {"gen_random_uuid", "pg_random_uuid", {0}, TYPE_UUID, VOLATILE, gen_random_uuid},
    {0},
};
