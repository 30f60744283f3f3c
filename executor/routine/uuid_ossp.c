/* The uuid-ossp extension: the UUIDs of RFC 4122. */
#include <openssl/evp.h>
#include <time.h>

#include "executor/routine/extension.h"
#include "types/uuid.h"

static Value nil(const Call *call) {
    return value_bytes(arena_zeroed(call->arena, UUID_BYTES), UUID_BYTES);
}

/* The four name spaces differ in one byte. */
static Value name_space(const Call *call, char fourth_byte) {
    char *bytes =
        arena_copy(call->arena, "\x6b\xa7\xb8\x10\x9d\xad\x11\xd1\x80\xb4\x00\xc0\x4f\xd4\x30\xc8",
                   UUID_BYTES);
    bytes[3] = fourth_byte;
    return value_bytes(bytes, UUID_BYTES);
}

static Value dns_space(const Call *call) {
    return name_space(call, 0x10);
}

static Value url_space(const Call *call) {
    return name_space(call, 0x11);
}

static Value oid_space(const Call *call) {
    return name_space(call, 0x12);
}

static Value x500_space(const Call *call) {
    return name_space(call, 0x14);
}

/* The clock sequence and the node are random, and the node is marked as no real address. */
static Value from_time(const Call *call) {
    const uint64_t seconds_from_1582_to_1970 = UINT64_C(12219292800);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t ticks =
        ((uint64_t)now.tv_sec + seconds_from_1582_to_1970) * 10000000 + (uint64_t)now.tv_nsec / 100;
    static const int shifts[] = {24, 16, 8, 0, 40, 32, 56, 48};
    uint8_t *bytes = arena_copy(call->arena, gen_random_uuid(call).bytes, UUID_BYTES);
    for (size_t i = 0; i < COUNT_OF(shifts); i++)
        bytes[i] = (uint8_t)(ticks >> shifts[i]);
    bytes[10] |= 0x03;
    return uuid_of_version(bytes, 1);
}

static Value from_name(const Call *call, const EVP_MD *algorithm, int version) {
    Buffer input = {.arena = call->arena};
    for (int i = 0; i < 2; i++)
        buffer_append(&input, call->arguments[i].bytes, call->arguments[i].length);
    uint8_t *bytes = arena_allocate(call->arena, EVP_MAX_MD_SIZE);
    if (!EVP_Digest(input.bytes, input.length, bytes, NULL, algorithm, NULL))
        raise_error(SQLSTATE_INTERNAL_ERROR, "could not compute the digest");
    return uuid_of_version(bytes, version);
}

static Value from_md5(const Call *call) {
    return from_name(call, EVP_md5(), 3);
}

static Value from_sha1(const Call *call) {
    return from_name(call, EVP_sha1(), 5);
}

const ExtensionFunction uuid_ossp_functions[] = {
    {"uuid_nil", "uuid_nil", {0}, TYPE_UUID, IMMUTABLE, nil},
    {"uuid_ns_dns", "uuid_ns_dns", {0}, TYPE_UUID, IMMUTABLE, dns_space},
    {"uuid_ns_url", "uuid_ns_url", {0}, TYPE_UUID, IMMUTABLE, url_space},
    {"uuid_ns_oid", "uuid_ns_oid", {0}, TYPE_UUID, IMMUTABLE, oid_space},
    {"uuid_ns_x500", "uuid_ns_x500", {0}, TYPE_UUID, IMMUTABLE, x500_space},
    {"uuid_generate_v1", "uuid_generate_v1", {0}, TYPE_UUID, VOLATILE, from_time},
    {"uuid_generate_v1mc", "uuid_generate_v1mc", {0}, TYPE_UUID, VOLATILE, from_time},
    {"uuid_generate_v3",
     "uuid_generate_v3",
     {TYPE_UUID, TYPE_TEXT},
     TYPE_UUID,
     IMMUTABLE,
     from_md5,
     {"namespace", "name"}},
    {"uuid_generate_v4", "uuid_generate_v4", {0}, TYPE_UUID, VOLATILE, gen_random_uuid},
    {"uuid_generate_v5",
     "uuid_generate_v5",
     {TYPE_UUID, TYPE_TEXT},
     TYPE_UUID,
     IMMUTABLE,
     from_sha1,
     {"namespace", "name"}},
    {0},
};
