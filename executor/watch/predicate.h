/* executor/watch/predicate.h: a scan's condition, copied so that it outlives its statement.
 *
 * Parameters, outer columns and stable functions of them become constants. A term that cannot be
 * copied, such as a subquery, is left out, which only makes the predicate match more rows. */
#pragma once
#include "base/hash_map.h"
#include "cc/watch/watch.h"
#include "executor/run/operator.h"

typedef struct ScanPredicate {
    Predicate base;
    Arena *arena;
    RowLayout layout;
    Slot first_slot;
    int slot_count, state_count;
    List terms;

    /* If the scan fills a hash table: only the rows whose keys were looked up matter. */
    List lookup_keys;
    HashMap probes;

    /* If it is sorted and then cut short: only the rows up to the last that was wanted. */
    List sort_values;
    KeyOrder *sort_orders;
    Key last_sort_key;
} ScanPredicate;

/* The context is the scan's. */
ScanPredicate *predicate_create(Arena *arena, const Source *source, Expression *filter,
                                Context *context);
/* The copies of expressions that read only the source, or none if any cannot be copied. */
List predicate_copy_all(ScanPredicate *predicate, const Source *source, List expressions,
                        Context *context);
