#include "cli/explore/play.h"

#include "base/error.h"

typedef struct Play {
    Stage *stage;
    int actor_count;
    int *next; /* For each actor, an index into its actions. */
    bool is_serial;
} Play;

static Play begin_play(Stage *stage, bool is_serial) {
    stage_begin(stage);
    int count = stage->scenario->actors.count;
    return (Play){stage, count, ARENA_ARRAY(stage->history->arena, int, count), is_serial};
}

/* NULL if the actor has nothing left to send. The rest of a step that failed is passed over, as
 * the server would in a simple query. */
static const Action *next_action(const Play *play, int actor) {
    List actions = scenario_actor(play->stage->scenario, actor)->actions;
    for (int *next = &play->next[actor]; *next < actions.count; ++*next) {
        const Action *action = actions.items[*next];
        const Move *before =
            action->continues ? play->stage->history->by_action[action->id - 1] : NULL;
        if (!action->continues || (before && !before->sqlstate))
            return play->stage->parts[actor].has_stopped ? NULL : action;
    }
    return NULL;
}

static void send_next(Play *play, int actor) {
    const Action *action = next_action(play, actor);
    play->next[actor]++;
    const Move *move = stage_send(play->stage, action);
    if (action->role == ROLE_SETUP && move->sqlstate && !move_was_aborted(move) && !play->is_serial)
        raise_error(move->sqlstate, "the setup of session %s failed: %s",
                    scenario_actor(play->stage->scenario, actor)->name, move->message);
}

static void send_prologues(Play *play) {
    for (int actor = 0; actor < play->actor_count; actor++) {
        const Action *action;
        while (!play->stage->parts[actor].active && (action = next_action(play, actor)) &&
               action_is_prologue(action))
            send_next(play, actor);
    }
}

static void close_block(Play *play, int index) {
    const Actor *actor = scenario_actor(play->stage->scenario, index);
    const History *history = play->stage->history;
    if (actor->teardown && !history->by_action[actor->teardown->id] &&
        !play->stage->parts[index].has_stopped)
        stage_send(play->stage, actor->teardown);
    else
        stage_send(play->stage, actor->rollback);
}

/* Sends one of the actions that wait for no turn. Returns false if there is none. */
static bool send_one_unbidden(Play *play) {
    for (int actor = 0; actor < play->actor_count; actor++) {
        const Part *part = &play->stage->parts[actor];
        const Action *action = part->active ? NULL : next_action(play, actor);
        if (action && !action_starts_step(action) && !play->is_serial)
            send_next(play, actor);
        else if (!part->active && part->has_stopped && part->block)
            close_block(play, actor);
        else
            continue;
        return true;
    }
    return false;
}

static void send_unbidden(Play *play) {
    while (send_one_unbidden(play))
        continue;
}

static void take_turn(Play *play, int actor) {
    send_next(play, actor);
    send_unbidden(play);
}

static void send_setups(Play *play) {
    send_prologues(play);
    send_unbidden(play);
}

/* Ends the transaction of an actor that has no step left. Returns false if there is none. */
static bool close_one(Play *play) {
    for (int actor = 0; actor < play->actor_count; actor++) {
        const Part *part = &play->stage->parts[actor];
        if (!part->active && part->block && !next_action(play, actor)) {
            close_block(play, actor);
            send_unbidden(play);
            return true;
        }
    }
    return false;
}

static bool anyone_waits(const Play *play) {
    for (int actor = 0; actor < play->actor_count; actor++) {
        if (play->stage->parts[actor].active)
            return true;
    }
    return false;
}

static bool mark_ready(const Play *play, bool *ready) {
    bool any = false;
    for (int actor = 0; actor < play->actor_count; actor++) {
        ready[actor] = !play->stage->parts[actor].active && next_action(play, actor);
        any |= ready[actor];
    }
    return any;
}

History *play_interleaving(Stage *stage, Chooser choose, void *context) {
    Play play = begin_play(stage, false);
    send_setups(&play);
    bool *ready = ARENA_ARRAY(stage->history->arena, bool, play.actor_count);
    do {
        while (mark_ready(&play, ready)) {
            int actor = choose(context, ready);
            if (actor == CHOOSE_TO_GIVE_UP)
                return stage_end(stage, false);
            take_turn(&play, actor);
        }
    } while (close_one(&play));
    return stage_end(stage, !anyone_waits(&play));
}

static void play_unit(Play *play, int actor) {
    const Part *part = &play->stage->parts[actor];
    do {
        if (next_action(play, actor))
            take_turn(play, actor);
        else
            close_block(play, actor);
    } while (!part->active &&
             (part->block || (play->stage->scenario->requests && next_action(play, actor))));
}

History *play_some_serial_order(Stage *stage, Chooser choose, void *context) {
    Play play = begin_play(stage, true);
    bool *ready = ARENA_ARRAY(stage->history->arena, bool, play.actor_count);
    send_prologues(&play);
    while (!anyone_waits(&play) && mark_ready(&play, ready)) {
        int actor = choose(context, ready);
        if (actor == CHOOSE_TO_GIVE_UP)
            return stage_end(stage, false);
        play_unit(&play, actor);
    }
    return stage_end(stage, !anyone_waits(&play));
}

static bool has_actor(List actions, int from, int actor) {
    for (int i = from; i < actions.count; i++) {
        if (((const Action *)actions.items[i])->actor == actor)
            return true;
    }
    return false;
}

/* Those with no step in the rest of the schedule are finished, whatever steps they have left. */
static void finish_absent(Play *play, List schedule, int from) {
    for (int actor = 0; actor < play->actor_count; actor++) {
        const Action *next = play->stage->parts[actor].active ? NULL : next_action(play, actor);
        if (next && !has_actor(schedule, from, actor))
            play->next[actor] = scenario_actor(play->stage->scenario, actor)->actions.count;
    }
}

History *play_schedule(Stage *stage, List schedule) {
    Play play = begin_play(stage, false);
    finish_absent(&play, schedule, 0);
    send_setups(&play);
    for (int i = 0; i < schedule.count; i++) {
        const Action *action = schedule.items[i];
        const Part *part = &stage->parts[action->actor];
        do
            finish_absent(&play, schedule, i);
        while (part->active && close_one(&play));
        if (part->active)
            return stage_end(stage, false);
        play.next[action->actor] =
            list_find(scenario_actor(stage->scenario, action->actor)->actions, action);
        if (!part->has_stopped)
            take_turn(&play, action->actor);
    }
    do
        finish_absent(&play, schedule, schedule.count);
    while (close_one(&play));
    return stage_end(stage, !anyone_waits(&play));
}

History *play_actions(Stage *stage, List actions, const History *model) {
    Play play = begin_play(stage, true);
    for (int i = 0; i < actions.count && !anyone_waits(&play); i++) {
        const Action *action = actions.items[i];
        const Part *part = &stage->parts[action->actor];
        if (part->has_stopped)
            continue;
        if (model)
            draws_repeat(stage->scratch, stage->history->arena, model, action);
        stage_send(stage, action);
        send_unbidden(&play);
    }
    return stage_end(stage, !anyone_waits(&play));
}
