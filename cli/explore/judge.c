#include "cli/explore/judge.h"

#include <limits.h>

#include "base/buffer.h"
#include "base/sqlstate.h"
#include "cli/explore/orders.h"
#include "cli/explore/play.h"
#include "cli/explore/tree.h"

enum {
    MOST_ORDERS = 5040, /* For one question. */
    MOST_KEPT = 5040,
    REPLAY_ROUNDS = 4,
    REPLAYED_ORDERS = 6,
};

/* Serial orders */

typedef struct Serial {
    History *history;
    List actions;
    bool repeats_draws;
} Serial;

static void forget_serials(void *argument) {
    Judge *judge = argument;
    for (HashEntry *entry = judge->serials.first; entry; entry = entry->later) {
        if (entry->value)
            history_free(((Serial *)entry->value)->history);
    }
    hash_map_free(&judge->serials);
    judge->serials = (HashMap){0};
}

Judge *judge_create(Arena *arena, Stage *stage) {
    Judge *judge = ARENA_NEW(arena, Judge);
    *judge = (Judge){stage, mask_create(arena), arena_create_child(arena), .errors.arena = arena};
    arena_on_reset(arena, forget_serials, judge);
    return judge;
}

void judge_trim(Judge *judge) {
    if (judge->serials.count > MOST_KEPT)
        forget_serials(judge);
}

static void append_draws(Buffer *key, List draws) {
    for (int i = 0; i < draws.count; i++) {
        const Draw *draw = draws.items[i];
        buffer_format(key, " %s=%" PRId64 "%c", draw->sequence, draw->before.last_value,
                      draw->before.is_called ? '+' : '.');
    }
}

static const History *play_order(Judge *judge, const Orders *orders, bool repeats_draws) {
    const History *model = repeats_draws ? orders->history : NULL;
    List actions = orders_list_actions(orders);
    Buffer key = {.arena = judge->work};
    for (int i = 0; i < actions.count; i++) {
        int id = ((const Action *)actions.items[i])->id;
        buffer_append_integer(&key, id);
        if (model && model->by_action[id])
            append_draws(&key, model->by_action[id]->draws);
        buffer_append_byte(&key, ',');
    }
    HashEntry *entry = hash_map_insert(&judge->serials, buffer_string(&key), key.length);
    if (!entry->value) {
        History *played = play_actions(judge->stage, actions, model);
        Serial serial = {played, list_copy(played->arena, actions), repeats_draws};
        entry->value = arena_copy(played->arena, &serial, sizeof serial);
    }
    if (judge->consulted.count < REPLAYED_ORDERS && list_find(judge->consulted, entry->value) < 0)
        list_append(judge->work, &judge->consulted, entry->value);
    return ((const Serial *)entry->value)->history;
}

static bool can_repeat_draws(const History *history) {
    return history->draws.count > 0 && !history->has_stray_draw;
}

static bool has_abort(const History *history) {
    for (int i = 0; i < history->blocks.count; i++) {
        if (!((const Block *)history->blocks.items[i])->is_committed)
            return true;
    }
    return false;
}

/* Where the draws cannot be repeated, the numbers that were drawn are not told apart. If their
 * order counts, that is needed only for the gaps that aborts leave. */
static Lens lens_between(const Judge *judge, const History *history, const History *serial) {
    Lens lens = {judge->mask};
    if (history->has_stray_draw && (!history->scenario->sequence_order || has_abort(history))) {
        list_append_all(history->arena, &lens.draws, history->draws);
        list_append_all(history->arena, &lens.draws, serial->draws);
    }
    return lens;
}

/* Anomalies */

static bool move_differs(Lens lens, const Move *move, const History *serial) {
    return lens_digest_move(lens, move) !=
           lens_digest_move(lens, serial->by_action[move->action->id]);
}

/* The first position at which the order departs from the history, counting the tables as one past
 * the last. Gives -1 if it explains the history. */
static int find_departure(Judge *judge, const Orders *orders) {
    const History *history = orders->history;
    bool repeats_draws = can_repeat_draws(history);
    int out_of_turn = repeats_draws && history->scenario->sequence_order
                          ? orders_find_draw_out_of_turn(orders)
                          : -1;
    if (out_of_turn >= 0)
        return out_of_turn;
    const History *serial = play_order(judge, orders, repeats_draws);
    Lens lens = lens_between(judge, history, serial);
    for (int position = 0; position < orders->units.count; position++) {
        List moves = orders_unit_at(orders, position)->moves;
        for (int i = 0; i < moves.count; i++) {
            if (move_differs(lens, moves.items[i], serial))
                return position;
        }
    }
    bool ends_alike = serial->is_complete &&
                      lens_digest_tables(lens, history) == lens_digest_tables(lens, serial);
    return ends_alike ? -1 : orders->units.count;
}

static bool is_serializable(Judge *judge, const History *history) {
    Orders orders = orders_start(judge->work, history, NULL);
    for (int tried = 0; tried < MOST_ORDERS; tried++) {
        int position = find_departure(judge, &orders);
        if (position < 0 || !orders_advance(&orders, position))
            return position < 0;
    }
    judge->undecided++;
    return true;
}

static Flaw contrast(const Judge *judge, const History *history, const History *serial) {
    Flaw flaw = {.serial = serial, .lens = lens_between(judge, history, serial)};
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (move->block && move->block->is_committed && move_differs(flaw.lens, move, serial))
            list_append(judge->work, &flaw.moves, move);
    }
    for (int i = 0; i < history->tables.count + serial->tables.count; i++) {
        bool is_own = i < history->tables.count;
        const Rows *table =
            is_own ? history->tables.items[i] : serial->tables.items[i - history->tables.count];
        const Rows *twin = history_find_table(is_own ? serial : history, table->label);
        if (!twin ||
            (is_own && lens_digest_table(flaw.lens, table) != lens_digest_table(flaw.lens, twin)))
            list_append(judge->work, &flaw.tables, table->label);
    }
    flaw.kind = flaw.tables.count ? FLAW_STATE : FLAW_READS;
    return flaw;
}

static int64_t distance(const Flaw *flaw) {
    return flaw->serial ? (int64_t)flaw->tables.count * INT_MAX + flaw->moves.count : INT64_MAX;
}

static Flaw find_nearest(Judge *judge, const History *history) {
    Flaw nearest = {FLAW_READS};
    Orders orders = orders_start(judge->work, history, NULL);
    bool repeats_draws = can_repeat_draws(history) && !history->scenario->sequence_order;
    int tried = 0;
    do {
        const History *serial = play_order(judge, &orders, repeats_draws);
        Flaw flaw = serial->is_complete ? contrast(judge, history, serial) : nearest;
        if (distance(&flaw) < distance(&nearest))
            nearest = flaw;
    } while (distance(&nearest) > 1 && ++tried < MOST_ORDERS && orders_advance(&orders, INT_MAX));
    nearest.moves = list_copy(history->arena, nearest.moves);
    nearest.tables = list_copy(history->arena, nearest.tables);
    return nearest;
}

/* Who drew which number does not make another outcome. */
static uint64_t digest_outcome(const Judge *judge, const History *history, List moves) {
    Lens lens = {judge->mask, history->draws};
    uint64_t digest = lens_digest_tables(lens, history);
    for (int i = 0; i < moves.count; i++) {
        const Move *move = moves.items[i];
        digest += digest_add((uint64_t)move->action->id, lens_digest_move(lens, move));
    }
    return digest;
}

static void add_flaw(const History *history, List *flaws, Flaw flaw) {
    flaw.outcome = digest_add(flaw.outcome, flaw.kind);
    list_append(history->arena, flaws, arena_copy(history->arena, &flaw, sizeof flaw));
}

static void judge_commits(Judge *judge, const History *history, List *flaws) {
    if (is_serializable(judge, history))
        return;
    Flaw flaw = find_nearest(judge, history);
    flaw.outcome = digest_outcome(judge, history, flaw.kind == FLAW_READS ? flaw.moves : (List){0});
    if (distance(&flaw) > 0)
        add_flaw(history, flaws, flaw);
}

/* Errors */

static const char *error_key(Arena *arena, const Move *move) {
    return arena_format(arena, "%d %s", move->action->id, move->sqlstate);
}

static void collect_serial_errors(Judge *judge) {
    const uint64_t seed = 0; /* If there are too many, those tried are at least spread out. */
    Tree *tree = tree_create(judge->work, judge->stage->scenario->actors.count, (Shard){0}, &seed);
    for (int tried = 0; tried < MOST_ORDERS && !tree_is_exhausted(tree); tried++) {
        History *serial = play_some_serial_order(judge->stage, tree_choose, tree);
        tree_end_walk(tree);
        for (int i = 0; i < serial->moves.count; i++) {
            const Move *move = serial->moves.items[i];
            if (move->sqlstate)
                hash_map_put(&judge->errors, error_key(judge->work, move), judge);
        }
        history_free(serial);
    }
    judge->knows_errors = true;
}

static int position_of(const Orders *orders, const Move *move) {
    int position = 0;
    while (list_find(orders_unit_at(orders, position)->actions, move->action) < 0)
        position++;
    return position;
}

/* Others may have been aborted, so an error may be natural here and in no order of the whole. */
static bool fails_among_commits(Judge *judge, const History *history, const Move *failed) {
    Orders orders = orders_start(judge->work, history, failed);
    int tried = 0;
    do {
        const History *serial = play_order(judge, &orders, can_repeat_draws(history));
        const Move *twin = serial->by_action[failed->action->id];
        if (twin && move_failed_with(twin, failed->sqlstate))
            return true;
    } while (++tried < MOST_ORDERS && orders_advance(&orders, position_of(&orders, failed)));
    return false;
}

static bool is_serial_error(Judge *judge, const History *history, const Move *failed) {
    const char *key = error_key(judge->work, failed);
    if (hash_map_get(&judge->errors, key) || fails_among_commits(judge, history, failed))
        return true;
    if (!judge->knows_errors)
        collect_serial_errors(judge);
    return hash_map_get(&judge->errors, key) != NULL;
}

static uint64_t digest_cycle(List cycle) {
    uint64_t sum = 0;
    for (int i = 0; i < cycle.count; i++)
        sum += digest_add(0, (uint64_t)((const Move *)cycle.items[i])->action->id);
    return sum;
}

/* Returns whether the move failed as it would in no serial order. */
static bool judge_failure(Judge *judge, const History *history, const Move *move, List *flaws) {
    if (!move->sqlstate || !move->block ||
        move_failed_with(move, SQLSTATE_IN_FAILED_SQL_TRANSACTION))
        return false;
    if (move_failed_with(move, SQLSTATE_DEADLOCK_DETECTED))
        add_flaw(history, flaws, (Flaw){FLAW_DEADLOCK, digest_cycle(move->cycle), move});
    if (move_was_aborted(move))
        return true;
    if (is_serial_error(judge, history, move))
        return false;
    uint64_t outcome = digest_add_text((uint64_t)move->action->id, move->sqlstate);
    add_flaw(history, flaws, (Flaw){FLAW_ERROR, outcome, move});
    return true;
}

/* The whole */

/* Whether nothing overlapped. A BEGIN in a setup takes no snapshot, so it does not count. */
static bool is_serial(const Judge *judge, const History *history) {
    List left = {0};
    const void *present = NULL;
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (!move->block || (move->action->role == ROLE_SETUP && move->action->is_only_control))
            continue;
        const void *unit = move->block;
        if (history->scenario->requests)
            unit = scenario_actor(history->scenario, move->action->actor);
        if (move->waited || (unit != present && list_find(left, unit) >= 0))
            return false;
        if (unit != present)
            list_append(judge->work, &left, present = unit);
    }
    return true;
}

List judge_history(Judge *judge, const History *history) {
    arena_reset(judge->work);
    judge->consulted = (List){0};
    List flaws = {0};
    if (history->breaks_invariant)
        add_flaw(history, &flaws,
                 (Flaw){FLAW_INVARIANT, digest_outcome(judge, history, (List){0})});
    if (is_serial(judge, history))
        return flaws;
    /* A transaction that caught such a failure and committed is bound to differ, for that alone. */
    bool is_comparable = true;
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (judge_failure(judge, history, move, &flaws) && move->block->is_committed)
            is_comparable = false;
    }
    if (is_comparable)
        judge_commits(judge, history, &flaws);
    return flaws;
}

/* Volatile values */

static bool went_alike(const History *first, const History *second) {
    if (!first->is_complete || !second->is_complete || first->moves.count != second->moves.count)
        return false;
    for (int i = 0; i < first->moves.count; i++) {
        const Move *move = first->moves.items[i], *twin = second->moves.items[i];
        if (move->action != twin->action || move->ended_tick != twin->ended_tick ||
            !move->sqlstate != !twin->sqlstate)
            return false;
    }
    return true;
}

static bool learn_from_replay(Judge *judge, const History *history, History *replay) {
    bool learned = went_alike(history, replay) && mask_learn(judge->mask, history, replay);
    history_free(replay);
    return learned;
}

bool judge_look_for_volatile_values(Judge *judge, const History *history) {
    judge_history(judge, history);
    bool learned = false;
    for (int round = 0; round < REPLAY_ROUNDS && judge->consulted.count > 0; round++) {
        /* Otherwise the replay may differ by a true race, which must not be masked. */
        if (!history->releases_two)
            learned |= learn_from_replay(
                judge, history,
                play_schedule(judge->stage, history_schedule(judge->work, history)));
        for (int i = 0; i < judge->consulted.count; i++) {
            const Serial *serial = judge->consulted.items[i];
            const History *model = serial->repeats_draws ? history : NULL;
            learned |= learn_from_replay(judge, serial->history,
                                         play_actions(judge->stage, serial->actions, model));
        }
    }
    return learned;
}
