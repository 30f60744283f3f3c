#include "cli/races/rank.h"

#include "base/error.h"
#include "cli/races/evidence.h"
#include "cli/races/operands.h"

/* One side of a play, looked at as the victim of the other. */
typedef struct Inquiry {
    Arena *arena;
    Race blank;
    const Side *victim, *other;
    const Side *victim_after, *other_after; /* Each in the serial play in which it went second. */
    const Play *const *serials;
    List *races;
} Inquiry;

bool race_is_likely(const Race *race) {
    const Side *sides = race->play->sides;
    return race->kind < RACE_CAUGHT_VIOLATION && !sides[0].unit->is_set_up &&
           !sides[1].unit->is_set_up;
}

static bool is_stale(const Side *side, const Side *after, int step) {
    const Echo *later = &after->echoes[step];
    return side->echoes[step].matches && later->move && !later->matches && !later->move->sqlstate;
}

static int first_stale(const Side *side, const Side *after) {
    for (int i = 0; i < side->unit->steps.count; i++)
        if (is_stale(side, after, i))
            return i;
    return NO_STEP;
}

/* A write that has committed by itself stands, whatever the application made of its RETURNING. */
static bool took_effect(const Side *side, int step) {
    const Echo *echo = &side->echoes[step];
    return echo->has_same_tag && echo->move->block->is_committed &&
           (echo->matches || !recorded_is(unit_statement(side->unit, step), "SELECT"));
}

static int spoilt_column(const Recorded *read, const RowWrite *write) {
    unsigned uses = recorded_read_row(read, write) ? USE_READ : USE_TESTED;
    int found = -1;
    for (int i = 0; i < write->old.count; i++) {
        unsigned use = write_changes(write, i) ? recorded_uses(read, write->table, i) & uses : 0;
        if (use & USE_TESTED)
            return i;
        if (use && (found < 0 || table_column(write->table, found)->category == 'D'))
            found = i;
    }
    return found;
}

/* The other side's write, with the key that the victim's own test had for that row. */
static const RowWrite *in_victims_terms(const Inquiry *inquiry, const RowWrite *write) {
    const Side *guest = &inquiry->blank.play->sides[1];
    bool is_guests = inquiry->other == guest;
    for (int i = 0; inquiry->other->unit != inquiry->victim->unit && i < guest->aliases.count;
         i++) {
        const Alias *alias = guest->aliases.items[i];
        if (!alias->table || !tables_equal(alias->table, write->table) ||
            !texts_equal(is_guests ? alias->recorded : alias->actual, write->key))
            continue;
        RowWrite *renamed = arena_copy(inquiry->arena, write, sizeof *write);
        renamed->key = is_guests ? alias->actual : alias->recorded;
        return renamed;
    }
    return write;
}

/* The other side's writes that the read would have seen. */
static List list_spoilers(const Inquiry *inquiry, const Recorded *read) {
    List spoilers = {0};
    const Unit *unit = inquiry->other->unit;
    for (int i = 0; i < unit->steps.count; i++) {
        const Recorded *statement = unit_statement(unit, i);
        for (int j = 0; j < statement->writes.count && took_effect(inquiry->other, i); j++) {
            const RowWrite *write = in_victims_terms(inquiry, statement->writes.items[j]);
            Spoiler spoiler = {i, statement, write, spoilt_column(read, write)};
            if (write_updates(write)
                    ? spoiler.column >= 0
                    : recorded_read_range(read, write->table) || recorded_read_row(read, write))
                list_append(inquiry->arena, &spoilers,
                            arena_copy(inquiry->arena, &spoiler, sizeof spoiler));
        }
    }
    return spoilers;
}

/* The step in which the other side did the same to the table, before the victim's step ended. */
static int find_counterpart(const Inquiry *inquiry, int step, const RowWrite *deed, int column) {
    const Side *other = inquiry->other;
    int deadline = inquiry->victim->echoes[step].move->ended_tick;
    for (int i = 0; i < other->unit->steps.count; i++) {
        List writes = unit_statement(other->unit, i)->writes;
        if (!took_effect(other, i) || other->echoes[i].move->ended_tick > deadline)
            continue;
        for (int j = 0; j < writes.count; j++) {
            const RowWrite *write = writes.items[j];
            if (tables_equal(write->table, deed->table) &&
                (column < 0 ? write_inserts(write) : write_changes(write, column)))
                return i;
        }
    }
    return NO_STEP;
}

static bool is_decided_by(const Inquiry *inquiry, int read, List spoilers, const RowWrite *deed) {
    for (int i = 0; i < spoilers.count; i++)
        if (read_is_check(inquiry->victim->unit, read, spoilers.items[i], deed))
            return true;
    return false;
}

/* A stale read, with what is known about it. */
typedef struct Suspect {
    int step;
    const Recorded *read;
    List spoilers;
    bool is_mutual; /* The other side has one too, so no serial order gives what both saw. */
} Suspect;

static bool is_spoilt_at(const Suspect *suspect, const RowWrite *deed, bool in_same_row) {
    for (int i = 0; i < suspect->spoilers.count; i++) {
        const RowWrite *write = ((const Spoiler *)suspect->spoilers.items[i])->write;
        if (tables_equal(write->table, deed->table) && write_updates(write) &&
            (!in_same_row || texts_equal(write->key, deed->key)))
            return true;
    }
    return false;
}

static RaceKind rank_overwrite(const Inquiry *inquiry, const Suspect *suspect, const RowWrite *deed,
                               int column) {
    const RecordedColumn *facts = table_column(deed->table, column);
    bool was_read = recorded_read_row(suspect->read, deed) && is_spoilt_at(suspect, deed, true) &&
                    (recorded_uses(suspect->read, deed->table, column) & USE_READ);
    bool is_step = column_is_amount(facts) && write_changes(deed, column) &&
                   (deed->old.items[column] || facts->category != 'N');
    if (was_read)
        return is_step ? RACE_LOST_UPDATE : RACE_OVERWRITE;
    /* A total that is kept beside the rows that it counts. */
    const Spoiler *spoiler = suspect->spoilers.items[0];
    bool is_total = !tables_equal(spoiler->write->table, deed->table) &&
                    is_decided_by(inquiry, suspect->step, suspect->spoilers, deed);
    return is_step && is_total && suspect->is_mutual ? RACE_LOST_UPDATE : RACE_KIND_COUNT;
}

/* An update in place loses nothing. It goes wrong only if it should not have happened at all. */
static RaceKind rank_adjustment(const Inquiry *inquiry, const Suspect *suspect,
                                const Recorded *statement, const RowWrite *deed, int column) {
    const RecordedColumn *facts = table_column(deed->table, column);
    unsigned read_uses = recorded_uses(suspect->read, deed->table, column) & USE_READ;
    if (!column_is_amount(facts) || !write_changes(deed, column) || statement == suspect->read)
        return RACE_KIND_COUNT;
    if (read_uses && is_spoilt_at(suspect, deed, !suspect->is_mutual)) {
        if (recorded_uses(statement, deed->table, column) & USE_TESTED)
            return RACE_KIND_COUNT;
        if (write_decreases(deed, column))
            return RACE_DRAWN_TWICE;
        if (increase_reaches_limit(suspect->read, deed, column) ||
            (facts->category == 'A' && suspect->read->width == 1))
            return RACE_APPLIED_TWICE;
    }
    return suspect->is_mutual && is_decided_by(inquiry, suspect->step, suspect->spoilers, deed)
               ? RACE_APPLIED_TWICE
               : RACE_KIND_COUNT;
}

/* An upsert that inserted when it was alone updates the other's row in a race. */
static RaceKind rank_upsert(const Suspect *suspect, const Recorded *statement,
                            const RowWrite *deed) {
    for (int i = 0; i < deed->new.count; i++)
        if (column_is_amount(table_column(deed->table, i)) &&
            (recorded_uses(suspect->read, deed->table, i) & USE_READ) &&
            !(recorded_uses(statement, deed->table, i) & USE_ADJUSTED))
            return RACE_LOST_UPDATE;
    return RACE_KIND_COUNT;
}

/* The column is -1 for an insertion. */
static RaceKind rank_deed(const Inquiry *inquiry, const Suspect *suspect, const Recorded *statement,
                          const RowWrite *deed, int column) {
    if (column < 0 && recorded_has_word(statement, "conflict") &&
        recorded_has_word(statement, "update"))
        return rank_upsert(suspect, statement, deed);
    if (column < 0)
        return suspect->is_mutual && is_decided_by(inquiry, suspect->step, suspect->spoilers, deed)
                   ? RACE_INSERTED_TWICE
                   : RACE_KIND_COUNT;
    unsigned uses = recorded_uses(statement, deed->table, column);
    return uses & USE_ADJUSTED   ? rank_adjustment(inquiry, suspect, statement, deed, column)
           : uses & USE_ASSIGNED ? rank_overwrite(inquiry, suspect, deed, column)
                                 : RACE_KIND_COUNT;
}

static void place_race(Race *race, const RowWrite *write, int column) {
    race->table = write->table->name;
    race->column = column < 0 ? NULL : table_column(write->table, column)->name;
    race->key = write_inserts(write) ? NULL : write->key;
}

static void weigh_deed(const Inquiry *inquiry, const Suspect *suspect, int step,
                       const RowWrite *deed, Race *worst) {
    const Recorded *statement = unit_statement(inquiry->victim->unit, step);
    int end = write_updates(deed) ? deed->old.count : 0;
    for (int column = write_inserts(deed) ? -1 : 0; column < end; column++) {
        RaceKind kind = rank_deed(inquiry, suspect, statement, deed, column);
        int counterpart =
            kind < worst->kind ? find_counterpart(inquiry, step, deed, column) : NO_STEP;
        if (counterpart == NO_STEP)
            continue;
        worst->kind = kind;
        worst->write = step;
        worst->other_write = counterpart;
        place_race(worst, deed, column);
    }
}

static void add_race(const Inquiry *inquiry, Race race) {
    List aliases = inquiry->victim->aliases;
    const char *recorded_key = race.key;
    for (int i = 0; recorded_key && i < aliases.count; i++) {
        const Alias *alias = aliases.items[i];
        if (alias->table && texts_equal(alias->table->name, race.table) &&
            texts_equal(alias->recorded, recorded_key))
            race.key = alias->actual;
    }
    list_append(inquiry->arena, inquiry->races, arena_copy(inquiry->arena, &race, sizeof race));
}

static bool is_in_place(const Spoiler *spoiler) {
    return spoiler->column >= 0 &&
           (recorded_uses(spoiler->statement, spoiler->write->table, spoiler->column) &
            USE_ADJUSTED);
}

static Race weigh_stale_read(const Inquiry *inquiry, int step) {
    const Side *victim = inquiry->victim;
    Race worst = inquiry->blank;
    worst.read = step;
    const Recorded *read = unit_statement(victim->unit, step);
    Suspect suspect = {step, read, list_spoilers(inquiry, read), worst.other_read != NO_STEP};
    for (int i = step; i < victim->unit->steps.count && suspect.spoilers.count; i++) {
        List writes = unit_statement(victim->unit, i)->writes;
        if (!writes.count || !took_effect(victim, i))
            continue;
        if (suspect.is_mutual && worst.kind == RACE_KIND_COUNT) {
            const Spoiler *spoiler = suspect.spoilers.items[0];
            worst.kind = is_in_place(spoiler) ? RACE_KIND_COUNT : RACE_STALE_READ;
            worst.write = i;
            worst.other_write = spoiler->step;
            place_race(&worst, spoiler->write, spoiler->column);
        }
        for (int j = 0; j < writes.count; j++)
            weigh_deed(inquiry, &suspect, i, writes.items[j], &worst);
    }
    return worst;
}

/* Failures */

/* A transaction that opens with the insertion, after the look was taken, is there to catch this. */
static bool is_caught(const Unit *unit, int read, int step) {
    const UnitStep *failed = unit_step(unit, step);
    return failed->is_in_savepoint ||
           (failed->transaction_start == step - 1 && read != NO_STEP && read < step - 1);
}

/* Whether the read may have gone into a key: as a look for it, as a check, or as a counter. */
static bool may_decide(const Inquiry *inquiry, int read, const Spoiler *spoiler,
                       const RowWrite *deed) {
    const RowWrite *write = spoiler->write;
    if (!deed || read_is_check(inquiry->victim->unit, read, spoiler, deed))
        return true;
    if (spoiler->column < 0)
        return tables_equal(write->table, deed->table);
    return !is_in_place(spoiler) && column_is_amount(table_column(write->table, spoiler->column));
}

/* Finds the stale read without which the application would not have sent what failed. */
static void find_cause(const Inquiry *inquiry, Race *race) {
    const Unit *unit = inquiry->victim->unit;
    List writes = unit_statement(unit, race->write)->writes;
    for (int i = race->write; i-- > 0;) {
        if (!is_stale(inquiry->victim, inquiry->victim_after, i))
            continue;
        List spoilers = list_spoilers(inquiry, unit_statement(unit, i));
        for (int j = 0; j < spoilers.count; j++) {
            const Spoiler *spoiler = spoilers.items[j];
            if (!may_decide(inquiry, i, spoiler, writes.count ? writes.items[0] : NULL))
                continue;
            race->read = i;
            race->other_write = spoiler->step;
            return;
        }
    }
}

static void weigh_deadlock(const Inquiry *inquiry, Race race, const Move *move) {
    race.kind = RACE_DEADLOCK;
    for (int i = 0; i < move->cycle.count; i++) {
        const Action *action = ((const Move *)move->cycle.items[i])->action;
        if (action->actor != race.victim && action->source)
            race.other_write = ((const UnitStep *)action->source)->index;
    }
    add_race(inquiry, race);
}

/* An application that asks for a retry, or not to wait, expects to be told so. */
static void weigh_failure(const Inquiry *inquiry, int step) {
    const Move *move = inquiry->victim->echoes[step].move;
    const Move *serial = inquiry->victim_after->echoes[step].move;
    const Recorded *statement = unit_statement(inquiry->victim->unit, step);
    Race race = inquiry->blank;
    race.write = step;
    race.other_read = NO_STEP;
    if (statement->accesses.count)
        race.table = ((const Access *)statement->accesses.items[0])->table->name;
    if (move_failed_with(move, SQLSTATE_DEADLOCK_DETECTED)) {
        weigh_deadlock(inquiry, race, move);
        return;
    }
    if (move_was_aborted(move) || move_failed_with(move, SQLSTATE_LOCK_NOT_AVAILABLE) ||
        move_failed_with(move, SQLSTATE_QUERY_CANCELED))
        return;
    find_cause(inquiry, &race);
    if (race.read == NO_STEP && (!serial || serial->sqlstate))
        return;
    bool is_duplicate =
        move_failed_with(move, SQLSTATE_UNIQUE_VIOLATION) || move_failed_with(move, "23P01");
    race.kind = !is_duplicate                                       ? RACE_ERROR
                : is_caught(inquiry->victim->unit, race.read, step) ? RACE_CAUGHT_VIOLATION
                                                                    : RACE_UNIQUE_VIOLATION;
    add_race(inquiry, race);
}

/* Amounts that are computed on the server, which no result shows */

static const RecordedTable *find_written_table(const Unit *unit, const char *name, int *step) {
    for (*step = 0; *step < unit->steps.count; ++*step) {
        List writes = unit_statement(unit, *step)->writes;
        for (int i = 0; i < writes.count; i++)
            if (strcmp(((const RowWrite *)writes.items[i])->table->name, name) == 0)
                return ((const RowWrite *)writes.items[i])->table;
    }
    return NULL;
}

static bool is_steady_amount(const Inquiry *inquiry, const RecordedTable *table, const char *name) {
    const char *full_name = error_format("%s.%s", table->name, name);
    for (int i = 0; i < table->columns.count; i++)
        if (strcmp(table_column(table, i)->name, name) == 0)
            return column_is_amount(table_column(table, i)) &&
                   !hash_map_get(&inquiry->victim->unit->generated_columns, full_name) &&
                   !hash_map_get(&inquiry->other->unit->generated_columns, full_name);
    return false;
}

static bool no_serial_order_gives(const Inquiry *inquiry, int table, int column) {
    uint64_t digest = rows_digest_column(inquiry->blank.play->history->tables.items[table], column);
    for (int i = 0; i < SIDE_COUNT; i++)
        if (rows_digest_column(inquiry->serials[i]->history->tables.items[table], column) == digest)
            return false;
    return true;
}

static bool is_faithful(const Play *play) {
    return play->history->is_complete && side_is_faithful(&play->sides[0]) &&
           side_is_faithful(&play->sides[1]);
}

static void weigh_final_amounts(const Inquiry *inquiry) {
    Race race = inquiry->blank;
    if (!is_faithful(race.play) || !is_faithful(inquiry->serials[0]) ||
        !is_faithful(inquiry->serials[1]))
        return;
    List tables = race.play->history->tables;
    for (int i = 0; i < tables.count; i++) {
        const Rows *rows = tables.items[i];
        const RecordedTable *table =
            find_written_table(inquiry->victim->unit, rows->label, &race.write);
        for (int column = 0; table && column < rows->column_count; column++) {
            if (!is_steady_amount(inquiry, table, rows->columns[column]) ||
                !no_serial_order_gives(inquiry, i, column))
                continue;
            race.kind = RACE_OTHER_AMOUNT;
            race.table = table->name;
            race.column = rows->columns[column];
            add_race(inquiry, race);
            return;
        }
    }
}

static void inquire(const Inquiry *inquiry) {
    const Side *victim = inquiry->victim;
    for (int i = 0; i < victim->unit->steps.count; i++) {
        const Echo *echo = &victim->echoes[i];
        if (echo->move && echo->move->sqlstate && !echo->matches)
            weigh_failure(inquiry, i);
        if (!is_stale(victim, inquiry->victim_after, i))
            continue;
        Race race = weigh_stale_read(inquiry, i);
        if (race.kind != RACE_KIND_COUNT)
            add_race(inquiry, race);
    }
    if (inquiry->races->count == 0)
        weigh_final_amounts(inquiry);
}

List rank_play(Arena *arena, const Play *play, const Play *const serials[SIDE_COUNT]) {
    List races = {0};
    for (int victim = 0; victim < SIDE_COUNT; victim++) {
        int other = 1 - victim;
        const Side *other_after = &serials[other]->sides[other];
        Race blank = {RACE_KIND_COUNT,
                      play,
                      serials[victim],
                      victim,
                      NO_STEP,
                      NO_STEP,
                      first_stale(&play->sides[other], other_after),
                      NO_STEP};
        inquire(&(Inquiry){arena, blank, &play->sides[victim], &play->sides[other],
                           &serials[victim]->sides[victim], other_after, serials, &races});
    }
    /* A stale read is what is left to say when there is nothing more exact. */
    for (int i = races.count; i-- > 0 && races.count > 1;)
        if (((const Race *)races.items[i])->kind == RACE_STALE_READ)
            list_remove_at(&races, i);
    return races;
}
