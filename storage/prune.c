#include "storage/prune.h"

#include "base/hash_map.h"
#include "base/vector.h"
#include "storage/heap_index.h"

typedef struct ChainLink {
    Version *version;
    uint64_t stamp;
    bool is_kept;
} ChainLink;

/* Whether somebody may read at a time from `from`, included, to `until`, excluded. */
static bool is_watched(const Horizon *horizon, Timestamp from, Timestamp until) {
    size_t low = 0, high = horizon->count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (horizon->spans[middle].last < from)
            low = middle + 1;
        else
            high = middle;
    }
    return from < until && horizon->spans[low].first < until;
}

static size_t read_chain(Pruner *pruner, const Row *row) {
    size_t count = 0;
    for (Version *version = row_newest(row); version; version = version_older(version)) {
        pruner->chain =
            vector_reserve(pruner->chain, count, &pruner->chain_capacity, sizeof(ChainLink));
        pruner->chain[count++] = (ChainLink){version, atomic_load(&version->stamp), false};
    }
    return count;
}

/* A serializable reader must find the first serializable write after its snapshot, and each one
 * that moved the row in an index or could have come first, although it can see none of them. */
static void keep_evidence_of_conflicts(ChainLink *chain, size_t count, const Horizon *horizon) {
    Timestamp previous = 0;
    for (size_t i = count; i-- > 0;) {
        ChainLink *link = &chain[i];
        if (link->stamp & STAMP_PENDING || !version_has(link->version, VERSION_SERIALIZABLE))
            continue;
        Timestamp from = MAXIMUM(previous, horizon->oldest_serializable);
        if (link->stamp > horizon->oldest_serializable &&
            (version_has(link->version, VERSION_NEW_ENTRIES | VERSION_INCREMENT) ||
             is_watched(horizon, from, link->stamp)))
            link->is_kept = true;
        previous = link->stamp;
    }
}

/* An increment under an old snapshot must find out whether anything but increments came since. */
static void keep_last_overwrite(ChainLink *chain, size_t count) {
    size_t last = 0;
    while (last < count && (chain[last].stamp & STAMP_PENDING ||
                            version_has(chain[last].version, VERSION_INCREMENT)))
        last++;
    for (size_t i = last + 1; i < count && !chain[last].is_kept; i++)
        chain[last].is_kept = chain[i].is_kept;
}

/* Returns how many are kept. */
static size_t choose_survivors(ChainLink *chain, size_t count, const Horizon *horizon) {
    Timestamp superseded_at = TIMESTAMP_LATEST;
    for (size_t i = 0; i < count; i++) {
        bool is_pending = chain[i].stamp & STAMP_PENDING;
        Timestamp from = version_order(chain[i].version, chain[i].stamp).time;
        chain[i].is_kept = is_pending || is_watched(horizon, from, superseded_at);
        if (!is_pending)
            superseded_at = chain[i].stamp;
    }
    if (horizon->oldest_serializable != TIMESTAMP_LATEST)
        keep_evidence_of_conflicts(chain, count, horizon);
    keep_last_overwrite(chain, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        kept += chain[i].is_kept;
    if (kept == 1 && !(chain[0].stamp & STAMP_PENDING) &&
        version_has(chain[0].version, VERSION_DELETED)) {
        chain[0].is_kept = false;
        return 0;
    }
    return kept;
}

static Arena *fresh_scratch(Pruner *pruner) {
    if (!pruner->scratch)
        pruner->scratch = arena_create();
    arena_reset(pruner->scratch);
    return pruner->scratch;
}

static void remove_entries(Pruner *pruner, HeapIndex *index, const Row *row, size_t count) {
    Buffer key = {.arena = fresh_scratch(pruner)};
    HashMap kept_keys = {.arena = key.arena};
    for (size_t i = 0; i < count; i++)
        if (pruner->chain[i].is_kept &&
            heap_index_key_safely(index, pruner->chain[i].version, &key) != KEY_ABSENT)
            hash_map_insert(&kept_keys, key.bytes, key.length);
    for (size_t i = 0; i < count; i++)
        if (!pruner->chain[i].is_kept &&
            heap_index_key_safely(index, pruner->chain[i].version, &key) != KEY_ABSENT &&
            !hash_map_find(&kept_keys, key.bytes, key.length))
            btree_delete(&index->tree, key_from_buffer(&key), row->number);
}

/* A dropped version keeps its own link, so a reader who stands on it still finds the rest. What a
 * writer or locker would have learnt from it is folded into its successor. */
static void unlink_dropped(Pruner *pruner, Row *row, size_t count) {
    _Atomic(Version *) *link = &row->newest;
    Version *successor = NULL;
    for (size_t i = 0; i < count; i++) {
        Version *version = pruner->chain[i].version;
        if (pruner->chain[i].is_kept) {
            link = &version->older;
            successor = pruner->chain[i].stamp & STAMP_PENDING ? successor : version;
            continue;
        }
        if (successor) {
            uint8_t folded = atomic_load(&version->flags) & VERSION_KEY_CHANGED;
            atomic_fetch_or(&successor->flags, folded | VERSION_AFTER_PRUNED);
        }
        atomic_store(link, version_older(version));
        limbo_add(&pruner->limbo, version);
    }
}

static bool keeps_any_values(const ChainLink *chain, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (chain[i].is_kept && !version_has(chain[i].version, VERSION_DELETED))
            return true;
    return false;
}

/* A tombstone stays only for as long as a doomed writer's version does. */
static bool may_shrink_later(const ChainLink *chain, size_t count) {
    size_t committed = 0;
    for (size_t i = 0; i < count; i++)
        if (chain[i].is_kept && !(chain[i].stamp & STAMP_PENDING) &&
            (++committed > 1 || version_has(chain[i].version, VERSION_DELETED)))
            return true;
    return false;
}

bool prune_row(Pruner *pruner, Heap *heap, Row *row, const Horizon *horizon) {
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&row->latch);
    size_t count = read_chain(pruner, row);
    size_t kept = choose_survivors(pruner->chain, count, horizon);
    if (kept < count) {
        if (!keeps_any_values(pruner->chain, count) || row_has(row, ROW_KEYS_DIFFER))
            for (HeapIndex *index = heap_first_index(heap); index; index = index->next)
                remove_entries(pruner, index, row, count);
        if (kept == 0) {
            atomic_store(&row->newest, NULL); /* In one step, or a reader could see it undeleted. */
            for (size_t i = 0; i < count; i++)
                limbo_add(&pruner->limbo, pruner->chain[i].version);
            heap_free_row(heap, row);
        } else {
            unlink_dropped(pruner, row, count);
        }
    }
    bool is_stubborn = may_shrink_later(pruner->chain, count);
    latch_release(&row->latch);
    memory_set_unlimited(was_unlimited);
    return is_stubborn;
}

static void withdraw_entry(Pruner *pruner, HeapIndex *index, const Row *row,
                           const Version *aborted) {
    Buffer key = {.arena = fresh_scratch(pruner)}, other_key = {.arena = key.arena};
    if (heap_index_key_safely(index, aborted, &key) == KEY_ABSENT)
        return;
    for (const Version *other = row_newest(row); other; other = version_older(other))
        if (heap_index_has_key(index, other, key_from_buffer(&key), &other_key))
            return;
    btree_delete(&index->tree, key_from_buffer(&key), row->number);
}

/* Whether some version in the chain is sure to have the keys of one that has just left it. */
static bool keeps_keys_of(const Row *row, const Version *aborted) {
    const Version *older = version_older(aborted);
    if (!older || version_has(older, VERSION_DELETED) || version_has(aborted, VERSION_NEW_ENTRIES))
        return false;
    return !row_has(row, ROW_KEYS_DIFFER);
}

void prune_aborted_version(Pruner *pruner, Heap *heap, Row *row, Version *aborted) {
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&row->latch);
    atomic_store(&aborted->stamp, STAMP_ABORTED);
    _Atomic(Version *) *link = &row->newest;
    while (atomic_load(link) != aborted)
        link = &atomic_load(link)->older;
    atomic_store(link, version_older(aborted));
    if (!keeps_keys_of(row, aborted))
        for (HeapIndex *index = heap_first_index(heap); index; index = index->next)
            withdraw_entry(pruner, index, row, aborted);
    if (!row_newest(row))
        heap_free_row(heap, row);
    latch_release(&row->latch);
    limbo_add(&pruner->limbo, aborted);
    memory_set_unlimited(was_unlimited);
}
