/* The question is NP-complete. An order is built from the front, and whether a transaction may come
 * next depends only on the set of those before it, so a set that led nowhere is never tried again.
 */
#include "cli/schedule/view.h"

#include "base/hash_map.h"
#include "cli/schedule/graph.h"

typedef struct Search {
    Arena *arena;
    const Schedule *schedule;
    const View *view;
    TransactionSet *writers; /* By item. */
    Graph forced;
    /* [intruder][source]: who reads from the source an item that the intruder writes. The intruder
     * must not come between the source and any of them. */
    TransactionSet readers[MOST_TRANSACTIONS][MOST_TRANSACTIONS];
    TransactionSet guarded_sources; /* Those that have any such readers. */
    HashMap dead_ends;
    Order members, order;
} Search;

static int *array_of_none(Arena *arena, int count) {
    int *array = ARENA_ARRAY(arena, int, count + 1);
    for (int i = 0; i < count; i++)
        array[i] = NONE;
    return array;
}

View view_create(Arena *arena, const Schedule *schedule, TransactionSet members) {
    return (View){members, array_of_none(arena, schedule->count),
                  array_of_none(arena, schedule->items.count)};
}

View view_as_written(Arena *arena, const Schedule *schedule) {
    View view = view_create(
        arena, schedule, schedule_everyone(schedule) & ~schedule_ended_by(schedule, ACTION_ABORT));
    for (int i = 0; i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->action == ACTION_READ)
            view.sources[i] = view.finals[operation->item];
        else if (operation->action == ACTION_WRITE && set_has(view.members, operation->transaction))
            view.finals[operation->item] = i;
    }
    return view;
}

/* The last write of this operation's item by its transaction, before the limit. */
static int last_write(const Schedule *schedule, const Operation *like, int limit) {
    for (int i = limit - 1; i >= 0; i--) {
        const Operation *other = &schedule->operations[i];
        if (other->action == ACTION_WRITE && other->item == like->item &&
            other->transaction == like->transaction)
            return i;
    }
    return NONE;
}

/* Why no other transaction could see this write in any serial order, or NULL. */
static const char *why_unseen(const Search *search, int place) {
    const Schedule *schedule = search->schedule;
    const Operation *write = &schedule->operations[place];
    if (!set_has(search->view->members, write->transaction))
        return "which is rolled back";
    if (last_write(schedule, write, schedule->count) != place)
        return "which is not that transaction's last write of it";
    return NULL;
}

/* These two add what the view demands of the order. They give the reason if none can meet it. */
static const char *require_read(Search *search, int place) {
    const Schedule *schedule = search->schedule;
    const Operation *read = &schedule->operations[place];
    int source = search->view->sources[place], own = last_write(schedule, read, place);
    if (own != NONE)
        return own == source ? NULL
                             : arena_format(search->arena, "%s does not see its own %s", read->text,
                                            schedule->operations[own].text);
    const char *flaw = source == NONE ? NULL : why_unseen(search, source);
    if (flaw)
        return arena_format(search->arena, "%s sees %s, %s", read->text,
                            schedule->operations[source].text, flaw);
    int reader = read->transaction;
    int writer = source == NONE ? NONE : schedule->operations[source].transaction;
    if (writer != NONE)
        search->forced.before[reader] |= set_of(writer);
    for (int other = 0; other < schedule->transaction_count; other++) {
        if (other == reader || other == writer || !set_has(search->writers[read->item], other))
            continue;
        if (writer == NONE) {
            search->forced.before[other] |= set_of(reader);
        } else {
            search->readers[other][writer] |= set_of(reader);
            search->guarded_sources |= set_of(writer);
        }
    }
    return NULL;
}

static const char *require_final(Search *search, int item) {
    const char *name = search->schedule->items.items[item];
    int place = search->view->finals[item];
    if (place == NONE)
        return search->writers[item]
                   ? arena_format(search->arena, "every write of %s is lost", name)
                   : NULL;
    const Operation *write = &search->schedule->operations[place];
    const char *flaw = why_unseen(search, place);
    if (flaw)
        return arena_format(search->arena, "%s is left with %s, %s", name, write->text, flaw);
    search->forced.before[write->transaction] |=
        search->writers[item] & ~set_of(write->transaction);
    return NULL;
}

static const char *require_view(Search *search) {
    const Schedule *schedule = search->schedule;
    TransactionSet members = search->view->members;
    for (int i = 0; i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->action == ACTION_WRITE)
            search->writers[operation->item] |= set_of(operation->transaction) & members;
    }
    const char *reason = NULL;
    for (int i = 0; !reason && i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->action == ACTION_READ && set_has(members, operation->transaction))
            reason = require_read(search, i);
    }
    for (int i = 0; !reason && i < schedule->items.count; i++)
        reason = require_final(search, i);
    return reason;
}

static bool may_come_next(const Search *search, TransactionSet placed, int candidate) {
    if (set_has(placed, candidate) || (search->forced.before[candidate] & ~placed))
        return false;
    for (TransactionSet sources = placed & search->guarded_sources; sources;
         sources &= sources - 1) {
        if (search->readers[candidate][__builtin_ctzll(sources)] & ~placed)
            return false;
    }
    return true;
}

/* One that guards nothing can stand in nobody's way, so once it may come next there is no need to
 * try any other. */
static TransactionSet choices_after(const Search *search, TransactionSet placed) {
    TransactionSet choices = 0;
    for (int i = 0; i < search->members.count; i++) {
        int candidate = search->members.transactions[i];
        if (!may_come_next(search, placed, candidate))
            continue;
        if (!set_has(search->guarded_sources, candidate))
            return set_of(candidate);
        choices |= set_of(candidate);
    }
    return choices;
}

static Answer extend(Search *search, TransactionSet placed) {
    if (placed == search->view->members)
        return ANSWER_YES;
    if (hash_map_find(&search->dead_ends, &placed, sizeof placed))
        return ANSWER_NO;
    if (search->dead_ends.count >= MOST_DEAD_ENDS)
        return ANSWER_UNKNOWN;
    TransactionSet choices = choices_after(search, placed);
    for (int i = 0; i < search->members.count; i++) {
        int candidate = search->members.transactions[i];
        if (!set_has(choices, candidate))
            continue;
        search->order.transactions[search->order.count++] = candidate;
        Answer answer = extend(search, placed | set_of(candidate));
        if (answer != ANSWER_NO)
            return answer;
        search->order.count--;
    }
    hash_map_insert(&search->dead_ends, &placed, sizeof placed);
    return ANSWER_NO;
}

ViewVerdict view_serialize(Arena *arena, const Schedule *schedule, const View *view) {
    Search *search = ARENA_NEW(arena, Search);
    *search = (Search){arena,
                       schedule,
                       view,
                       ARENA_ARRAY(arena, TransactionSet, schedule->items.count + 1),
                       .forced = {view->members},
                       .dead_ends = {.arena = arena},
                       .members = schedule_sort(schedule, view->members)};
    const char *reason = require_view(search);
    if (reason)
        return (ViewVerdict){ANSWER_NO, .reason = reason};
    Order cycle;
    if (!graph_sort(schedule, &search->forced, &cycle))
        return (ViewVerdict){
            ANSWER_NO, .reason = arena_format(arena, "the reads and last writes need %s → T%d",
                                              schedule_names(arena, schedule, cycle, " → "),
                                              schedule->numbers[cycle.transactions[0]])};
    Answer answer = extend(search, 0);
    return (ViewVerdict){answer, search->order,
                         answer == ANSWER_NO
                             ? "no serial order has the same reads and last writes"
                             : arena_format(arena,
                                            "the search is too large, and stopped after %d "
                                            "dead ends",
                                            MOST_DEAD_ENDS)};
}
