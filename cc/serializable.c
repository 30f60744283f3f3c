/* Who is in the graph, and when they can be forgotten. */
#include "cc/serializable.h"

#include "base/vector.h"
#include "cc/lock.h"

/* Past these caps, reads are remembered more coarsely, which can abort more but misses nothing. */
enum {
    COMMITTED_RECORDS = 100000,
    COMMITTED_PIVOTS = 65536,
    FORGOTTEN_PER_CALL = 16,
};

typedef struct Members {
    Serializable *first, *last;
} Members;

/* One that committed with an edge to an earlier commit. A reader who finds it later needs this. */
typedef struct Pivot {
    Timestamp commit_time, earliest_out;
    Oid database;
} Pivot;

static struct {
    Latch latch;
    Members running;   /* Those with snapshots, oldest first. */
    Members committed; /* In order of commit. */
    size_t committed_records;
    Pivot *pivots; /* In order of commit. */
    size_t pivot_count, pivot_capacity;
    Timestamp pivots_forgotten_until;
    _Atomic Timestamp oldest_snapshot;
} graph = {.oldest_snapshot = TIMESTAMP_LATEST};

void graph_enter(void) {
    latch_acquire(&graph.latch);
}

void graph_leave(void) {
    latch_release(&graph.latch);
}

Serializable *graph_member_of(const Transaction *transaction) {
    Serializable *member = transaction->serializable;
    return member && !member->commit_time ? member : NULL;
}

static void append(Members *list, Serializable *member) {
    member->previous = list->last;
    member->next = NULL;
    *(list->last ? &list->last->next : &list->first) = member;
    list->last = member;
}

static void unlink_member(Members *list, Serializable *member) {
    *(member->previous ? &member->previous->next : &list->first) = member->next;
    *(member->next ? &member->next->previous : &list->last) = member->previous;
}

Timestamp serializable_oldest_snapshot(void) {
    return atomic_load(&graph.oldest_snapshot);
}

static Serializable *first_writer_before(const Serializable *reader) {
    for (Serializable *other = graph.running.first; other && other != reader; other = other->next)
        if (!other->is_read_only && other->database == reader->database)
            return other;
    return NULL;
}

void serializable_join(Transaction *transaction, JoinStyle style) {
    Serializable *member = memory_zeroed(sizeof *member);
    member->transaction = transaction;
    member->id = atomic_load(&transaction->id);
    member->database = transaction->database;
    member->style = style;
    member->is_read_only = transaction->modes.is_read_only && style < JOIN_WITH_LOCKS;
    atomic_init(&member->is_running, true);
    if (style == JOIN_WITH_LOCKS) {
        atomic_store_explicit(&transaction->serializable, member, memory_order_release);
        return;
    }
    graph_enter();
    bool is_safe = member->is_read_only && !first_writer_before(member);
    if (!is_safe && !graph.running.first) /* Before the snapshot, for the sake of pruners. */
        atomic_store(&graph.oldest_snapshot, snapshot_clock());
    if (style == JOIN_IN_ORDER)
        snapshot_advance_clock();
    snapshot_take_for_transaction(transaction);
    member->snapshot = transaction->snapshot_time;
    if (style == JOIN_IN_ORDER)
        atomic_store(&transaction->order_time, member->snapshot);
    if (!is_safe) {
        append(&graph.running, member);
        transaction->serializable = member;
    }
    graph_leave();
    if (is_safe)
        memory_free(member);
}

void serializable_take_safe_snapshot(Transaction *transaction) {
    graph_enter();
    snapshot_take_for_transaction(transaction);
    for (Serializable *other = graph.running.first; other; other = other->next)
        if (!other->is_read_only && other->database == transaction->database)
            dependencies_assume_reader(other, transaction->snapshot_time, transaction->id);
    graph_leave();
}

/* The place of the first pivot that committed after the time. */
static size_t first_pivot_after(Timestamp time) {
    size_t low = 0, high = graph.pivot_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (graph.pivots[middle].commit_time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Timestamp graph_earliest_out_of(Timestamp commit_time) {
    if (commit_time <= graph.pivots_forgotten_until)
        return 1;
    size_t place = first_pivot_after(commit_time - 1);
    bool is_pivot = place < graph.pivot_count && graph.pivots[place].commit_time == commit_time;
    return is_pivot ? graph.pivots[place].earliest_out : 0;
}

static void drop_first_pivots(size_t count) {
    graph.pivot_count -= count;
    memmove(graph.pivots, graph.pivots + count, graph.pivot_count * sizeof(Pivot));
}

static void remember_pivot(const Serializable *member) {
    if (graph.pivot_count && graph.pivot_count == graph.pivot_capacity)
        drop_first_pivots(first_pivot_after(serializable_oldest_snapshot()));
    if (graph.pivot_count == COMMITTED_PIVOTS) {
        graph.pivots_forgotten_until = graph.pivots[COMMITTED_PIVOTS / 2 - 1].commit_time;
        drop_first_pivots(COMMITTED_PIVOTS / 2);
    }
    graph.pivots =
        vector_reserve(graph.pivots, graph.pivot_count, &graph.pivot_capacity, sizeof(Pivot));
    graph.pivots[graph.pivot_count++] =
        (Pivot){member->commit_time, member->earliest_out, member->database};
}

static bool is_snapshot_unsafe(const Serializable *reader) {
    for (size_t i = first_pivot_after(reader->snapshot); i < graph.pivot_count; i++)
        if (graph.pivots[i].earliest_out <= reader->snapshot &&
            graph.pivots[i].database == reader->database)
            return true;
    return graph.pivots_forgotten_until > reader->snapshot;
}

static void stop_awaiting(Error *error UNUSED, void *transaction) {
    atomic_store(&((Transaction *)transaction)->awaits_safe_snapshot, false);
}

bool serializable_await_overlapping_writers(Transaction *transaction) {
    for (;;) {
        graph_enter();
        bool is_unsafe = is_snapshot_unsafe(transaction->serializable);
        const Serializable *writer = first_writer_before(transaction->serializable);
        Transaction *other = writer ? writer->transaction : NULL;
        uint64_t generation = other ? atomic_load(&other->generation) : 0;
        graph_leave();
        if (is_unsafe || !other)
            return !is_unsafe;
        ErrorFrame frame = {stop_awaiting, transaction};
        error_frame_push(&frame);
        atomic_store(&transaction->awaits_safe_snapshot, true);
        lock_wait_for_transaction(transaction, other, generation);
        stop_awaiting(NULL, transaction);
        error_frame_pop(&frame);
    }
}

/* Under the graph's latch. Nothing that begins after this can overlap it. */
static void stop_running(Serializable *member) {
    if (member->style != JOIN_WITH_LOCKS) {
        unlink_member(&graph.running, member);
        const Serializable *oldest = graph.running.first;
        atomic_store(&graph.oldest_snapshot, oldest ? oldest->snapshot : TIMESTAMP_LATEST);
    }
    dependencies_settle(member);
}

/* A record that goes early leaves its time behind in the set, as if it had read the whole table. */
static void forget(Serializable *member, bool is_early) {
    for (RangeRecord *record = member->records, *next; record; record = next) {
        next = record->next_of_owner;
        _Atomic Timestamp *until = &record->set->forgotten_until;
        Timestamp known = is_early ? atomic_load(until) : TIMESTAMP_LATEST;
        while (known < member->commit_time &&
               !atomic_compare_exchange_weak(until, &known, member->commit_time))
            continue;
        range_set_remove(record);
    }
    memory_free(member);
}

typedef struct Forgotten {
    Serializable *members[FORGOTTEN_PER_CALL];
    size_t count;
    Timestamp oldest;
} Forgotten;

/* Under the graph's latch. */
static void choose_forgotten(Forgotten *old) {
    old->count = 0;
    old->oldest = serializable_oldest_snapshot();
    for (Serializable *first; old->count < FORGOTTEN_PER_CALL && (first = graph.committed.first);) {
        if (first->commit_time > old->oldest && graph.committed_records <= COMMITTED_RECORDS)
            break;
        unlink_member(&graph.committed, first);
        graph.committed_records -= first->record_count;
        old->members[old->count++] = first;
    }
}

/* Leaves the graph's latch. The member may be freed by anybody from then on. */
static void retire(Serializable *member) {
    atomic_store(&member->is_running, false);
    atomic_store_explicit(&member->transaction->serializable, NULL, memory_order_release);
    stop_running(member);
    bool is_kept = member->records && member->commit_time > serializable_oldest_snapshot();
    if (is_kept) {
        append(&graph.committed, member);
        graph.committed_records += member->record_count;
    }
    Forgotten old;
    choose_forgotten(&old);
    graph_leave();
    if (!is_kept)
        forget(member, false);
    for (;;) {
        for (size_t i = 0; i < old.count; i++)
            forget(old.members[i], old.members[i]->commit_time > old.oldest);
        if (old.count < FORGOTTEN_PER_CALL)
            return;
        graph_enter();
        choose_forgotten(&old);
        graph_leave();
    }
}

Timestamp serializable_commit(Transaction *transaction) {
    Serializable *member = transaction->serializable;
    if (!member) /* Being read-only does not keep it from its temporary tables. */
        return transaction->has_written ? snapshot_publish_commit(transaction) : 0;
    graph_enter();
    if (atomic_load(&member->is_doomed)) {
        graph_leave();
        dependencies_require_not_doomed(transaction, "during commit attempt");
    }
    Timestamp time = member->commit_time = snapshot_publish_commit(transaction);
    if (member->style == JOIN_WITH_LOCKS)
        member->snapshot = time;
    member->is_read_only = !transaction->has_written;
    if (member->earliest_out && !member->is_read_only)
        remember_pivot(member);
    retire(member);
    return time;
}

void serializable_leave(Transaction *transaction, bool has_committed UNUSED) {
    Serializable *member = transaction->serializable;
    atomic_store_explicit(&transaction->order_time, 0, memory_order_relaxed);
    if (!member)
        return;
    graph_enter();
    atomic_store(&member->is_doomed, true);
    retire(member);
}
