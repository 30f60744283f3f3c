/* executor/constraint/event.h: one check or action that a changed row calls for.
 *
 * An event may wait until the commit, so it names catalog objects by oid. Its row stays put,
 * because the transaction holds the row's lock and a table with events cannot be rewritten or
 * dropped. */
#pragma once
#include "executor/run/events.h"

typedef enum EventKind {
    EVENT_NEW_REFERENCE, /* A referencing row was written. */
    EVENT_KEY_UPDATED,   /* These two befell a referenced row. */
    EVENT_KEY_DELETED,
    EVENT_POSSIBLE_DUPLICATE,
    EVENT_TRIGGER, /* It has no row, and a constraint only if it is a constraint trigger. */
} EventKind;

typedef struct Event {
    EventKind kind;
    Oid constraint, table;
    uint32_t fired_by; /* The queue's own. */
    Row *row;
    union {
        uint64_t ordinal; /* Of the version with the new reference. */
        /* A referenced row's old key and then any new one; or the bytes of an index key. They live
         * in the transaction's arena. */
        const Value *keys;
        const struct TriggerEvent *trigger;
    };
} Event;

/* Whether it is an update that leaves the very same bits in these columns: 1.0 is not 1.00. */
static inline bool change_keeps_columns(const RowChange *change, const int *columns, int count) {
    if (!change->old_values || !change->new_values)
        return false;
    for (int i = 0; i < count; i++) {
        Value one = change->old_values[columns[i]], other = change->new_values[columns[i]];
        if (one.is_null != other.is_null || one.length != other.length)
            return false;
        if (one.is_null)
            continue;
        bool is_bytes = change->table->layout.representations[columns[i]] == AS_BYTES;
        if (is_bytes ? memcmp(one.bytes, other.bytes, one.length) != 0
                     : one.integer != other.integer)
            return false;
    }
    return true;
}
