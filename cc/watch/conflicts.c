#include "cc/watch/conflicts.h"

#include "base/memory.h"

/* The ranges that kept footprints have read in one heap, and the keys that they have written. */
typedef struct TableHistory {
    RangeSet *reads, *writes;
    int footprint_count;
} TableHistory;

static HashMap histories; /* By heap id. */

static TableHistory *history_of(const WatchedTable *table) {
    const HashEntry *entry = hash_map_find(&histories, &table->heap_id, sizeof table->heap_id);
    return entry ? entry->value : NULL;
}

static void add_record(Footprint *footprint, RangeSet *set, KeyRange range, const void *owner) {
    RangeRecord *record = range_set_add(set, range, RANGE_READ, 0, (void *)owner);
    record->next_of_owner = footprint->records;
    footprint->records = record;
}

static bool has_key(List keys, KeyRange range) {
    for (int i = 0; i < keys.count; i++)
        if (key_range_contains(range, *(const KeyRange *)keys.items[i]))
            return true;
    return false;
}

static void visit_keys(const WatchedWrite *write, void (*visit)(KeyRange, void *), void *argument) {
    for (int i = 0; i < write->old_keys.count; i++)
        visit(*(const KeyRange *)write->old_keys.items[i], argument);
    for (int i = 0; i < write->new_keys.count; i++)
        if (!has_key(write->old_keys, *(const KeyRange *)write->new_keys.items[i]))
            visit(*(const KeyRange *)write->new_keys.items[i], argument);
}

static void add_written_key(KeyRange key, void *argument) {
    const WatchedWrite *write = argument;
    add_record(write->owner, history_of(write->table)->writes, key, write);
}

void conflicts_add(Footprint *footprint) {
    for (const HashEntry *table = footprint->tables.first; table; table = table->later) {
        HashEntry *entry = hash_map_insert(&histories, table->key, table->key_length);
        if (!entry->value) {
            entry->value = memory_allocate_critical(sizeof(TableHistory));
            *(TableHistory *)entry->value = (TableHistory){range_set_create(), range_set_create()};
        }
        ((TableHistory *)entry->value)->footprint_count++;
    }
    for (const WatchedRead *read = footprint->reads; read; read = read->earlier)
        for (int i = 0; i < read->range_count; i++)
            add_record(footprint, history_of(read->table)->reads, read->ranges[i], read);
    for (WatchedWrite *write = footprint->writes; write; write = write->earlier)
        visit_keys(write, add_written_key, write);
}

void conflicts_remove(Footprint *footprint) {
    for (RangeRecord *record; (record = footprint->records); range_set_remove(record))
        footprint->records = record->next_of_owner;
    for (const HashEntry *table = footprint->tables.first; table; table = table->later) {
        HashEntry *entry = hash_map_find(&histories, table->key, table->key_length);
        TableHistory *history = entry->value;
        if (--history->footprint_count > 0)
            continue;
        range_set_drop(history->reads);
        range_set_drop(history->writes);
        memory_free(history);
        hash_map_remove(&histories, entry);
    }
}

typedef struct Test {
    const Predicate *predicate;
    const Version *version;
    Arena *scratch;
    bool matches;
} Test;

static void run_test(void *argument) {
    Test *test = argument;
    test->matches = test->predicate->matches(test->predicate, test->version, test->scratch);
}

/* A predicate that fails on a row is taken to match it. */
static bool read_matches(const WatchedRead *read, const Version *version, Arena *scratch) {
    Test test = {read->predicate, version, scratch, version};
    if (version && read->predicate) {
        arena_reset(scratch);
        error_catch(run_test, &test);
    }
    return test.matches;
}

bool conflicts_read_tells_apart(const WatchedRead *read, const Version *one, const Version *other,
                                Arena *scratch) {
    bool is_in = read_matches(read, one, scratch);
    return is_in != read_matches(read, other, scratch) ||
           (is_in && version_changed_columns(one, other) & read->columns);
}

/* True too if the read kept too few of its matches to tell. */
static bool has_matched(const WatchedRead *read, RowNumber row) {
    for (size_t i = 0; i < MINIMUM(read->match_count, MATCHES_KEPT); i++)
        if (read->matches[i] == row)
            return true;
    return read->match_count > MATCHES_KEPT;
}

/* Whether the write changes what the read gives, once the row is known to be in it both ways. */
static bool changes_matching_row(const WatchedRead *read, const WatchedWrite *write) {
    uint64_t untested = read->predicate ? read->predicate->untested_columns : 0;
    return write->changed & read->columns &&
           (!untested || write->changed & untested || has_matched(read, write->number));
}

static bool came_during(const WatchedRead *read, const WatchedWrite *write) {
    return write->owner->order_time > read->since && write->owner->order_time <= read->until;
}

/* What was committed to a row while a read ran, which has no sighting of it. */
typedef struct Passage {
    const WatchedWrite *first, *last;
} Passage;

typedef struct PassageSearch {
    const WatchedRead *read;
    HashMap by_row;
} PassageSearch;

static bool add_to_passage(const RangeRecord *record, void *argument) {
    PassageSearch *search = argument;
    const WatchedWrite *write = record->owner;
    if (!came_during(search->read, write) || footprint_sighting(search->read, write->number))
        return false;
    HashEntry *entry = hash_map_insert(&search->by_row, &write->number, sizeof write->number);
    if (!entry->value)
        entry->value = arena_copy(search->by_row.arena, &(Passage){write, write}, sizeof(Passage));
    Passage *passage = entry->value;
    if (write->first_ordinal < passage->first->first_ordinal)
        passage->first = write;
    if (write->first_ordinal > passage->last->first_ordinal)
        passage->last = write;
    return false;
}

static bool would_give(const WatchedRead *read, List keys, const Version *version, Arena *scratch) {
    for (int i = 0; i < read->range_count; i++)
        if (has_key(keys, read->ranges[i]))
            return read_matches(read, version, scratch);
    return false;
}

/* Had the read given one of the new versions, there would be a sighting. So if the last would have
 * been given, the read came too soon for it; and if the old one was not given, too late. */
static void infer_sighting(const WatchedRead *read, const Passage *passage, Arena *scratch) {
    const WatchedWrite *first = passage->first, *last = passage->last;
    bool was_in = would_give(read, first->old_keys, first->before, scratch);
    bool is_in = would_give(read, last->new_keys, last->after, scratch);
    bool has_missed_old = was_in && !has_matched(read, first->number);
    if (is_in && !has_missed_old)
        footprint_set_sighting(read, first->number, first->first_ordinal - 1);
    else if (!is_in && has_missed_old)
        footprint_set_sighting(read, last->number, last->last_ordinal);
}

void conflicts_infer_sightings(const Footprint *footprint, Arena *scratch) {
    for (const WatchedRead *read = footprint->reads; read; read = read->earlier) {
        const TableHistory *history = read->until > read->since ? history_of(read->table) : NULL;
        if (!history || !read->is_finished)
            continue;
        PassageSearch search = {read, {.arena = arena_create()}};
        for (int i = 0; i < read->range_count; i++)
            range_set_visit(history->writes, read->ranges[i], add_to_passage, &search);
        for (const HashEntry *entry = search.by_row.first; entry; entry = entry->later)
            infer_sighting(read, entry->value, scratch);
        arena_destroy(search.by_row.arena);
    }
}

typedef struct Matching {
    const ConflictSearch *search;
    const WatchedRead *read;
    const WatchedWrite *write;
    KeyRange range;
} Matching;

/* A read that stopped early in no order would have been content with any rows, and one under SKIP
 * LOCKED with any that were free. Each depends only on those that it got. */
static void match(const Matching *matching) {
    const WatchedRead *read = matching->read;
    const WatchedWrite *write = matching->write;
    Arena *scratch = matching->search->scratch;
    uint64_t sighting = footprint_sighting(read, write->number);
    if (read->skips_locked ? !sighting : !read->is_finished && !has_matched(read, write->number))
        return;
    if (!sighting && came_during(read, write))
        return;
    bool was_in =
        has_key(write->old_keys, matching->range) && read_matches(read, write->before, scratch);
    bool is_in =
        has_key(write->new_keys, matching->range) && read_matches(read, write->after, scratch);
    if (was_in == is_in && !(is_in && changes_matching_row(read, write)))
        return;
    bool is_seen =
        sighting ? sighting >= write->first_ordinal : write->owner->order_time <= read->since;
    if (!is_seen && footprint_has_retried(read, write->number))
        return;
    Conflict conflict = is_seen ? (Conflict){EDGE_WRITE_READ, write->owner, read->owner}
                                : (Conflict){EDGE_READ_WRITE, read->owner, write->owner};
    conflict.read = read;
    conflict.write = write;
    conflict.is_predicate = is_seen ? !is_in : !was_in || !has_matched(read, write->number);
    matching->search->found(&conflict, matching->search->argument);
}

static bool is_wanted(const Matching *matching, const Footprint *own, const Footprint *other) {
    return other != own && matching->search->is_wanted(other, matching->search->argument);
}

static bool match_kept_write(const RangeRecord *record, void *argument) {
    Matching *matching = argument;
    matching->write = record->owner;
    if (is_wanted(matching, matching->read->owner, matching->write->owner))
        match(matching);
    return false;
}

static bool match_kept_read(const RangeRecord *record, void *argument) {
    Matching *matching = argument;
    matching->read = record->owner;
    matching->range = record->range;
    if (is_wanted(matching, matching->write->owner, matching->read->owner))
        match(matching);
    return false;
}

static void find_readers_of_key(KeyRange key, void *argument) {
    Matching *matching = argument;
    range_set_visit(history_of(matching->write->table)->reads, key, match_kept_read, matching);
}

/* The ordinals between which a slot held one row. */
typedef struct Life {
    Matching *matching;
    uint64_t first, last;
} Life;

static bool narrow_life(const RangeRecord *record, void *argument) {
    Life *life = argument;
    const WatchedWrite *own = life->matching->write, *other = record->owner;
    if (other->first_ordinal < own->first_ordinal && (!other->before || !other->after))
        life->first = MAXIMUM(life->first, other->first_ordinal + !other->after);
    if (other->first_ordinal > own->first_ordinal && (!other->before || !other->after))
        life->last = MINIMUM(life->last, other->first_ordinal - !other->before);
    return false;
}

static bool match_two_writes(const RangeRecord *record, void *argument) {
    const Life *life = argument;
    const WatchedWrite *own = life->matching->write, *other = record->owner;
    if (!is_wanted(life->matching, own->owner, other->owner) ||
        !(own->assigned & other->assigned) || (own->is_increment && other->is_increment) ||
        other->first_ordinal < life->first || other->first_ordinal > life->last)
        return false;
    const WatchedWrite *first = other->first_ordinal < own->first_ordinal ? other : own;
    const WatchedWrite *second = first == own ? other : own;
    life->matching->search->found(
        &(Conflict){EDGE_WRITE_WRITE, first->owner, second->owner, NULL, first, second},
        life->matching->search->argument);
    return false;
}

/* Writes to different columns commute, and so do two increments. */
static void find_writers_of_row(Matching *matching, const RangeSet *writes) {
    const WatchedWrite *own = matching->write;
    const KeyRange *row = (own->before ? own->old_keys : own->new_keys).items[0];
    Life life = {matching, own->before ? 0 : own->first_ordinal,
                 own->after ? UINT64_MAX : own->first_ordinal};
    range_set_visit(writes, *row, narrow_life, &life);
    range_set_visit(writes, *row, match_two_writes, &life);
}

void conflicts_find(const Footprint *footprint, const ConflictSearch *search) {
    for (const WatchedRead *read = footprint->reads; read; read = read->earlier) {
        const TableHistory *history = history_of(read->table);
        for (int i = 0; history && i < read->range_count; i++)
            range_set_visit(history->writes, read->ranges[i], match_kept_write,
                            &(Matching){search, read, .range = read->ranges[i]});
    }
    for (const WatchedWrite *write = footprint->writes; write; write = write->earlier) {
        const TableHistory *history = history_of(write->table);
        if (!history || !(write->before || write->after))
            continue;
        visit_keys(write, find_readers_of_key, &(Matching){search, .write = write});
        find_writers_of_row(&(Matching){search, .write = write}, history->writes);
    }
}

static bool may_have_missed(const WatchedRead *read, const WatchedWrite *write) {
    for (int i = 0; write->table->heap_id == read->table->heap_id && i < read->range_count; i++)
        if (has_key(write->old_keys, read->ranges[i]) || has_key(write->new_keys, read->ranges[i]))
            return footprint_sighting(read, write->number) < write->first_ordinal;
    return false;
}

bool conflicts_may_have_missed(const Footprint *reader, const Footprint *writer, int *budget) {
    for (const WatchedRead *read = reader->reads; read; read = read->earlier)
        for (const WatchedWrite *write = writer->writes; write && writer->order_time > read->since;
             write = write->earlier)
            if ((*budget -= read->range_count) < 0 || may_have_missed(read, write))
                return true;
    return false;
}
