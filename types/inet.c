/* inet and cidr. A value is the mask's length in one byte, and then an address of 4 or 16. */
#include <arpa/inet.h>
#include <ctype.h>

#include "base/error.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/strings.h"

enum { IPV4_BITS = 32, IPV6_BITS = 128, WIRE_IPV4 = 2, WIRE_IPV6 = 3 };

__extension__ typedef unsigned __int128 Bits;

typedef struct Address {
    int width, mask_length;
    Bits bits;
} Address;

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

static Address unpack(Value value) {
    int width = 8 * ((int)value.length - 1);
    return (Address){width, (uint8_t)value.bytes[0], read_bits(value.bytes + 1, width)};
}

static Value pack(Arena *arena, Address address) {
    Buffer out = {.arena = arena};
    buffer_append_byte(&out, address.mask_length);
    append_bits(&out, address.bits, address.width);
    return value_from_buffer(&out);
}

static Bits low_ones(int count) {
    return count ? ~(Bits)0 >> (IPV6_BITS - count) : 0;
}

static Bits host_mask(Address address) {
    return low_ones(address.width - address.mask_length);
}

static Address network_of(Address address) {
    address.bits &= ~host_mask(address);
    return address;
}

static bool is_cidr(const Type *type) {
    return type_base(type) == &type_cidr;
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
    return pack(conversion->arena, address);
}

static void append_address(Buffer *out, Value value, bool shows_mask) {
    char text[INET6_ADDRSTRLEN];
    Address address = unpack(value);
    inet_ntop(address.width == IPV4_BITS ? AF_INET : AF_INET6, value.bytes + 1, text, sizeof text);
    buffer_append_string(out, text);
    if (shows_mask)
        buffer_format(out, "/%d", address.mask_length);
}

static void address_to_text(const Conversion *conversion, Value value, Buffer *out) {
    append_address(out, value, is_cidr(conversion->type) || host_mask(unpack(value)));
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
    return pack(conversion->arena, address);
}

static void address_to_binary(const Conversion *conversion, Value value, Buffer *out) {
    Address address = unpack(value);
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
    Address left = unpack(left_value), right = unpack(right_value);
    if (left.width != right.width)
        return left.width - right.width;
    int order = compare_bits(network_of(left).bits, network_of(right).bits);
    if (!order)
        order = left.mask_length - right.mask_length;
    return order ? order : compare_bits(left.bits, right.bits);
}

static void address_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    Address address = unpack(value);
    buffer_append_byte(out, address.width);
    append_bits(out, network_of(address).bits, address.width);
    buffer_append(out, value.bytes, value.length);
}

static Address argument(const Call *call, int index) {
    return unpack(call->arguments[index]);
}

static Value address_string(const Call *call, bool shows_mask) {
    Buffer out = {.arena = call->arena};
    append_address(&out, call->arguments[0], shows_mask);
    return value_from_buffer(&out);
}

static Value host(const Call *call) {
    return address_string(call, false);
}

static Value host_and_mask(const Call *call) {
    return address_string(call, true);
}

static Value abbreviate_inet(const Call *call) {
    return address_string(call, host_mask(argument(call, 0)) != 0);
}

static Value abbreviate_cidr(const Call *call) {
    Address address = argument(call, 0);
    if (address.width == IPV6_BITS)
        raise_unsupported(0, "abbrev of an IPv6 cidr");
    Buffer out = {.arena = call->arena};
    for (int i = 0; i == 0 || 8 * i < address.mask_length; i++)
        buffer_format(&out, "%s%d", i ? "." : "", (uint8_t)call->arguments[0].bytes[1 + i]);
    buffer_format(&out, "/%d", address.mask_length);
    return value_from_buffer(&out);
}

static Value family(const Call *call) {
    return value_integer(argument(call, 0).width == IPV4_BITS ? 4 : 6);
}

static Value same_family(const Call *call) {
    return value_bool(call->arguments[0].length == call->arguments[1].length);
}

static Value masklen(const Call *call) {
    return value_integer(argument(call, 0).mask_length);
}

static Value set_masklen(const Call *call) {
    Address address = argument(call, 0);
    int length = (int)call->arguments[1].integer;
    if (length < -1 || length > address.width)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid mask length: %d", length);
    address.mask_length = length < 0 ? address.width : length;
    return pack(call->arena, is_cidr(call->result_type) ? network_of(address) : address);
}

static Value network(const Call *call) {
    return pack(call->arena, network_of(argument(call, 0)));
}

static Value broadcast(const Call *call) {
    Address address = argument(call, 0);
    address.bits |= host_mask(address);
    return pack(call->arena, address);
}

static Value hostmask(const Call *call) {
    Address address = argument(call, 0);
    return pack(call->arena, (Address){address.width, address.width, host_mask(address)});
}

static Value netmask(const Call *call) {
    Address address = argument(call, 0);
    return pack(call->arena, (Address){address.width, address.width, ~host_mask(address)});
}

static bool holds(Address outer, Address inner) {
    return outer.width == inner.width && outer.mask_length <= inner.mask_length &&
           !((outer.bits ^ inner.bits) & ~host_mask(outer));
}

static Value holds_or_equals(const Call *call) {
    return value_bool(holds(argument(call, 0), argument(call, 1)));
}

static Value within_or_equals(const Call *call) {
    return value_bool(holds(argument(call, 1), argument(call, 0)));
}

static Value strictly_holds(const Call *call) {
    return value_bool(holds_or_equals(call).integer && !within_or_equals(call).integer);
}

static Value strictly_within(const Call *call) {
    return value_bool(within_or_equals(call).integer && !holds_or_equals(call).integer);
}

static Value overlaps(const Call *call) {
    return value_bool(within_or_equals(call).integer || holds_or_equals(call).integer);
}

static Value merge(const Call *call) {
    if (!same_family(call).integer)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "cannot merge addresses from different families");
    Address merged = argument(call, 0);
    while (!holds(merged, argument(call, 1)))
        merged.mask_length--;
    return pack(call->arena, network_of(merged));
}

static void require_same_family(const Call *call, const char *action) {
    if (!same_family(call).integer)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot %s inet values of different sizes",
                    action);
}

static Value bitwise_not(const Call *call) {
    Address address = argument(call, 0);
    address.bits = ~address.bits;
    return pack(call->arena, address);
}

static Value combined(const Call *call, const char *action, Bits bits) {
    require_same_family(call, action);
    Address left = argument(call, 0), right = argument(call, 1);
    return pack(call->arena,
                (Address){left.width, MAXIMUM(left.mask_length, right.mask_length), bits});
}

static Value bitwise_and(const Call *call) {
    return combined(call, "AND", argument(call, 0).bits & argument(call, 1).bits);
}

static Value bitwise_or(const Call *call) {
    return combined(call, "OR", argument(call, 0).bits | argument(call, 1).bits);
}

static Value checked_sum(const Call *call, Address address, bool has_overflowed) {
    if (has_overflowed || address.bits > low_ones(address.width))
        raise_out_of_range("result is");
    return pack(call->arena, address);
}

static Value add_offset(const Call *call) {
    int index = call->argument_types[0]->representation == AS_INTEGER; /* Of the address. */
    Address sum = argument(call, index);
    bool has_overflowed =
        __builtin_add_overflow(sum.bits, call->arguments[1 - index].integer, &sum.bits);
    return checked_sum(call, sum, has_overflowed);
}

static Value subtract_offset(const Call *call) {
    Address sum = argument(call, 0);
    bool has_overflowed = __builtin_sub_overflow(sum.bits, call->arguments[1].integer, &sum.bits);
    return checked_sum(call, sum, has_overflowed);
}

static Value distance(const Call *call) {
    require_same_family(call, "subtract");
    int64_t difference;
    if (__builtin_sub_overflow(argument(call, 0).bits, argument(call, 1).bits, &difference))
        raise_out_of_range("result is");
    return value_integer(difference);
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

/* clang-format off */
static const Builtin builtins[] = {
    {931, "<<", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT,
     strictly_within, "lies within"},
    {932, "<<=", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT,
     within_or_equals, "lies within or equals"},
    {933, ">>", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT, strictly_holds, "holds"},
    {934, ">>=", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT,
     holds_or_equals, "holds or equals"},
    {3552, "&&", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT,
     overlaps, "holds or lies within"},
    {2634, "~", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT, bitwise_not, "flips every bit"},
    {2635, "&", {TYPE_INET, TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     bitwise_and, "the bits set in both"},
    {2636, "|", {TYPE_INET, TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     bitwise_or, "the bits set in either"},
    {2637, "+", {TYPE_INET, TYPE_INT8}, TYPE_INET, IMMUTABLE, STRICT,
     add_offset, "a later address"},
    {2638, "+", {TYPE_INT8, TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     add_offset, "a later address"},
    {2639, "-", {TYPE_INET, TYPE_INT8}, TYPE_INET, IMMUTABLE, STRICT,
     subtract_offset, "an earlier address"},
    {2640, "-", {TYPE_INET, TYPE_INET}, TYPE_INT8, IMMUTABLE, STRICT, distance, "how far apart"},
    {699, "host", {TYPE_INET}, TYPE_TEXT, IMMUTABLE, STRICT, host, "the address alone"},
    {730, "text", {TYPE_INET}, TYPE_TEXT, IMMUTABLE, STRICT, host_and_mask, "the address and mask"},
    {598, "abbrev", {TYPE_INET}, TYPE_TEXT, IMMUTABLE, STRICT, abbreviate_inet, "the short form"},
    {599, "abbrev", {TYPE_CIDR}, TYPE_TEXT, IMMUTABLE, STRICT, abbreviate_cidr, "the short form"},
    {711, "family", {TYPE_INET}, TYPE_INT4, IMMUTABLE, STRICT, family, "4 or 6"},
    {697, "masklen", {TYPE_INET}, TYPE_INT4, IMMUTABLE, STRICT, masklen, "the mask's length"},
    {605, "set_masklen", {TYPE_INET, TYPE_INT4}, TYPE_INET, IMMUTABLE, STRICT,
     set_masklen, "changes the mask"},
    {635, "set_masklen", {TYPE_CIDR, TYPE_INT4}, TYPE_CIDR, IMMUTABLE, STRICT,
     set_masklen, "changes the mask"},
    {683, "network", {TYPE_INET}, TYPE_CIDR, IMMUTABLE, STRICT, network, "without the host's bits"},
    {698, "broadcast", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     broadcast, "the network's last address"},
    {696, "netmask", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     netmask, "ones for the network's bits"},
    {1362, "hostmask", {TYPE_INET}, TYPE_INET, IMMUTABLE, STRICT,
     hostmask, "ones for the host's bits"},
    {4063, "inet_merge", {TYPE_INET, TYPE_INET}, TYPE_CIDR, IMMUTABLE, STRICT,
     merge, "the least network that holds both"},
    {4071, "inet_same_family", {TYPE_INET, TYPE_INET}, TYPE_BOOL, IMMUTABLE, STRICT,
     same_family, "both IPv4 or both IPv6"},
    {0},
};
/* clang-format on */

static const Cast casts[] = {
    {TYPE_CIDR, TYPE_INET, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_INET, TYPE_CIDR, CAST_ASSIGNMENT, network, IMMUTABLE},
    {TYPE_INET, TYPE_TEXT, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {TYPE_INET, TYPE_VARCHAR, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {TYPE_INET, TYPE_BPCHAR, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {TYPE_CIDR, TYPE_TEXT, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {TYPE_CIDR, TYPE_VARCHAR, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {TYPE_CIDR, TYPE_BPCHAR, CAST_ASSIGNMENT, host_and_mask, IMMUTABLE},
    {0},
};

const Family inet_family = {types, builtins, casts};
