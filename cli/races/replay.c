#include "cli/races/replay.h"

#include <ctype.h>
#include <limits.h>

#include "base/error.h"
#include "cli/explore/compare.h"
#include "cli/explore/play.h"
#include "cli/races/operands.h"

static const char *const side_names[SIDE_COUNT] = {"a", "b"};

/* Generated values */

/* The table in which the unit inserts a row that has this value as a key. */
static const RecordedTable *table_keyed_by(const Unit *unit, int first_step, const char *value) {
    for (int i = 0; i < unit->steps.count; i++) {
        List writes = unit_statement(unit, (first_step + i) % unit->steps.count)->writes;
        for (int j = 0; j < writes.count; j++) {
            const RowWrite *write = writes.items[j];
            for (int k = 0; write_inserts(write) && k < write->new.count; k++) {
                const RecordedColumn *column = table_column(write->table, k);
                if (column->is_unique && !column->refers_to &&
                    values_equal(write->new.items[k], value))
                    return write->table;
            }
        }
    }
    return NULL;
}

static bool is_known_before(const Unit *unit, int step, const char *value) {
    for (int i = 0; i < step; i++) {
        List operands = unit_step(unit, i)->operands, cells = unit_statement(unit, i)->cells;
        for (int j = 0; j < operands.count; j++)
            if (values_equal(((const Operand *)operands.items[j])->value, value))
                return true;
        for (int j = 0; j < cells.count; j++)
            if (values_equal(cells.items[j], value))
                return true;
    }
    return false;
}

/* A random key that the application inserts without looking for it is one that it has just drawn,
 * and a second request would have drawn another. */
static List vary_fresh_keys(Arena *arena, const Unit *unit) {
    List aliases = {0};
    for (int i = 0; i < unit->steps.count; i++) {
        const Recorded *statement = unit_statement(unit, i);
        if (!recorded_is(statement, "INSERT") || recorded_has_word(statement, "conflict"))
            continue;
        List operands = unit_step(unit, i)->operands;
        for (int j = 0; j < operands.count; j++) {
            const char *value = ((const Operand *)operands.items[j])->value;
            if (value_looks_random(value) && table_keyed_by(unit, i, value) &&
                !is_known_before(unit, i, value))
                aliases_add(arena, &aliases, (Alias){value, value_vary(arena, value)});
        }
    }
    return aliases;
}

/* The explorer's hooks */

static const char *write_sql(void *context, const History *history, const Action *action) {
    const Side *side = &((Replay *)context)->current->sides[action->actor];
    const UnitStep *step = action->source;
    if (!step->statement)
        return step->sql;
    return operands_write(history->arena, step->statement, step->operands, side->aliases);
}

/* A client that asked for the first rows only saw no tag, and none of the rest. */
static bool has_same_tag(const Recorded *statement, const Rows *rows) {
    return rows->column_count == statement->width &&
           rows->row_count * rows->column_count >= statement->cells.count &&
           (!statement->tag || strcmp(statement->tag, rows->label) == 0);
}

static bool has_same_cells(Arena *arena, Side *side, const UnitStep *step, const Rows *rows) {
    List cells = step->statement->cells;
    bool is_same = true;
    for (int i = 0; i < cells.count; i++) {
        const char *recorded = cells.items[i], *actual = rows->cells[i];
        if (texts_equal(recorded, actual) ||
            aliases_explain(side->aliases, rows->columns[i % rows->column_count], recorded, actual))
            continue;
        step->is_generated[i] |= side->temper == TEMPER_LEARNING;
        is_same &= step->is_generated[i];
        if (step->is_generated[i])
            aliases_add(
                arena, &side->aliases,
                (Alias){recorded, actual, table_keyed_by(side->unit, step->index, recorded)});
    }
    return is_same;
}

static bool goes_on(void *context, const History *history, const Move *move) {
    Side *side = &((Replay *)context)->current->sides[move->action->actor];
    const UnitStep *step = move->action->source;
    const Recorded *statement = step->statement;
    Echo *echo = &side->echoes[step->index];
    *echo = (Echo){move};
    if (move->sqlstate || !statement || statement->sqlstate) {
        echo->matches = texts_equal(move->sqlstate, statement ? statement->sqlstate : NULL);
        return echo->matches;
    }
    const Rows *rows = list_last(move->results);
    echo->has_same_tag = has_same_tag(statement, rows);
    echo->matches = echo->has_same_tag && has_same_cells(history->arena, side, step, rows);
    return echo->matches || side->temper == TEMPER_CURIOUS;
}

/* Setting the stage */

static const char *step_name(Arena *arena, int side, const UnitStep *step) {
    const char *command = step->statement ? step->statement->command : step->sql;
    char *name = arena_format(arena, "%s%d_%.*s", side_names[side], step->index + 1,
                              (int)strcspn(command, " ;"), command);
    for (char *next = name; *next; next++)
        *next = (char)tolower((unsigned char)*next);
    return name;
}

static void add_actor(Replay *replay, int side, const Unit *unit) {
    Arena *arena = replay->arena;
    const char *settings = unit->first->settings;
    scenario_add_actor(arena, &replay->scenario, side_names[side], *settings ? settings : NULL,
                       NULL);
    for (int i = 0; i < unit->steps.count; i++) {
        const UnitStep *step = unit_step(unit, i);
        scenario_add_step(arena, &replay->scenario, side, step_name(arena, side, step),
                          step->statement ? step->statement->text : step->sql, step);
    }
    unit_list_tables(arena, unit, false, &replay->scenario.tables);
}

Replay *replay_open(Arena *arena, const Copy *copy, Pair pair) {
    Replay *replay = ARENA_NEW(arena, Replay);
    *replay = (Replay){arena,
                       pair,
                       copy,
                       {.template_database = copy->address.database,
                        .hooks = {replay, write_sql, goes_on},
                        .ignores_draws = true}};
    add_actor(replay, 0, pair.host);
    if (pair.guest)
        add_actor(replay, 1, pair.guest);
    replay->stage = stage_open(arena, &copy->server, &replay->scenario);
    return replay;
}

/* Playing */

typedef struct Turns {
    Play *play;
    int first, step_count;
} Turns;

static int choose_side(void *context, const bool *ready) {
    const Turns *turns = context;
    int other = 1 - turns->first;
    bool is_turn_of_first = turns->play->sides[turns->first].sent_count < turns->step_count ||
                            !turns->play->sides[other].unit || !ready[other];
    int side = is_turn_of_first && ready[turns->first] ? turns->first : other;
    turns->play->sides[side].sent_count++;
    return side;
}

static void free_history(void *history) {
    history_free(history);
}

static Play *play(Replay *replay, Turns turns, Temper temper_of_first, Temper temper_of_other) {
    Arena *arena = replay->arena;
    Pair pair = replay->pair;
    Play *play = turns.play = replay->current = ARENA_NEW(arena, Play);
    for (int i = 0; i < SIDE_COUNT; i++) {
        Unit *unit = i ? pair.guest : pair.host;
        play->sides[i] = (Side){unit, i == turns.first ? temper_of_first : temper_of_other,
                                .echoes = ARENA_ARRAY(arena, Echo, unit ? unit->steps.count : 0)};
    }
    if (pair.guest)
        play->sides[1].aliases = pair.guest == pair.host ? vary_fresh_keys(arena, pair.guest)
                                                         : pair_match_fixtures(arena, pair);
    play->history = play_interleaving(replay->stage, choose_side, &turns);
    arena_on_reset(arena, free_history, play->history);
    return play;
}

Play *replay_serially(Replay *replay, int first) {
    return play(replay, (Turns){NULL, first, INT_MAX}, TEMPER_STRICT, TEMPER_CURIOUS);
}

Play *replay_interrupted(Replay *replay, int first, int step_count) {
    return play(replay, (Turns){NULL, first, step_count}, TEMPER_STRICT, TEMPER_STRICT);
}

static int first_stray(const Side *side) {
    int index = 0;
    while (index < side->unit->steps.count && side->echoes[index].matches)
        index++;
    return index;
}

bool side_is_faithful(const Side *side) {
    return first_stray(side) == side->unit->steps.count;
}

static void note_generated_columns(Unit *unit, const History *one, const History *other) {
    for (int i = 0; i < one->tables.count && i < other->tables.count; i++) {
        const Rows *left = one->tables.items[i], *right = other->tables.items[i];
        for (int column = 0; column < left->column_count; column++)
            if (rows_digest_column(left, column) != rows_digest_column(right, column))
                hash_map_put(&unit->generated_columns,
                             error_format("%s.%s", left->label, left->columns[column]), unit);
    }
}

/* With every sequence moved on first, what comes from one differs as clocks and random values do.
 */
void replay_calibrate(Arena *arena, const Copy *copy, Unit *unit) {
    static const char move_sequences[] =
        "SELECT count(nextval(seqrelid)) FROM pg_catalog.pg_sequence, generate_series(1, 7) "
        "WHERE seqmax - seqmin > 1000";
    Replay *replay = replay_open(arena, copy, (Pair){unit});
    Turns alone = {NULL, 0, INT_MAX};
    const Play *plain = play(replay, alone, TEMPER_LEARNING, TEMPER_STRICT);
    const Side *side = &plain->sides[0];
    unit->state = side_is_faithful(side) ? UNIT_REPLAYS : UNIT_DOES_NOT_REPLAY;
    if (unit->state == UNIT_REPLAYS) {
        list_append(arena, &replay->scenario.setups, move_sequences);
        const Play *moved = play(replay, alone, TEMPER_LEARNING, TEMPER_STRICT);
        note_generated_columns(unit, plain->history, moved->history);
        return;
    }
    const Move *move = side->echoes[first_stray(side)].move;
    unit->trouble = arena_format(unit->generated_columns.arena, "%s, at: %.100s",
                                 move && move->message ? move->message : "the result is another",
                                 move ? move->sql : "");
}
