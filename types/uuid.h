/* types/uuid.h: a uuid is its 16 bytes, in the order in which they are written. */
#pragma once
#include "types/builtin.h"

enum { UUID_BYTES = 16 };

/* Sets the bits that give the version, and the variant of RFC 4122. The result borrows the bytes.
 */
Value uuid_of_version(uint8_t bytes[UUID_BYTES], int version);
Value gen_random_uuid(const Call *call);
