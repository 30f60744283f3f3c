#include "cc/deadlock.h"

#include "base/vector.h"
#include "cc/lock_table.h"
#include "cc/lock_wait.h"

/* Reordering is a search among permutations, so it is bounded. Past the bounds a victim is taken.
 */
enum { REORDER_DEPTH_LIMIT = 16, REORDER_ATTEMPT_LIMIT = 1000 };

typedef struct Edge {
    Transaction *waiter;
    Blocker blocker;
} Edge;

typedef struct Cycle {
    Edge *edges;
    size_t count, capacity;
} Cycle;

typedef struct Search {
    Transaction *origin, *current;
    Cycle *path;
} Search;

/* Guarded, like LockWait.search_mark, by all the partitions' latches together. */
static uint64_t last_search_mark;

static bool follow_edge(Blocker blocker, void *argument) {
    Search *search = argument;
    Cycle *path = search->path;
    Transaction *next = blocker.transaction;
    path->edges = vector_reserve(path->edges, path->count, &path->capacity, sizeof(Edge));
    path->edges[path->count++] = (Edge){search->current, blocker};
    if (next == search->origin)
        return true;
    /* One that only tries for a lock is in the queue for a moment, and is about to leave it. */
    bool only_tries = next->wait.lock && next->patience == PATIENCE_NONE;
    if (!only_tries && next->wait.search_mark != last_search_mark) {
        next->wait.search_mark = last_search_mark;
        if (lock_visit_blockers(next, follow_edge, &(Search){search->origin, next, path}))
            return true;
    }
    path->count--;
    return false;
}

static bool find_cycle(Transaction *origin, Cycle *cycle) {
    cycle->count = 0;
    origin->wait.search_mark = ++last_search_mark;
    return lock_visit_blockers(origin, follow_edge, &(Search){origin, origin, cycle});
}

/* Puts the waiter just before `place` in its queue, or last if that is NULL. */
static void move_before(Transaction *waiter, Transaction *place) {
    Transaction **link = &waiter->wait.lock->first_waiter;
    while (*link != waiter)
        link = &(*link)->wait.next;
    *link = waiter->wait.next;
    for (link = &waiter->wait.lock->first_waiter; *link != place;)
        link = &(*link)->wait.next;
    waiter->wait.next = place;
    *link = waiter;
}

typedef struct Reordering {
    Transaction *origin;
    Edge moves[REORDER_DEPTH_LIMIT]; /* Each waiter has been put before its blocker. */
    int move_count, attempts;
} Reordering;

/* A new order must not leave a cycle through anybody whom it moved, either. */
static bool find_remaining_cycle(const Reordering *reordering, Cycle *cycle) {
    if (find_cycle(reordering->origin, cycle))
        return true;
    for (int i = 0; i < reordering->move_count; i++)
        if (find_cycle(reordering->moves[i].waiter, cycle) ||
            find_cycle(reordering->moves[i].blocker.transaction, cycle))
            return true;
    return false;
}

static bool undoes_a_move(const Reordering *reordering, Edge edge) {
    for (int i = 0; i < reordering->move_count; i++)
        if (reordering->moves[i].waiter == edge.blocker.transaction &&
            reordering->moves[i].blocker.transaction == edge.waiter)
            return true;
    return false;
}

/* Returns true with the queues in an order that has no cycle, or false with them as they were. */
static bool reorder(Reordering *reordering) {
    Cycle cycle = {0};
    bool is_clear = !find_remaining_cycle(reordering, &cycle);
    /* The last edge is tried first, which is the choice that PostgreSQL makes. */
    for (size_t i = cycle.count; !is_clear && i-- > 0;) {
        Edge edge = cycle.edges[i];
        if (!edge.blocker.is_movable || undoes_a_move(reordering, edge))
            continue;
        if (reordering->move_count == REORDER_DEPTH_LIMIT ||
            ++reordering->attempts > REORDER_ATTEMPT_LIMIT)
            break;
        Transaction *old_place = edge.waiter->wait.next;
        move_before(edge.waiter, edge.blocker.transaction);
        reordering->moves[reordering->move_count++] = edge;
        is_clear = reorder(reordering);
        if (!is_clear) {
            reordering->move_count--;
            move_before(edge.waiter, old_place);
        }
    }
    memory_free(cycle.edges);
    return is_clear;
}

/* The lowest cost is the victim. Its fields are at rest, since it waits. */
static int64_t cost_of_aborting(const Transaction *candidate, const Transaction *detector) {
    switch (detector->settings->deadlock_victim) {
    case VICTIM_YOUNGEST:
        return 0;
    case VICTIM_FEWEST_LOCKS:
        return (int64_t)transaction_count_locks(candidate);
    case VICTIM_LEAST_WORK:
        return (int64_t)transaction_count_writes(candidate);
    case VICTIM_LOWEST_PRIORITY:
        return candidate->settings->priority;
    default:
        return candidate != detector;
    }
}

/* One abort is bad luck; after several in a row, the turn passes to somebody else. */
static int times_spared(const Transaction *candidate) {
    enum { ABORTS_BEFORE_SPARING = 3 };
    return candidate->victim_count / ABORTS_BEFORE_SPARING;
}

static bool is_better_victim(const Transaction *candidate, const Transaction *best,
                             const Transaction *detector) {
    if (times_spared(candidate) != times_spared(best))
        return times_spared(candidate) < times_spared(best);
    int64_t difference = cost_of_aborting(candidate, detector) - cost_of_aborting(best, detector);
    return difference ? difference < 0 : atomic_load(&candidate->age) > atomic_load(&best->age);
}

/* Returns the place in the cycle of the edge on which the victim waits. */
static size_t choose_victim(const Cycle *cycle) {
    const Transaction *detector = cycle->edges[0].waiter;
    if (detector->settings->deadlock_policy == DEADLOCK_DETECT &&
        detector->settings->deadlock_victim == VICTIM_DETECTOR)
        return 0;
    size_t best = 0;
    for (size_t i = 1; i < cycle->count; i++)
        if (is_better_victim(cycle->edges[i].waiter, cycle->edges[best].waiter, detector))
            best = i;
    return best;
}

static char *describe_cycle(const Cycle *cycle, size_t first) {
    Buffer text = {0};
    for (size_t i = 0; i < cycle->count; i++) {
        Edge edge = cycle->edges[(first + i) % cycle->count];
        buffer_format(&text, "%sProcess %d waits for ", i ? "\n" : "", edge.waiter->process_id);
        lock_describe_request(&text, edge.waiter->wait.request);
        buffer_format(&text, "; blocked by process %d.", edge.blocker.transaction->process_id);
    }
    return buffer_string(&text);
}

static void abort_victim(const Cycle *cycle) {
    size_t place = choose_victim(cycle);
    Transaction *victim = cycle->edges[place].waiter;
    Lock *lock = victim->wait.lock;
    victim->wait.cycle = describe_cycle(cycle, place);
    victim->wait.blocked_in_cycle = cycle->edges[(place + cycle->count - 1) % cycle->count].waiter;
    lock_end_wait(victim, WAIT_VICTIM);
    lock_settle(lock);
}

void deadlock_resolve(Transaction *waiter) {
    Cycle cycle = {0};
    bool was_unlimited = memory_set_unlimited(true);
    lock_table_enter_all();
    while (find_cycle(waiter, &cycle)) {
        Reordering reordering = {.origin = waiter};
        if (!reorder(&reordering)) {
            abort_victim(&cycle);
            continue;
        }
        for (int i = 0; i < reordering.move_count; i++)
            if (reordering.moves[i].waiter->wait.lock)
                lock_settle(reordering.moves[i].waiter->wait.lock);
    }
    lock_table_leave_all();
    memory_set_unlimited(was_unlimited);
    memory_free(cycle.edges);
}

static bool is_this_one(Blocker blocker, void *argument) {
    return blocker.transaction == argument;
}

bool deadlock_victim_still_blocks(Transaction *victim) {
    lock_table_enter_all();
    bool blocks = lock_visit_blockers(victim->wait.blocked_in_cycle, is_this_one, victim);
    lock_table_leave_all();
    return blocks;
}
