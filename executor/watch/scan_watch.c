#include "executor/watch/scan_watch.h"

#include "executor/watch/predicate.h"

/* A guess at what copying a scan's condition takes. */
enum { PREDICATE_BYTES = 2048, PROBE_LIMIT = 10000 };

struct ScanWatch {
    Operator *operator;
    Scan *scan;
    Plan unfiltered;
    Expression *filter;
    ScanPredicate *predicate; /* Of the current read, if it has needed one. */
    bool is_probed;
};

ScanWatch *scan_watch_open(Operator *table_scan, Scan *scan) {
    Execution *execution = table_scan->context.execution;
    if (!scan->transaction->footprint || execution->options.measures)
        return NULL;
    ScanWatch *watch = ARENA_NEW(execution->arena, ScanWatch);
    *watch = (ScanWatch){table_scan, scan, *table_scan->plan, table_scan->plan->filter};
    watch->unfiltered.filter = NULL;
    table_scan->plan = &watch->unfiltered;
    return watch;
}

/* NULL if the read is not being noted. */
static ScanPredicate *predicate_of(ScanWatch *watch) {
    WatchedRead *read = watch->scan->watched;
    Arena *arena =
        read && !watch->predicate ? watch_arena(watch->scan->transaction, PREDICATE_BYTES) : NULL;
    if (arena) {
        watch->predicate = predicate_create(arena, watch->unfiltered.scan.source, watch->filter,
                                            &watch->operator->context);
        watch_set_predicate(read, &watch->predicate->base);
    }
    return watch->predicate;
}

void scan_watch_start(ScanWatch *watch) {
    const Plan *plan = &watch->unfiltered;
    uint64_t columns = plan->scan.reads_system_columns ? UINT64_MAX : plan->scan.columns;
    if (watch->scan->reads == READS_KEY_TO_INCREMENT)
        columns = 0;
    watch->predicate = NULL;
    watch->is_probed = false;
    watch->scan->watched = watch_start_read(watch->scan, columns);
    if (watch->filter)
        predicate_of(watch);
}

bool scan_watch_accepts(ScanWatch *watch, ScannedRow found) {
    if (!evaluate_test(watch->filter, &watch->operator->context))
        return false;
    if (watch->scan->watched)
        watch_note_match(watch->scan, found);
    return true;
}

/* WHERE CURRENT OF reads its one row, whatever else the table holds. */
void scan_watch_finish(ScanWatch *watch) {
    if (watch->scan->watched && !watch->unfiltered.scan.cursor_name)
        watch_finish_read(watch->scan->watched);
}

void scan_watch_note_probe(Operator *lookup, const Buffer *key) {
    ScanWatch *watch = table_scan_watch(lookup->input);
    ScanPredicate *predicate = watch ? predicate_of(watch) : NULL;
    if (!predicate)
        return;
    if (!watch->is_probed)
        predicate->lookup_keys = predicate_copy_all(predicate, watch->unfiltered.scan.source,
                                                    lookup->plan->lookup.keys, &lookup->context);
    watch->is_probed = true;
    if (!key || predicate->probes.count == PROBE_LIMIT)
        predicate->lookup_keys = (List){0};
    if (predicate->lookup_keys.count && key->length &&
        !hash_map_find(&predicate->probes, key->bytes, key->length) &&
        watch_arena(watch->scan->transaction, sizeof(HashEntry) + key->length))
        hash_map_insert(&predicate->probes, key->bytes, key->length);
}

/* The scan of the query's one table, if its rows are only projected, sorted and locked. */
static ScanWatch *find_sorted_scan(const Operator *limit) {
    bool is_sorted = false;
    const Operator *step = limit->input;
    for (; step->plan->kind == PLAN_PROJECT || step->plan->kind == PLAN_SORT ||
           step->plan->kind == PLAN_LOCK_ROWS;
         step = step->input)
        is_sorted |= step->plan->kind == PLAN_SORT;
    const Query *query = limit->plan->query;
    ScanWatch *watch = is_sorted && !query->has_ties ? table_scan_watch(step) : NULL;
    return watch && watch->unfiltered.scan.source == query->from ? watch : NULL;
}

void scan_watch_note_limit(Operator *limit) {
    const Query *query = limit->plan->query;
    ScanWatch *watch = find_sorted_scan(limit);
    ScanPredicate *predicate = watch ? predicate_of(watch) : NULL;
    if (!predicate)
        return;
    List values = {0};
    predicate->sort_orders = ARENA_ARRAY(predicate->arena, KeyOrder, query->order.count);
    for (int i = 0; i < query->order.count; i++) {
        const SortKey *key = query->order.items[i];
        list_append(limit->context.arena, &values, query_target(query, key->target)->expression);
        predicate->sort_orders[i] = key->order;
    }
    Buffer last = {.arena = predicate->arena};
    append_key_of_targets(query, query->order, limit->context.slots, &last);
    predicate->last_sort_key = key_from_buffer(&last);
    predicate->sort_values = predicate_copy_all(predicate, query->from, values, &limit->context);
}
