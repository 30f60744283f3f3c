/* types/time/interval_mask.h: the fields that an interval type names, as in DAY TO SECOND. */
#pragma once

/* The first modifier of the type is a mask of these, and the second a precision. A typmod has the
 * mask in its high half. Clients decode it, so the numbers are PostgreSQL's. */
enum {
    INTERVAL_MASK_MONTH = 1 << 1,
    INTERVAL_MASK_YEAR = 1 << 2,
    INTERVAL_MASK_DAY = 1 << 3,
    INTERVAL_MASK_HOUR = 1 << 10,
    INTERVAL_MASK_MINUTE = 1 << 11,
    INTERVAL_MASK_SECOND = 1 << 12,
    INTERVAL_MASK_ALL = 0x7fff,
};
