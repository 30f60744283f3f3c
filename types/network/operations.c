/* The operators, functions and casts of inet and cidr. */
#include "types/network/address.h"
#include "types/registry.h"
#include "types/support.h"

static Address argument(const Call *call, int index) {
    return address_unpack(call->arguments[index]);
}

static Value address_string(const Call *call, bool shows_mask) {
    Buffer out = {.arena = call->arena};
    address_append_text(&out, call->arguments[0], shows_mask);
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
    return address_pack(call->arena, is_cidr(call->result_type) ? network_of(address) : address);
}

static Value network(const Call *call) {
    return address_pack(call->arena, network_of(argument(call, 0)));
}

static Value broadcast(const Call *call) {
    Address address = argument(call, 0);
    address.bits |= host_mask(address);
    return address_pack(call->arena, address);
}

static Value hostmask(const Call *call) {
    Address address = argument(call, 0);
    return address_pack(call->arena, (Address){address.width, address.width, host_mask(address)});
}

static Value netmask(const Call *call) {
    Address address = argument(call, 0);
    return address_pack(call->arena, (Address){address.width, address.width, ~host_mask(address)});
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
    return address_pack(call->arena, network_of(merged));
}

static void require_same_family(const Call *call, const char *action) {
    if (!same_family(call).integer)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot %s inet values of different sizes",
                    action);
}

static Value bitwise_not(const Call *call) {
    Address address = argument(call, 0);
    address.bits = ~address.bits;
    return address_pack(call->arena, address);
}

static Value combined(const Call *call, const char *action, Bits bits) {
    require_same_family(call, action);
    Address left = argument(call, 0), right = argument(call, 1);
    return address_pack(call->arena,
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
    return address_pack(call->arena, address);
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

const Family network_operation_family = {NULL, builtins, casts};
