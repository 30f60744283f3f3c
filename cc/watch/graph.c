#include "cc/watch/graph.h"

#include "base/log.h"
#include "base/memory.h"
#include "cc/protocol.h"
#include "cc/serializable.h"
#include "cc/watch/place_set.h"

enum {
    KEPT_BYTE_LIMIT = 128 << 20,
    CYCLES_PER_COMMIT = 4,
    QUICK_TEST_BUDGET = 4096,
    SWEEP_EVERY_PLACES = 16,
    SWEEP_EVERY_BYTES = 1 << 20,
};

static struct {
    Latch latch;
    _Atomic int running_count;
    Footprint *kept[PLACE_LIMIT];
    PlaceSet taken;
    PlaceSet unlinked; /* Those whose edges have not been looked for. */
    PlaceSet *later;   /* For each place, those that it has an edge to. */
    int count, sweep_at_count;
    size_t bytes, sweep_at_bytes;
    uint64_t dropped_count;
    List in_suspense;   /* Committed readers' DirtyReads, whose writers still run. */
    Footprint *to_free; /* Once the latch has been released. */
    Arena *arena, *scratch;
} graph;

/* Nothing under the latch may be refused memory or be interrupted. */
typedef struct Visit {
    bool was_unlimited;
    Interrupts *interrupts;
} Visit;

static Visit enter(void) {
    Visit visit = {memory_set_unlimited(true), interrupts_attach(NULL)};
    latch_acquire(&graph.latch);
    if (!graph.later) {
        graph.later = memory_allocate_critical(PLACE_LIMIT * sizeof(PlaceSet));
        graph.arena = arena_create();
        graph.scratch = arena_create();
    }
    return visit;
}

static void leave(Visit visit) {
    Footprint *footprint = graph.to_free;
    graph.to_free = NULL;
    latch_release(&graph.latch);
    for (Footprint *next; footprint; footprint = next) {
        next = footprint->next_to_free;
        arena_destroy(footprint->arena);
    }
    interrupts_attach(visit.interrupts);
    memory_set_unlimited(visit.was_unlimited);
}

static void release(Footprint *footprint) {
    if (--footprint->references > 0)
        return;
    footprint->next_to_free = graph.to_free;
    graph.to_free = footprint;
}

static void forget(int place) {
    Footprint *footprint = graph.kept[place];
    remove_place(&graph.taken, place);
    graph.count--;
    graph.bytes -= footprint->bytes;
    if (!has_place(&graph.unlinked, place))
        conflicts_remove(footprint);
    remove_place(&graph.unlinked, place);
    release(footprint);
}

static void count_dropped(void) {
    if (graph.dropped_count++ == 0)
        log_message(SEVERITY_WARNING, "weft.watch has had to drop history, and may miss anomalies; "
                                      "see weft.watch_status");
}

static uint64_t oldest_running_step(const Transaction *finished) {
    uint64_t oldest = UINT64_MAX;
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        const Transaction *other = transaction_in_slot(slot);
        uint64_t step = atomic_load(&other->watched_since);
        if (step && other != finished)
            oldest = MINIMUM(oldest, step);
    }
    return oldest;
}

static void sweep(uint64_t oldest_step) {
    PlaceSet needed = {0}, unvisited = {0};
    for (int place = -1; (place = next_place(&graph.taken, place + 1)) >= 0;)
        if (graph.kept[place]->end_step > oldest_step)
            add_place(&unvisited, place);
    for (int place; (place = next_place(&unvisited, 0)) >= 0;) {
        add_place(&needed, place);
        for (size_t i = 0; i < COUNT_OF(needed.words); i++)
            unvisited.words[i] = (unvisited.words[i] | graph.later[place].words[i]) &
                                 graph.taken.words[i] & ~needed.words[i];
    }
    for (int place = -1; (place = next_place(&graph.taken, place + 1)) >= 0;)
        if (!has_place(&needed, place))
            forget(place);
    graph.sweep_at_count = graph.count + MAXIMUM(SWEEP_EVERY_PLACES, graph.count / 4);
    graph.sweep_at_bytes = graph.bytes + SWEEP_EVERY_BYTES;
}

static void drop_oldest(void) {
    int oldest = next_place(&graph.taken, 0);
    for (int place = oldest; (place = next_place(&graph.taken, place + 1)) >= 0;)
        if (graph.kept[place]->end_step < graph.kept[oldest]->end_step)
            oldest = place;
    forget(oldest);
    count_dropped();
}

/* The edges of the transaction that is committing. */
typedef struct Newcomer {
    Footprint *footprint;
    PlaceSet earlier, later;
    bool has_edges; /* They have been looked for. */
} Newcomer;

static bool lacks_an_edge(const Footprint *other, void *argument) {
    const Newcomer *newcomer = argument;
    return !has_place(&newcomer->earlier, other->place) ||
           !has_place(&newcomer->later, other->place);
}

static void note_edge(const Conflict *conflict, void *argument) {
    Newcomer *newcomer = argument;
    if (conflict->from == newcomer->footprint)
        add_place(&newcomer->later, conflict->to->place);
    else
        add_place(&newcomer->earlier, conflict->from->place);
}

static void find_edges(Newcomer *newcomer) {
    conflicts_infer_sightings(newcomer->footprint, graph.scratch);
    conflicts_find(newcomer->footprint,
                   &(ConflictSearch){lacks_an_edge, note_edge, newcomer, graph.scratch});
    newcomer->has_edges = true;
}

static void link_edges(const Newcomer *newcomer) {
    int place = newcomer->footprint->place;
    graph.later[place] = newcomer->later;
    remove_place(&graph.later[place], place);
    for (int other = -1; (other = next_place(&newcomer->earlier, other + 1)) >= 0;)
        if (other != place)
            add_place(&graph.later[other], place);
    remove_place(&graph.unlinked, place);
    conflicts_add(newcomer->footprint);
}

static void link_the_unlinked(void) {
    for (int place; (place = next_place(&graph.unlinked, 0)) >= 0;) {
        Newcomer latecomer = {graph.kept[place]};
        find_edges(&latecomer);
        link_edges(&latecomer);
    }
}

/* Whether it surely has no edge to a kept transaction. That takes its writes to be in the order of
 * its commit, and to have been read by nobody yet. */
static bool follows_all_kept(const Transaction *transaction) {
    const Footprint *footprint = transaction->footprint;
    if (transaction->order_time || protocol_of(transaction)->writes_privately ||
        footprint->has_read_pending)
        return false;
    int budget = QUICK_TEST_BUDGET;
    for (int place = -1; (place = next_place(&graph.taken, place + 1)) >= 0;) {
        const Footprint *other = graph.kept[place];
        if (other->has_read_pending || (other->order_time > footprint->earliest_read &&
                                        conflicts_may_have_missed(footprint, other, &budget)))
            return false;
    }
    return true;
}

/* An edge to a reader comes from what it has read, so a later commit can add none. */
static bool could_join_a_cycle(const Newcomer *newcomer) {
    return newcomer->footprint->writes || newcomer->footprint->has_read_pending ||
           next_place(&newcomer->earlier, 0) >= 0;
}

static void keep(const Newcomer *newcomer) {
    Footprint *footprint = newcomer->footprint;
    while (graph.count == PLACE_LIMIT ||
           (graph.count && graph.bytes + footprint->bytes > KEPT_BYTE_LIMIT))
        drop_oldest();
    int place = 0;
    while (has_place(&graph.taken, place))
        place += graph.taken.words[place / 64] == UINT64_MAX ? 64 : 1;
    graph.later[place] = (PlaceSet){0};
    for (int other = -1; (other = next_place(&graph.taken, other + 1)) >= 0;)
        remove_place(&graph.later[other], place);
    add_place(&graph.unlinked, place);
    add_place(&graph.taken, footprint->place = place);
    graph.kept[place] = footprint;
    graph.count++;
    graph.bytes += footprint->bytes;
    footprint->references++;
    if (newcomer->has_edges)
        link_edges(newcomer);
}

/* A search by breadth, so each cycle is the shortest through its last member. It goes no further
 * than a member that closes one, since a longer cycle would tell the same story. */
static void find_cycles(const Newcomer *newcomer, Arena *arena, List *anomalies) {
    int16_t queue[PLACE_LIMIT], reached_from[PLACE_LIMIT];
    PlaceSet reached = newcomer->later;
    int count = 0;
    for (int place = -1; (place = next_place(&reached, place + 1)) >= 0; reached_from[place] = -1)
        queue[count++] = (int16_t)place;
    for (int next = 0; next < count && anomalies->count < CYCLES_PER_COMMIT; next++) {
        int place = queue[next];
        if (has_place(&newcomer->earlier, place)) {
            List members = list_of(arena, newcomer->footprint);
            for (int member = place; member >= 0; member = reached_from[member])
                list_insert(arena, &members, 1, graph.kept[member]);
            list_append(arena, anomalies,
                        anomaly_of_cycle(arena, (Footprint **)members.items, members.count));
            continue;
        }
        for (int other = -1; (other = next_place(&graph.later[place], other + 1)) >= 0;) {
            if (has_place(&reached, other) || !has_place(&graph.taken, other))
                continue;
            add_place(&reached, other);
            reached_from[other] = (int16_t)place;
            queue[count++] = (int16_t)other;
        }
    }
}

Footprint *graph_retain_writer(const Version *version) {
    Visit visit = enter();
    uint64_t stamp = atomic_load(&version->stamp);
    Footprint *writer =
        stamp & STAMP_PENDING && stamp != STAMP_ABORTED ? stamp_writer(stamp)->footprint : NULL;
    if (writer && (uint32_t)writer->id != version->writer)
        writer = NULL;
    if (writer)
        writer->references++;
    leave(visit);
    return writer;
}

/* One report for each pair of transactions is enough. */
static void judge_dirty_read(const DirtyRead *dirty, Arena *arena, List *anomalies) {
    for (int i = 0; i < anomalies->count; i++) {
        const AnomalyEdge *known = ((const Anomaly *)anomalies->items[i])->edges.items[0];
        if (known->from->id == dirty->writer->id && known->to->id == dirty->read->owner->id)
            return;
    }
    Anomaly *anomaly = anomaly_of_dirty_read(arena, dirty, graph.scratch);
    if (anomaly)
        list_append(arena, anomalies, anomaly);
}

/* A reader's edges decide whether it is kept at all, so they cannot wait. */
static void find_anomalies(Newcomer *newcomer, const Transaction *transaction) {
    Footprint *footprint = newcomer->footprint;
    Arena *arena = transaction->arena;
    if (graph.count &&
        (footprint->writes ? !follows_all_kept(transaction) : footprint->reads != NULL)) {
        link_the_unlinked();
        find_edges(newcomer);
        find_cycles(newcomer, arena, &footprint->anomalies);
    }
    for (const DirtyRead *dirty = footprint->dirty_reads; dirty; dirty = dirty->earlier)
        if (dirty->writer->fate != FATE_RUNNING)
            judge_dirty_read(dirty, arena, &footprint->anomalies);
}

void watch_begin(Transaction *transaction) {
    Footprint *footprint = footprint_create(transaction);
    atomic_fetch_add(&graph.running_count, 1);
    atomic_store(&transaction->watched_since, watch_next_step());
    transaction->footprint = footprint;
}

/* Its own protocol is about to refuse the commit, so the anomaly was never going to happen. */
static bool is_doomed(const Transaction *transaction) {
    return transaction->serializable && atomic_load(&transaction->serializable->is_doomed);
}

static _Noreturn void refuse(Transaction *transaction, List anomalies) {
    const char *description = NULL;
    for (int i = anomalies.count; i-- > 0;) {
        Anomaly *anomaly = anomalies.items[i];
        anomaly->is_refused = true;
        description = transaction->host->report_anomaly(transaction->session, anomaly);
    }
    raise_conflict(transaction, ABORT_ANOMALY, "could not serialize access due to an anomaly",
                   description);
}

typedef struct Commit {
    Footprint *footprint;
    Visit visit;
} Commit;

static void leave_on_error(Error *error UNUSED, void *argument) {
    const Commit *commit = argument;
    commit->footprint->anomalies = (List){0};
    leave(commit->visit);
}

/* Its last step is taken again after the publication, so that whoever missed it began before. */
Timestamp watch_commit(Transaction *transaction, Timestamp (*publish)(Transaction *)) {
    Footprint *footprint = transaction->footprint;
    if (!footprint->is_too_large)
        footprint_seal(footprint, transaction);
    Newcomer newcomer = {footprint};
    Commit commit = {footprint, enter()};
    footprint->protocol = protocol_of(transaction) ? protocol_of(transaction)->name : "";
    footprint->end_step = watch_next_step();
    footprint->order_time = transaction->order_time ? transaction->order_time : TIMESTAMP_LATEST;
    if (!footprint->is_too_large)
        find_anomalies(&newcomer, transaction);
    List anomalies = footprint->anomalies;
    if (anomalies.count && transaction->settings->watch == WATCH_ERROR && !is_doomed(transaction)) {
        leave_on_error(NULL, &commit);
        refuse(transaction, anomalies);
    }
    ErrorFrame frame = {leave_on_error, &commit};
    error_frame_push(&frame);
    Timestamp time = publish(transaction);
    error_frame_pop(&frame);
    footprint->fate = FATE_COMMITTED;
    footprint->end_step = watch_next_step();
    footprint->order_time = MINIMUM(footprint->order_time, time);
    if (footprint->is_too_large)
        count_dropped();
    else if (atomic_load(&graph.running_count) > 1 && could_join_a_cycle(&newcomer))
        keep(&newcomer);
    leave(commit.visit);
    return time;
}

/* Reads of this writer that were committed first, and its own reads of those that still run. */
static void settle_dirty_reads(Footprint *footprint, Arena *arena) {
    for (int i = graph.in_suspense.count; i-- > 0;) {
        const DirtyRead *dirty = graph.in_suspense.items[i];
        if (dirty->writer != footprint)
            continue;
        judge_dirty_read(dirty, arena, &footprint->anomalies);
        list_remove_at(&graph.in_suspense, i);
        footprint->references--;
        release(dirty->read->owner);
    }
    for (const DirtyRead *dirty = footprint->dirty_reads; dirty; dirty = dirty->earlier) {
        if (footprint->fate != FATE_COMMITTED || dirty->writer->fate != FATE_RUNNING) {
            release(dirty->writer);
        } else if (graph.in_suspense.count == PLACE_LIMIT) {
            release(dirty->writer);
            count_dropped();
        } else {
            footprint->references++;
            list_append(graph.arena, &graph.in_suspense, dirty);
        }
    }
}

void watch_end(Transaction *transaction) {
    Footprint *footprint = transaction->footprint;
    Visit visit = enter();
    transaction->footprint = NULL;
    if (footprint->fate == FATE_RUNNING) {
        footprint->fate = FATE_ABORTED;
        footprint->protocol = protocol_of(transaction) ? protocol_of(transaction)->name : "";
        footprint->end_step = watch_next_step();
    }
    settle_dirty_reads(footprint, transaction->arena);
    List anomalies = footprint->anomalies;
    release(footprint);
    atomic_store(&transaction->watched_since, 0);
    bool was_last = atomic_fetch_sub(&graph.running_count, 1) == 1;
    if (graph.count &&
        (was_last || graph.count >= graph.sweep_at_count || graph.bytes >= graph.sweep_at_bytes))
        sweep(was_last ? UINT64_MAX : oldest_running_step(transaction));
    leave(visit);
    for (int i = 0; i < anomalies.count; i++)
        transaction->host->report_anomaly(transaction->session, anomalies.items[i]);
}

WatchStatus watch_status(void) {
    Visit visit = enter();
    sweep(oldest_running_step(NULL));
    WatchStatus status = {(uint64_t)graph.count, graph.dropped_count};
    leave(visit);
    return status;
}
