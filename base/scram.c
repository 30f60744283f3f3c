#include "base/scram.h"

#include <errno.h>
#include <limits.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <stdlib.h>
#include <sys/random.h>

#include "base/error.h"
#include "base/utf8.h"

static const char VERIFIER_PREFIX[] = "SCRAM-SHA-256$";

static void require_success(bool succeeded) {
    if (!succeeded)
        raise_error(SQLSTATE_INTERNAL_ERROR, "could not compute a SCRAM digest");
}

void scram_hash(const void *bytes, size_t length, uint8_t *digest) {
    require_success(EVP_Digest(bytes, length, digest, NULL, EVP_sha256(), NULL));
}

void scram_hmac(const uint8_t *key, const char *text, uint8_t *digest) {
    require_success(HMAC(EVP_sha256(), key, SCRAM_KEY_BYTES, (const uint8_t *)text, strlen(text),
                         digest, NULL));
}

/* From the kernel, so that a server without passwords never pays for starting OpenSSL. */
void scram_random(void *bytes, size_t length) {
    for (size_t filled = 0; filled < length;) {
        ssize_t count = getrandom((char *)bytes + filled, length - filled, 0);
        if (count < 0 && errno != EINTR)
            raise_error(SQLSTATE_INTERNAL_ERROR, "could not generate random bytes");
        filled += (size_t)MAXIMUM(count, 0);
    }
}

char *scram_encode(Arena *arena, const void *bytes, size_t length) {
    char *text = arena_allocate(arena, (length + 2) / 3 * 4 + 1);
    EVP_EncodeBlock((uint8_t *)text, bytes, (int)length);
    return text;
}

uint8_t *scram_decode(Arena *arena, const char *text, size_t *length) {
    size_t digits =
        strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
    size_t padding = strspn(text + digits, "="), total = digits + padding;
    if (text[total] || padding > 2 || total % 4)
        return NULL;
    uint8_t *bytes = arena_allocate(arena, total / 4 * 3 + 1);
    *length = total / 4 * 3 - padding;
    return EVP_DecodeBlock(bytes, (const uint8_t *)text, (int)total) < 0 ? NULL : bytes;
}

static bool parse_key(Arena *arena, const char *text, uint8_t *key) {
    size_t length;
    const uint8_t *bytes = text ? scram_decode(arena, text, &length) : NULL;
    if (!bytes || length != SCRAM_KEY_BYTES)
        return false;
    memcpy(key, bytes, length);
    return true;
}

bool scram_parse_verifier(Arena *arena, const char *text, ScramVerifier *verifier) {
    if (strncmp(text, VERIFIER_PREFIX, strlen(VERIFIER_PREFIX)) != 0)
        return false;
    char *rest = arena_copy_string(arena, text + strlen(VERIFIER_PREFIX));
    long iterations = strtol(rest, &rest, 10);
    if (iterations < 1 || iterations > INT_MAX || *rest++ != ':')
        return false;
    verifier->iterations = (int)iterations;
    verifier->salt = strsep(&rest, "$");
    size_t salt_length;
    return scram_decode(arena, verifier->salt, &salt_length) && salt_length > 0 &&
           parse_key(arena, strsep(&rest, ":"), verifier->stored_key) &&
           parse_key(arena, rest, verifier->server_key);
}

enum { DROPPED = -1, PROHIBITED = -2 };

/* What SASLprep (RFC 4013) makes of a character that a keyboard or a paste is likely to bring. */
static int32_t prepare_character(uint32_t character) {
    static const struct {
        uint32_t first, last;
        int32_t result;
    } ranges[] = {
        {0x00, 0x1F, PROHIBITED},
        {0x7F, 0x9F, PROHIBITED},
        {0xE000, 0xF8FF, PROHIBITED},
        {0x1F000, 0x1FFFF, PROHIBITED}, /* Emoji, which are newer than the profile. */
        {0xA0, 0xA0, ' '},
        {0x1680, 0x1680, ' '},
        {0x2000, 0x200B, ' '},
        {0x202F, 0x202F, ' '},
        {0x205F, 0x205F, ' '},
        {0x3000, 0x3000, ' '},
        {0xAD, 0xAD, DROPPED},
        {0x34F, 0x34F, DROPPED},
        {0x1806, 0x1806, DROPPED},
        {0x180B, 0x180D, DROPPED},
        {0x200C, 0x200D, DROPPED},
        {0x2060, 0x2060, DROPPED},
        {0xFE00, 0xFE0F, DROPPED},
        {0xFEFF, 0xFEFF, DROPPED},
        {0xAA, 0xAA, 'a'},
        {0xB2, 0xB2, '2'},
        {0xB3, 0xB3, '3'},
        {0xB5, 0xB5, 0x3BC},
        {0xB9, 0xB9, '1'},
        {0xBA, 0xBA, 'o'},
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (character >= ranges[i].first && character <= ranges[i].last)
            return ranges[i].result;
    bool is_full_width_ascii = character >= 0xFF01 && character <= 0xFF5E;
    return (int32_t)(is_full_width_ascii ? character - 0xFF01 + '!' : character);
}

/* Clients use a password as it is if SASLprep refuses it, so the same is done here. */
static const char *prepare_password(Arena *arena, const char *password) {
    if (utf8_valid_length(password, strlen(password)) != strlen(password))
        return password;
    Buffer prepared = {.arena = arena};
    for (const char *cursor = password; *cursor;) {
        int32_t character = prepare_character(utf8_decode(&cursor));
        if (character == PROHIBITED)
            return password;
        if (character != DROPPED)
            utf8_append(&prepared, (uint32_t)character);
    }
    return prepared.length ? buffer_string(&prepared) : password;
}

static bool is_md5_hash(const char *text) {
    return strncmp(text, "md5", 3) == 0 && strspn(text + 3, "0123456789abcdef") == 32 && !text[35];
}

const char *scram_make_verifier(Arena *arena, const char *password) {
    ScramVerifier verifier;
    if (scram_parse_verifier(arena, password, &verifier))
        return password;
    if (is_md5_hash(password))
        raise_unsupported(0, "an MD5-encrypted password");
    uint8_t salt[SCRAM_SALT_BYTES], salted[SCRAM_KEY_BYTES], client_key[SCRAM_KEY_BYTES];
    scram_random(salt, sizeof salt);
    password = prepare_password(arena, password);
    require_success(PKCS5_PBKDF2_HMAC(password, (int)strlen(password), salt, sizeof salt,
                                      SCRAM_ITERATIONS, EVP_sha256(), sizeof salted, salted));
    scram_hmac(salted, "Client Key", client_key);
    scram_hash(client_key, sizeof client_key, verifier.stored_key);
    scram_hmac(salted, "Server Key", verifier.server_key);
    explicit_bzero(salted, sizeof salted);
    explicit_bzero(client_key, sizeof client_key);
    return arena_format(arena, "%s%d:%s$%s:%s", VERIFIER_PREFIX, SCRAM_ITERATIONS,
                        scram_encode(arena, salt, sizeof salt),
                        scram_encode(arena, verifier.stored_key, SCRAM_KEY_BYTES),
                        scram_encode(arena, verifier.server_key, SCRAM_KEY_BYTES));
}
