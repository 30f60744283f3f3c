#include "cli/races/trial.h"

#include "base/clock.h"

/* Nothing is gained by stopping after a step that the other side can neither spoil nor meet. */
static bool is_worth_stopping_after(const Replay *replay, const Recorded *statement) {
    if (!recorded_handles_data(statement))
        return false;
    List written = replay->scenario.tables;
    for (int i = 0; i < statement->accesses.count; i++) {
        const Access *access = statement->accesses.items[i];
        for (int j = 0; j < written.count; j++)
            if (strcmp(written.items[j], access->table->name) == 0)
                return true;
        if (access->is_locked)
            return true;
    }
    return statement->accesses.count == 0 || statement->writes.count > 0;
}

static bool is_same_fault(const Race *one, const Race *other) {
    if (one->read == NO_STEP || other->read == NO_STEP)
        return one->kind == other->kind;
    return one->read == other->read &&
           one->play->sides[one->victim].unit == other->play->sides[other->victim].unit;
}

static void keep_worst(Arena *arena, List *worst, List races) {
    for (int i = 0; i < races.count; i++) {
        Race *race = races.items[i];
        int place = 0;
        while (place < worst->count && !is_same_fault(worst->items[place], race))
            place++;
        if (place == worst->count)
            list_append(arena, worst, race);
        else if (race->kind < ((const Race *)worst->items[place])->kind)
            worst->items[place] = race;
    }
}

bool trial_run(Replay *replay, int64_t deadline_us, List *worst) {
    bool is_twin = replay->pair.host == replay->pair.guest;
    const Play *serials[SIDE_COUNT] = {replay_serially(replay, 1)};
    if (!side_is_faithful(&serials[0]->sides[1]))
        return false;
    serials[1] = replay_serially(replay, 0);
    for (int first = 0; first < SIDE_COUNT - is_twin; first++) {
        const Unit *unit = serials[0]->sides[first].unit;
        for (int sent = 1; sent < unit->steps.count && clock_monotonic_us() < deadline_us; sent++)
            if (is_worth_stopping_after(replay, unit_statement(unit, sent - 1)))
                keep_worst(
                    replay->arena, worst,
                    rank_play(replay->arena, replay_interrupted(replay, first, sent), serials));
    }
    return true;
}
