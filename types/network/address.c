#include "types/network/address.h"

#include <arpa/inet.h>
#include <ctype.h>

#include "base/error.h"
#include "types/registry.h"
#include "types/support.h"

enum { WIRE_IPV4 = 2, WIRE_IPV6 = 3 };

static Bits read_bits(const void *bytes, int width) {
    Bits bits = 0;
    for (int i = 0; i < width / 8; i++)
        bits = bits << 8 | ((const uint8_t *)bytes)[i];
    return bits;
}

static void append_bits(Buffer *out, Bits bits, int width) {
    for (int shift = width - 8; shift >= 0; shift -= 8)
        buffer_append_byte(out, (uint8_t)(bits >> shift));
}

Address address_unpack(Value value) {
    int width = 8 * ((int)value.length - 1);
    return (Address){width, (uint8_t)value.bytes[0], read_bits(value.bytes + 1, width)};
}

Value address_pack(Arena *arena, Address address) {
    Buffer out = {.arena = arena};
    buffer_append_byte(&out, address.mask_length);
    append_bits(&out, address.bits, address.width);
    return value_from_buffer(&out);
}

/* Gives -1 if there is no number, or one above the limit. */
static int read_decimal(const char **cursor, int limit) {
    int number = isdigit((uint8_t) * *cursor) ? 0 : -1;
    for (; number >= 0 && isdigit((uint8_t) * *cursor); ++*cursor)
        if ((number = 10 * number + (**cursor - '0')) > limit)
            return -1;
    return number;
}

/* A cidr with no mask takes that of its old address class, if that covers what was written. */
static int classful_mask_length(Bits bits, int written_bits) {
    int first = (int)(bits >> 24);
    int length = first >= 240 ? 32 : first >= 224 ? 8 : first >= 192 ? 24 : first >= 128 ? 16 : 8;
    length = MAXIMUM(length, written_bits);
    return first == 224 && length == 8 ? 4 : length;
}

/* Trailing parts may be left out, but for an inet only those that its mask does not reach. */
static bool parse_ipv4(const char *text, bool is_network, Address *address) {
    int written_bits = 0;
    for (bool has_more = true; has_more; text += has_more) {
        int part = read_decimal(&text, UINT8_MAX);
        if (part < 0 || written_bits == IPV4_BITS)
            return false;
        written_bits += 8;
        address->bits |= (Bits)part << (IPV4_BITS - written_bits);
        has_more = *text == '.';
    }
    if (address->mask_length < 0)
        address->mask_length =
            is_network ? classful_mask_length(address->bits, written_bits) : IPV4_BITS;
    return !*text && (is_network || address->mask_length / 8 <= written_bits / 8);
}

static bool parse_address(char *text, bool is_network, Address *address) {
    *address = (Address){strchr(text, ':') ? IPV6_BITS : IPV4_BITS, -1};
    char *slash = strchr(text, '/');
    if (slash) {
        const char *digits = slash + 1;
        *slash = '\0';
        address->mask_length = read_decimal(&digits, address->width);
        if (address->mask_length < 0 || *digits)
            return false;
    }
    if (address->width == IPV4_BITS)
        return parse_ipv4(text, is_network, address);
    struct in6_addr bytes;
    if (inet_pton(AF_INET6, text, &bytes) != 1)
        return false;
    address->bits = read_bits(&bytes, IPV6_BITS);
    if (!slash)
        address->mask_length = IPV6_BITS;
    return true;
}

static void require_network(Address address, const char *sqlstate, const char *message) {
    if (address.bits & host_mask(address))
        error_raise(&(Error){.sqlstate = sqlstate,
                             .message = message,
                             .detail = "Value has bits set to right of mask."});
}

static Value address_from_text(const Conversion *conversion, const char *text, size_t length) {
    bool is_network = is_cidr(conversion->type);
    Address address;
    if (!parse_address(arena_copy_text(conversion->arena, text, length), is_network, &address))
        raise_invalid_input(is_network ? "cidr" : "inet", text, length);
    if (is_network)
        require_network(address, SQLSTATE_INVALID_TEXT_REPRESENTATION,
                        error_format("invalid cidr value: \"%.*s\"", (int)length, text));
    return address_pack(conversion->arena, address);
}

void address_append_text(Buffer *out, Value value, bool shows_mask) {
    char text[INET6_ADDRSTRLEN];
    Address address = address_unpack(value);
    inet_ntop(address.width == IPV4_BITS ? AF_INET : AF_INET6, value.bytes + 1, text, sizeof text);
    buffer_append_string(out, text);
    if (shows_mask)
        buffer_format(out, "/%d", address.mask_length);
}

static void address_to_text(const Conversion *conversion, Value value, Buffer *out) {
    address_append_text(out, value, is_cidr(conversion->type) || host_mask(address_unpack(value)));
}

/* The binary form is the family, the mask's length, whether it is a cidr, a length and the bytes.
 */
static Value address_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(MINIMUM(length, 4), 4);
    Address address = {bytes[0] == WIRE_IPV4 ? IPV4_BITS : IPV6_BITS, (uint8_t)bytes[1]};
    const char *fault = bytes[0] != WIRE_IPV4 && bytes[0] != WIRE_IPV6 ? "address family"
                        : address.mask_length > address.width          ? "bits"
                        : bytes[3] != address.width / 8                ? "length"
                                                                       : NULL;
    if (fault)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid %s in external \"%s\" value",
                    fault, type_base(conversion->type)->name);
    require_binary_length(length, 4 + (size_t)address.width / 8);
    address.bits = read_bits(bytes + 4, address.width);
    if (is_cidr(conversion->type))
        require_network(address, SQLSTATE_INVALID_BINARY_REPRESENTATION,
                        "invalid external \"cidr\" value");
    return address_pack(conversion->arena, address);
}

static void address_to_binary(const Conversion *conversion, Value value, Buffer *out) {
    Address address = address_unpack(value);
    buffer_append_byte(out, address.width == IPV4_BITS ? WIRE_IPV4 : WIRE_IPV6);
    buffer_append_byte(out, address.mask_length);
    buffer_append_byte(out, is_cidr(conversion->type));
    buffer_append_byte(out, address.width / 8);
    append_bits(out, address.bits, address.width);
}

static int compare_bits(Bits left, Bits right) {
    return (left > right) - (left < right);
}

/* By family, network, mask and host, so that a network comes just before all that it holds. */
static int address_compare(const Type *type UNUSED, Value left_value, Value right_value) {
    Address left = address_unpack(left_value), right = address_unpack(right_value);
    if (left.width != right.width)
        return left.width - right.width;
    int order = compare_bits(network_of(left).bits, network_of(right).bits);
    if (!order)
        order = left.mask_length - right.mask_length;
    return order ? order : compare_bits(left.bits, right.bits);
}

static void address_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    Address address = address_unpack(value);
    buffer_append_byte(out, address.width);
    append_bits(out, network_of(address).bits, address.width);
    buffer_append(out, value.bytes, value.length);
}

static const TypeMethods address_methods = {
    address_from_text, address_to_text, address_from_binary,
    address_to_binary, address_compare, address_append_key,
};

const Type type_inet = {
    .oid = TYPE_INET,
    .name = "inet",
    .sql_name = "inet",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_NETWORK,
    .is_preferred = true,
    .methods = &address_methods,
    .array = &type_inet_array,
};
const Type type_cidr = {
    .oid = TYPE_CIDR,
    .name = "cidr",
    .sql_name = "cidr",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_NETWORK,
    .methods = &address_methods,
    .array = &type_cidr_array,
};
const Type type_inet_array = ARRAY_TYPE(TYPE_INET_ARRAY, "_inet", "inet[]", &type_inet);
const Type type_cidr_array = ARRAY_TYPE(TYPE_CIDR_ARRAY, "_cidr", "cidr[]", &type_cidr);

static const Type *const types[] = {&type_inet, &type_inet_array, &type_cidr, &type_cidr_array,
                                    NULL};

const Family network_family = {types};
