/* types/network/address.h: inet and cidr.
 *
 * A value is the mask's length in one byte, and then an address of 4 or 16. */
#pragma once
#include "types/builtin_types.h"

enum { IPV4_BITS = 32, IPV6_BITS = 128 };

__extension__ typedef unsigned __int128 Bits;

typedef struct Address {
    int width, mask_length;
    Bits bits;
} Address;

Address address_unpack(Value value);
Value address_pack(Arena *arena, Address address);
void address_append_text(Buffer *out, Value value, bool shows_mask);

static inline Bits low_ones(int count) {
    return count ? ~(Bits)0 >> (IPV6_BITS - count) : 0;
}

static inline Bits host_mask(Address address) {
    return low_ones(address.width - address.mask_length);
}

static inline Address network_of(Address address) {
    address.bits &= ~host_mask(address);
    return address;
}

static inline bool is_cidr(const Type *type) {
    return type_base(type) == &type_cidr;
}
