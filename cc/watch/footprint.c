#include "cc/watch/footprint.h"

#include "cc/protocol.h"
#include "cc/watch/graph.h"
#include "storage/epoch.h"

/* A transaction that outgrows this is left out of the graph, and counted as dropped. */
enum { FOOTPRINT_BYTE_LIMIT = 32 << 20, RECORD_BYTES = 128, TYPICAL_BYTES = 8192 };

static _Atomic uint64_t last_step;

uint64_t watch_next_step(void) {
    return atomic_fetch_add(&last_step, 1) + 1;
}

Footprint *footprint_create(const Transaction *transaction) {
    Arena *arena = arena_create();
    arena->next_chunk_bytes = TYPICAL_BYTES;
    ErrorFrame frame = {arena_destroy_on_error, arena};
    error_frame_push(&frame);
    Footprint *footprint = ARENA_NEW(arena, Footprint);
    footprint->arena = footprint->tables.arena = arena;
    footprint->sightings.arena = footprint->retries.arena = arena;
    footprint->id = atomic_load(&transaction->id);
    footprint->process_id = atomic_load(&transaction->process_id);
    footprint->application = arena_copy_string(arena, transaction->settings->application_name);
    footprint->earliest_read = TIMESTAMP_LATEST;
    footprint->references = 1;
    error_frame_pop(&frame);
    return footprint;
}

static Arena *make_room(Footprint *footprint, size_t bytes) {
    footprint->bytes += bytes;
    footprint->is_too_large |= footprint->bytes > FOOTPRINT_BYTE_LIMIT;
    return footprint->is_too_large ? NULL : footprint->arena;
}

Arena *watch_arena(Transaction *transaction, size_t bytes) {
    return make_room(transaction->footprint, bytes);
}

void watch_note_statement(Transaction *transaction, WatchedStatement *statement, Oid role) {
    Footprint *footprint = transaction->footprint;
    footprint->role = !footprint->first_statement || footprint->role == role ? role : 0;
    statement->step = watch_next_step();
    *(footprint->last_statement ? &footprint->last_statement->next : &footprint->first_statement) =
        statement;
    footprint->last_statement = statement;
}

static const WatchedTable *table_for(Footprint *footprint, const Store *store) {
    uint64_t id = store->heap->id;
    HashEntry *entry = hash_map_insert(&footprint->tables, &id, sizeof id);
    if (!entry->value) {
        WatchedTable table = {id, store->table, arena_copy_string(footprint->arena, store->name),
                              store->heap};
        entry->value = arena_copy(footprint->arena, &table, sizeof table);
    }
    return entry->value;
}

KeyRange watch_row_key(Arena *arena, RowNumber row) {
    char *bytes = arena_zeroed(arena, sizeof row + 2);
    memcpy(bytes + 1, &row, sizeof row);
    return (KeyRange){{bytes, sizeof row + 1}, {bytes, sizeof row + 2}};
}

/* A claim's sighting is of no use to the other scans of its statement, which kept the old row. */
typedef struct SightingKey {
    uint64_t heap_id;
    uint32_t command;
    RowNumber row;
    uint64_t is_by_claim;
} SightingKey;

static void add_sighting(Footprint *footprint, SightingKey key, uint64_t ordinal) {
    if (make_room(footprint, sizeof(HashEntry) + sizeof key))
        hash_map_insert(&footprint->sightings, &key, sizeof key)->value =
            (void *)(uintptr_t)ordinal;
}

uint64_t footprint_sighting(const WatchedRead *read, RowNumber row) {
    for (int is_by_claim = read->locks_rows; is_by_claim >= read->skips_locked; is_by_claim--) {
        SightingKey key = {read->table->heap_id, read->command, row, (uint64_t)is_by_claim};
        const HashEntry *entry = hash_map_find(&read->owner->sightings, &key, sizeof key);
        if (entry)
            return (uintptr_t)entry->value;
    }
    return 0;
}

void footprint_set_sighting(const WatchedRead *read, RowNumber row, uint64_t ordinal) {
    add_sighting(read->owner, (SightingKey){read->table->heap_id, read->command, row}, ordinal);
}

static void place_ranges(WatchedRead *read, const Scan *scan, Arena *arena) {
    read->range_count = scan->index ? scan->range_count : 1;
    read->ranges = ARENA_ARRAY(arena, KeyRange, read->range_count);
    for (int i = 0; i < read->range_count; i++)
        read->ranges[i] = scan->index ? range_set_place_range(arena, scan->index, &scan->ranges[i])
                                      : (KeyRange){{"\0", 1}, {"\1", 1}};
}

/* What a constraint reads at the present is the server's own business. */
WatchedRead *watch_start_read(Scan *scan, uint64_t columns) {
    Footprint *footprint = scan->transaction->footprint;
    size_t bytes = sizeof(WatchedRead) + (size_t)scan->range_count * 2 * RECORD_BYTES;
    Arena *arena = scan->snapshot->is_for_constraint ? NULL : make_room(footprint, bytes);
    if (!arena)
        return NULL;
    bool reads_latest = scan->snapshot->time == TIMESTAMP_LATEST;
    Timestamp time = reads_latest ? snapshot_clock() : scan->snapshot->time;
    WatchedRead *read = arena_allocate(arena, sizeof *read);
    *read = (WatchedRead){.owner = footprint,
                          .table = table_for(footprint, scan->store),
                          .statement = footprint->last_statement,
                          .command = scan->snapshot->command,
                          .columns = columns,
                          .since = time,
                          .until = time,
                          .reads_latest = reads_latest,
                          .locks_rows = scan->intends_to_lock || scan->is_under_cursor,
                          .is_write_target = scan->is_write_target,
                          .skips_locked = scan->skips_locked,
                          .is_backward = scan->is_backward,
                          .last_match = {.arena = arena},
                          .earlier = footprint->reads};
    place_ranges(read, scan, arena);
    return footprint->reads = read;
}

/* Constants and keys have any size, which is known only once they have been copied. */
static void correct_size(Footprint *footprint) {
    footprint->bytes = MAXIMUM(footprint->bytes, arena_size(footprint->arena));
}

void watch_set_predicate(WatchedRead *read, const Predicate *predicate) {
    read->predicate = predicate;
    correct_size(read->owner);
}

void watch_note_match(Scan *scan, ScannedRow found) {
    WatchedRead *read = scan->watched;
    if (read->match_count < MATCHES_KEPT)
        read->matches[read->match_count] = found.row->number;
    read->match_count++;
    if (read->reads_latest) {
        read->until = snapshot_clock();
        if (atomic_load(&found.version->stamp) > read->since || read->match_count <= MATCHES_KEPT)
            footprint_set_sighting(read, found.row->number, version_ordinal(found.version));
    }
    if (!scan->index || !scan->keeps_index_order)
        return;
    Buffer key = {.arena = scan_row_arena(scan)};
    heap_index_key(scan->index, found.version, &key);
    Key bound = range_set_place_key(key.arena, scan->index, key_from_buffer(&key)).high;
    read->last_match.length = 0;
    buffer_append(&read->last_match, bound.bytes, bound.length);
}

void watch_finish_read(WatchedRead *read) {
    read->is_finished = true;
    if (read->reads_latest)
        read->until = snapshot_clock();
}

/* A row that was checked again, or found deleted, has been read as it is now. */
void watch_note_claim(const Writer *writer, Row *row, Claim claim, WaitPolicy wait) {
    SightingKey key = {writer->store->heap->id, writer->snapshot->command, row->number, true};
    Footprint *footprint = writer->transaction->footprint;
    if (claim.status == CLAIM_DELETED && wait != WAIT_SKIP_LOCKED)
        add_sighting(footprint, key, atomic_load(&writer->store->heap->last_ordinal));
    else if (claim.status == CLAIM_CHANGED ||
             (claim.status == CLAIM_UNCHANGED && wait == WAIT_SKIP_LOCKED))
        add_sighting(footprint, key, version_ordinal(claim.version));
}

static const Version *copy_if_covered(Scan *scan, const Row *row, const Version *version) {
    Arena *arena = scan_covers_version(scan, row, version)
                       ? make_room(scan->watched->owner, version_bytes(version))
                       : NULL;
    return arena ? version_copy(arena, version) : NULL;
}

/* Under early release the reader falls with the writer, so only a dirty read needs following up. */
void watch_note_pending_read(Scan *scan, const Row *row, const Version *version) {
    Footprint *footprint = scan->transaction->footprint;
    const WatchedRead *read = scan->watched;
    footprint_set_sighting(read, row->number, version_ordinal(version));
    footprint->has_read_pending = true;
    if (scan->protocol->family != FAMILY_NONE || !make_room(footprint, sizeof(DirtyRead)))
        return;
    DirtyRead *dirty = ARENA_NEW(footprint->arena, DirtyRead);
    *dirty = (DirtyRead){read,
                         NULL,
                         row->number,
                         version_ordinal(version),
                         copy_if_covered(scan, row, version),
                         copy_if_covered(scan, row, row_current_version(scan->transaction, row)),
                         footprint->dirty_reads};
    dirty->writer = graph_retain_writer(version);
    if (dirty->writer)
        footprint->dirty_reads = dirty;
}

void watch_note_write(const Writer *writer, Row *row, const Version *replaced, bool is_increment) {
    Transaction *transaction = writer->transaction;
    Footprint *footprint = transaction->footprint;
    const Version *written = row_own_version(transaction, row);
    Arena *arena = make_room(footprint, sizeof(WatchedWrite) + 4 * RECORD_BYTES + written->size +
                                            (replaced ? replaced->size : 0));
    if (!arena)
        return;
    WatchedWrite *write = arena_allocate(arena, sizeof *write);
    *write = (WatchedWrite){.owner = footprint,
                            .table = table_for(footprint, writer->store),
                            .statement = footprint->last_statement,
                            .command = writer->snapshot->command,
                            .mark = transaction_mark(transaction),
                            .row = row,
                            .number = row->number,
                            .before = replaced ? version_copy(arena, replaced) : NULL,
                            .first_ordinal = version_ordinal(written),
                            .assigned = writer->assigned_columns,
                            .is_increment = is_increment,
                            .earlier = footprint->writes};
    footprint->writes = write;
}

void watch_roll_back_to(Transaction *transaction, TransactionMark mark) {
    Footprint *footprint = transaction->footprint;
    while (footprint->writes && footprint->writes->mark > mark)
        footprint->writes = footprint->writes->earlier;
}

static List keys_of(Arena *arena, const WatchedWrite *write, const Version *version) {
    List keys = {0};
    if (!version)
        return keys;
    KeyRange placed = watch_row_key(arena, write->number);
    list_append(arena, &keys, arena_copy(arena, &placed, sizeof placed));
    Buffer key = {.arena = arena};
    for (HeapIndex *index = heap_first_index(write->table->heap); index; index = index->next) {
        if (heap_index_key_safely(index, version, &key) == KEY_ABSENT)
            continue;
        placed = range_set_place_key(arena, index, key_from_buffer(&key));
        list_append(arena, &keys, arena_copy(arena, &placed, sizeof placed));
    }
    return keys;
}

static void complete_write(WatchedWrite *write, const Transaction *transaction) {
    Arena *arena = write->owner->arena;
    const Version *last = row_own_version(transaction, write->row);
    write->last_ordinal = version_ordinal(last);
    write->after = version_unless_deleted(last) ? version_copy(arena, last) : NULL;
    write->changed = write->before && write->after
                         ? version_changed_columns(write->before, write->after)
                         : UINT64_MAX;
    write->assigned |= write->changed;
    write->old_keys = keys_of(arena, write, write->before);
    write->new_keys = keys_of(arena, write, write->after);
}

typedef struct WritingCommand {
    const WatchedTable *table;
    uint64_t command;
} WritingCommand;

/* The list runs backwards, so what is kept is each row's last write, with its first's old row. */
static void merge_writes(Footprint *footprint, HashMap *commands) {
    HashMap by_row = {.arena = commands->arena};
    for (WatchedWrite **link = &footprint->writes, *write; (write = *link);) {
        hash_map_insert(commands, &(WritingCommand){write->table, write->command},
                        sizeof(WritingCommand));
        HashEntry *entry = hash_map_insert(&by_row, &write->row, sizeof(Row *));
        WatchedWrite *last = entry->value;
        if (!last) {
            entry->value = write;
            link = &write->earlier;
            continue;
        }
        last->before = write->before;
        last->first_ordinal = write->first_ordinal;
        last->assigned |= write->assigned;
        last->is_increment &= write->is_increment;
        *link = write->earlier;
    }
}

/* A scan in index order that stopped early has read only as far as its last match. */
static void clip_ranges(WatchedRead *read) {
    Key high = key_from_buffer(&read->last_match), low = {high.bytes, high.length - 1};
    int count = 0;
    for (int i = 0; i < read->range_count; i++) {
        KeyRange range = read->ranges[i];
        if (read->is_backward && key_compare(low, range.low) > 0)
            range.low = low;
        if (!read->is_backward && key_compare(high, range.high) < 0)
            range.high = high;
        if (key_compare(range.low, range.high) < 0)
            read->ranges[count++] = range;
    }
    read->range_count = count;
    read->is_finished = true;
}

typedef struct RowKey {
    const WatchedTable *table;
    uint64_t row;
} RowKey;

bool footprint_has_retried(const WatchedRead *read, RowNumber row) {
    const HashEntry *entry =
        hash_map_find(&read->owner->retries, &(RowKey){read->table, row}, sizeof(RowKey));
    return entry && read->command <= (uintptr_t)entry->value;
}

/* The retry is the next write by the same key that tests the same columns. */
static void note_retry(const WatchedRead *failed, const WatchedRead *retry) {
    if (!retry || retry->table != failed->table || retry->columns != failed->columns ||
        retry->match_count != 1 || retry->range_count != 1 || failed->range_count != 1 ||
        key_compare(retry->ranges->low, failed->ranges->low) != 0 || !retry->predicate)
        return;
    HashEntry *entry = hash_map_insert(&retry->owner->retries,
                                       &(RowKey){retry->table, retry->matches[0]}, sizeof(RowKey));
    if (!entry->value)
        entry->value = (void *)(uintptr_t)failed->command;
}

/* A guarded write that matched no row has told its client so, which is how the guard works. */
void footprint_seal(Footprint *footprint, const Transaction *transaction) {
    HashMap commands = {.arena = transaction->arena};
    merge_writes(footprint, &commands);
    for (WatchedWrite *write = footprint->writes; write; write = write->earlier)
        complete_write(write, transaction);
    const WatchedRead *next_target = NULL;
    for (WatchedRead **link = &footprint->reads, *read; (read = *link);) {
        if (!read->is_finished && read->last_match.length)
            clip_ranges(read);
        bool matched_nothing =
            read->is_write_target &&
            !hash_map_find(&commands, &(WritingCommand){read->table, read->command},
                           sizeof(WritingCommand));
        if (matched_nothing && !(read->match_count && transaction->increments)) {
            note_retry(read, next_target);
            *link = read->earlier;
            continue;
        }
        footprint->earliest_read = MINIMUM(footprint->earliest_read, read->since);
        next_target = read->is_write_target ? read : next_target;
        link = &read->earlier;
    }
    correct_size(footprint);
}
