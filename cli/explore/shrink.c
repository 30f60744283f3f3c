#include "cli/explore/shrink.h"

#include "base/error.h"
#include "cli/explore/play.h"

typedef struct Shrinker {
    Stage *stage;
    History **best;
    ShrinkTest test;
    void *context;
    History *candidate;
    Arena *arena;
    List schedule; /* The best history's. */
} Shrinker;

int64_t shrink_cost(const History *history) {
    int64_t steps = 0;
    for (int i = 0; i < history->moves.count; i++)
        steps += action_starts_step(((const Move *)history->moves.items[i])->action);
    return (int64_t)history->releases_two << 48 | steps << 24 | history_count_switches(history);
}

static bool try_schedule(Shrinker *shrinker, List schedule) {
    History *candidate = shrinker->candidate = play_schedule(shrinker->stage, schedule);
    bool is_better = candidate->is_complete &&
                     shrink_cost(candidate) < shrink_cost(*shrinker->best) &&
                     shrinker->test(shrinker->context, *shrinker->best, candidate);
    history_free(is_better ? *shrinker->best : candidate);
    shrinker->candidate = NULL;
    if (is_better) {
        *shrinker->best = candidate;
        shrinker->schedule = history_schedule(shrinker->arena, candidate);
    }
    return is_better;
}

static const Action *step_at(const Shrinker *shrinker, int index) {
    return shrinker->schedule.items[index];
}

/* Dropping */

typedef enum Reach { REACH_ACTOR, REACH_BLOCK, REACH_STEP } Reach;

static const Block *block_of(const Shrinker *shrinker, const Action *step) {
    return (*shrinker->best)->by_action[step->id]->block;
}

/* A transaction goes whole or keeps its frame, or else the steps would be another program. */
static bool may_drop(const Shrinker *shrinker, const Action *step, Reach reach) {
    if (reach != REACH_BLOCK)
        return reach == REACH_ACTOR || !step->shapes;
    List moves = block_of(shrinker, step)->moves;
    return moves.count > 1 && ((const Move *)moves.items[0])->action == step &&
           !((const Move *)list_last(moves))->action->is_continued;
}

static bool is_within(const Shrinker *shrinker, const Action *step, Reach reach,
                      const Action *other) {
    if (reach == REACH_BLOCK)
        return block_of(shrinker, step) == block_of(shrinker, other);
    return reach == REACH_ACTOR ? step->actor == other->actor : step == other;
}

static bool is_needed(const Shrinker *shrinker, const Action *action) {
    while (action->is_continued)
        action = shrinker->stage->scenario->actions.items[action->id + 1];
    return action->is_needed;
}

static bool try_dropping(Shrinker *shrinker, int index, Reach reach) {
    const Action *step = step_at(shrinker, index);
    if (!may_drop(shrinker, step, reach))
        return false;
    List kept = {0};
    bool drops_needed = false;
    for (int i = 0; i < shrinker->schedule.count; i++) {
        const Action *other = step_at(shrinker, i);
        bool goes = is_within(shrinker, step, reach, other);
        if ((goes && i < index) || (!goes && drops_needed && other->actor == step->actor))
            return false;
        drops_needed |= goes && is_needed(shrinker, other);
        if (!goes)
            list_append(shrinker->arena, &kept, other);
    }
    return try_schedule(shrinker, kept);
}

static bool drop_steps(Shrinker *shrinker) {
    bool dropped = false;
    for (Reach reach = REACH_ACTOR; reach <= REACH_STEP; reach++) {
        for (int i = shrinker->schedule.count - 1; i >= 0; i--) {
            if (i < shrinker->schedule.count)
                dropped |= try_dropping(shrinker, i, reach);
        }
    }
    return dropped;
}

/* Joining */

/* Between a step and its actor's next, others have turns. This moves all of those others' steps to
 * before the actor's whole earlier turn, or to after its whole later one. */
static bool try_joining(Shrinker *shrinker, int last, bool moves_earlier_turn) {
    int actor = step_at(shrinker, last)->actor, count = shrinker->schedule.count;
    int first = last, next = last + 1;
    while (first > 0 && step_at(shrinker, first - 1)->actor == actor)
        first--;
    while (next < count && step_at(shrinker, next)->actor != actor)
        next++;
    if (next == last + 1 || next == count)
        return false;
    int end = next;
    while (end < count && step_at(shrinker, end)->actor == actor)
        end++;
    /* Either way, two neighbouring ranges change places. */
    int from = moves_earlier_turn ? first : last + 1, to = moves_earlier_turn ? next : end;
    int middle = moves_earlier_turn ? last + 1 : next;
    List schedule = list_copy(shrinker->arena, shrinker->schedule);
    for (int i = from; i < to; i++)
        schedule.items[i] = shrinker->schedule.items[from + (i + middle - 2 * from) % (to - from)];
    return try_schedule(shrinker, schedule);
}

static bool join_turns(Shrinker *shrinker) {
    bool joined = false;
    for (int i = 0; i < shrinker->schedule.count; i++)
        joined |= try_joining(shrinker, i, false) || try_joining(shrinker, i, true);
    return joined;
}

static void shrink(void *argument) {
    Shrinker *shrinker = argument;
    shrinker->schedule = history_schedule(shrinker->arena, *shrinker->best);
    while (drop_steps(shrinker) || join_turns(shrinker))
        continue;
}

void shrink_history(Stage *stage, History **history, ShrinkTest test, void *context) {
    Shrinker shrinker = {stage, history, test, context, .arena = arena_create()};
    const Error *error = error_catch(shrink, &shrinker);
    history_free(shrinker.candidate);
    arena_destroy(shrinker.arena);
    if (error)
        error_raise(error);
}
