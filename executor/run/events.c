/* Events queue up behind those of the statements further out, and at their own statement's end
 * either fire or move to the transaction's list. Both lists are first in, first out.
 *
 * What outlives a statement only ever grows until the transaction ends, so a rollback goes back to
 * the lengths that a QueueMark noted. That is why a deferred event which SET CONSTRAINTS fires is
 * flagged and not removed. */
#include "executor/run/events.h"

#include "base/vector.h"
#include "executor/constraint/deferrable_key.h"
#include "executor/constraint/foreign_key.h"
#include "executor/trigger/fire.h"

enum { LARGEST_IDLE_EVENT_LIST = 256 };

typedef struct EventList {
    Event *events;
    size_t count, capacity;
} EventList;

/* What one SET CONSTRAINTS said of one constraint, or of all if the oid is zero. */
typedef struct Timing {
    Oid constraint;
    bool is_deferred;
    uint32_t number; /* From one. An event that it fires has this as fired_by. */
    const struct Timing *earlier;
} Timing;

typedef struct EventQueue {
    EventList immediate, deferred;
    size_t first_unfired; /* Of the deferred. */
    const Timing *timing;
    uint32_t marked_command; /* Zero if the next event needs a mark in any case. */

    KeyQueryCache queries;
    Arena *planning_arena, *outermost_arena;
    Arena *firing_arena;      /* NULL unless an event is firing. */
    EventLevel *firing_level; /* NULL too if that event was deferred. */
} EventQueue;

typedef struct QueueMark {
    EventQueue *queue;
    size_t immediate_count, deferred_count, first_unfired;
    const Timing *timing;
} QueueMark;

static EventQueue *queue_of(Session *session) {
    if (!session->events) {
        EventQueue *queue = ARENA_NEW(session->arena, EventQueue);
        queue->planning_arena = arena_create_child(session->arena);
        queue->outermost_arena = arena_create_child(session->arena);
        session->events = queue;
    }
    return session->events;
}

void events_close(Session *session) {
    EventQueue *queue = session->events;
    if (!queue)
        return;
    memory_free(queue->immediate.events);
    memory_free(queue->deferred.events);
    key_query_cache_free(&queue->queries);
    session->events = NULL;
}

static void append(EventList *list, Event event) {
    list->events = vector_reserve(list->events, list->count, &list->capacity, sizeof event);
    list->events[list->count++] = event;
}

static void cut_back(EventList *list, size_t count) {
    list->count = MINIMUM(list->count, count);
    if (list->count == 0 && list->capacity > LARGEST_IDLE_EVENT_LIST) {
        memory_free(list->events);
        *list = (EventList){0};
    }
}

static void return_to_mark(void *argument) {
    const QueueMark *mark = argument;
    EventQueue *queue = mark->queue;
    cut_back(&queue->immediate, mark->immediate_count);
    cut_back(&queue->deferred, mark->deferred_count);
    if (queue->timing != mark->timing) {
        uint32_t last_kept = mark->timing ? mark->timing->number : 0;
        for (size_t i = mark->first_unfired; i < queue->deferred.count; i++)
            if (queue->deferred.events[i].fired_by > last_kept)
                queue->deferred.events[i].fired_by = 0;
    }
    queue->first_unfired = mark->first_unfired;
    queue->timing = mark->timing;
    queue->marked_command = 0;
}

static void empty_queue(void *argument) {
    return_to_mark(&(QueueMark){((const QueueMark *)argument)->queue});
}

static void take_mark(Transaction *transaction, EventQueue *queue) {
    static const ActionMethods methods = {.commit = empty_queue, .undo = return_to_mark};
    QueueMark *mark = ARENA_NEW(transaction->arena, QueueMark);
    *mark = (QueueMark){queue, queue->immediate.count, queue->deferred.count, queue->first_unfired,
                        queue->timing};
    transaction_on_end(transaction, &methods, mark);
    queue->marked_command = transaction->command;
}

/* The order in which one row's events fire. Within a stage it is that of creation. */
typedef enum Stage {
    STAGE_PRIMARY_KEY,
    STAGE_REFERENCED,
    STAGE_REFERENCING,
    STAGE_UNIQUE_KEY,
    STAGE_COUNT,
} Stage;

static bool plan_event(Session *session, Stage stage, const Constraint *constraint,
                       const RowChange *change, Event *event) {
    bool is_own = constraint->object.parent == event->table;
    if (constraint->kind == CONSTRAINT_FOREIGN_KEY) {
        if (session->environment.settings->session_replication_role == REPLICATION_REPLICA)
            return false;
        if (stage == STAGE_REFERENCED && constraint->referenced_table == event->table)
            return foreign_key_plan_action(session->transaction->arena, constraint, change, event);
        return stage == STAGE_REFERENCING && is_own &&
               foreign_key_plan_check(constraint, change, event);
    }
    bool is_primary = constraint->kind == CONSTRAINT_PRIMARY_KEY;
    if (!constraint->is_deferrable || stage != (is_primary ? STAGE_PRIMARY_KEY : STAGE_UNIQUE_KEY))
        return false;
    Arena *scratch = queue_of(session)->planning_arena;
    arena_reset(scratch);
    return deferrable_key_plan_check(session, scratch, constraint, change, event);
}

/* After a savepoint the next event is a new command's, so one mark serves each command. */
static void enqueue(Session *session, Event event) {
    EventQueue *queue = queue_of(session);
    if (queue->marked_command != session->transaction->command)
        take_mark(session->transaction, queue);
    append(&queue->immediate, event);
}

void events_note_change(Session *session, List constraints, const RowChange *change) {
    for (Stage stage = 0; stage < STAGE_COUNT; stage++)
        for (int i = 0; i < constraints.count; i++) {
            const Constraint *constraint = constraints.items[i];
            Event event = {.constraint = constraint->object.oid,
                           .table = change->table->object.oid,
                           .row = change->row};
            if (plan_event(session, stage, constraint, change, &event))
                enqueue(session, event);
        }
}

void events_add_trigger(Session *session, const Trigger *trigger,
                        const struct TriggerEvent *event) {
    enqueue(session,
            (Event){EVENT_TRIGGER, trigger->constraint, trigger->object.parent, .trigger = event});
}

/* NULL if the transaction has dropped it since, which leaves the event with nothing to do. */
static const Constraint *constraint_of(const Session *session, const Event *event) {
    return (const Constraint *)catalog_find(session->catalog, event->constraint);
}

static bool is_deferred(const Session *session, const Event *event) {
    const Constraint *constraint = constraint_of(session, event);
    if (!constraint || !constraint->is_deferrable ||
        (constraint->kind == CONSTRAINT_FOREIGN_KEY && !foreign_key_may_defer(constraint, event)))
        return false;
    for (const Timing *timing = session->events->timing; timing; timing = timing->earlier)
        if (!timing->constraint || timing->constraint == event->constraint)
            return timing->is_deferred;
    return constraint->is_initially_deferred;
}

typedef struct Firing {
    Session *session;
    Arena *arena;
    Event event; /* A copy, because firing it may move its list. */
} Firing;

static void run_event(void *argument) {
    Firing *firing = argument;
    Session *session = firing->session;
    if (firing->event.kind == EVENT_TRIGGER) {
        const EventLevel *level = session->events->firing_level;
        trigger_event_fire(session, firing->arena, firing->event.trigger,
                           level ? level->snapshot : NULL);
        return;
    }
    const Constraint *constraint = constraint_of(session, &firing->event);
    if (!constraint)
        return;
    session->trigger_depth++;
    if (firing->event.kind == EVENT_POSSIBLE_DUPLICATE)
        deferrable_key_check(session, firing->arena, constraint, &firing->event);
    else
        foreign_key_fire(session, firing->arena, &session->events->queries, constraint,
                         &firing->event);
}

/* The arena holds snapshots, which must go before any rollback. */
static void fire(Session *session, EventLevel *level, Event event) {
    interrupt_check();
    EventQueue *queue = session->events;
    Arena *outer = queue->firing_arena;
    EventLevel *outer_level = queue->firing_level;
    int outer_depth = session->trigger_depth;
    Firing firing = {session, outer ? arena_create_child(outer) : queue->outermost_arena, event};
    queue->firing_arena = firing.arena;
    queue->firing_level = level;
    const Error *error = error_catch(run_event, &firing);
    arena_reset(firing.arena);
    queue->firing_arena = outer;
    queue->firing_level = outer_level;
    session->trigger_depth = outer_depth;
    if (error)
        error_raise(error);
}

EventLevel events_open_level(const Session *session, Arena *arena,
                             const struct Snapshot *snapshot) {
    return (EventLevel){session->events ? session->events->immediate.count : 0, arena, snapshot};
}

EventLevel *events_firing_level(const Session *session) {
    return session->events->firing_level;
}

/* Moves away those that are deferred, from `first` on, before a trigger can defer any of its own.
 */
static void set_aside_deferred(Session *session, size_t first) {
    EventQueue *queue = session->events;
    size_t kept = first;
    for (size_t i = first; i < queue->immediate.count; i++) {
        Event event = queue->immediate.events[i];
        if (is_deferred(session, &event))
            append(&queue->deferred, event);
        else
            queue->immediate.events[kept++] = event;
    }
    queue->immediate.count = kept;
}

void events_fire(Session *session, EventLevel *level) {
    EventQueue *queue = session->events;
    if (!queue || queue->immediate.count <= level->first)
        return;
    for (size_t next = level->first; next < queue->immediate.count;) {
        set_aside_deferred(session, next);
        for (size_t end = queue->immediate.count; next < end; next++)
            fire(session, level, queue->immediate.events[next]);
    }
    cut_back(&queue->immediate, level->first);
}

/* A trigger may defer more events, or fire some by SET CONSTRAINTS. So here and below, an event
 * counts as fired from the moment that it starts. */
void events_fire_deferred(Session *session) {
    EventQueue *queue = session->events;
    while (queue && queue->first_unfired < queue->deferred.count) {
        Event event = queue->deferred.events[queue->first_unfired++];
        if (!event.fired_by)
            fire(session, NULL, event);
    }
}

static void fire_what_is_due(Session *session) {
    EventQueue *queue = session->events;
    for (size_t i = queue->first_unfired; i < queue->deferred.count; i++) {
        Event event = queue->deferred.events[i];
        if (!event.fired_by && !is_deferred(session, &event)) {
            queue->deferred.events[i].fired_by = queue->timing->number;
            fire(session, NULL, event);
        }
        if (i == queue->first_unfired && queue->deferred.events[i].fired_by)
            queue->first_unfired++;
    }
}

static void add_timing(EventQueue *queue, Arena *arena, Oid constraint, bool defers) {
    Timing *timing = ARENA_NEW(arena, Timing);
    *timing =
        (Timing){constraint, defers, queue->timing ? queue->timing->number + 1 : 1, queue->timing};
    queue->timing = timing;
}

void events_set_timing(Session *session, const List *constraints, bool defers) {
    EventQueue *queue = queue_of(session);
    Arena *arena = session->transaction->arena;
    if (constraints && constraints->count == 0)
        return;
    take_mark(session->transaction, queue);
    if (!constraints)
        add_timing(queue, arena, 0, defers);
    for (int i = 0; constraints && i < constraints->count; i++)
        add_timing(queue, arena, ((const Object *)constraints->items[i])->oid, defers);
    if (!defers)
        fire_what_is_due(session);
}

static bool has_unfired(const EventList *list, size_t first, Oid table) {
    for (size_t i = first; i < list->count; i++)
        if (list->events[i].table == table && !list->events[i].fired_by)
            return true;
    return false;
}

bool events_are_waiting(const Session *session, const Table *table) {
    const EventQueue *queue = session->events;
    return queue && (has_unfired(&queue->immediate, 0, table->object.oid) ||
                     has_unfired(&queue->deferred, queue->first_unfired, table->object.oid));
}

void events_require_none(Session *session, const Table *table, const char *command) {
    if (events_are_waiting(session, table))
        raise_error(SQLSTATE_OBJECT_IN_USE,
                    "cannot %s \"%s\" because it has pending trigger events", command,
                    table->object.name);
}
