/* Ranking what was done on the strength of a stale read. */
#include "base/error.h"
#include "cli/races/inquiry.h"
#include "cli/sql_token.h"

bool race_is_likely(const Race *race) {
    const Side *sides = race->play->sides;
    return race->kind < RACE_CAUGHT_VIOLATION && !sides[0].unit->is_set_up &&
           !sides[1].unit->is_set_up;
}

static int first_stale(const Side *side, const Side *after) {
    for (int i = 0; i < side->unit->steps.count; i++)
        if (step_is_stale(side, after, i))
            return i;
    return NO_STEP;
}

/* The step in which the other side did the same to the table, before the victim's step ended. */
static int find_counterpart(const Inquiry *inquiry, int step, const RowWrite *deed, int column) {
    const Side *other = inquiry->other;
    int deadline = inquiry->victim->echoes[step].move->ended_tick;
    for (int i = 0; i < other->unit->steps.count; i++) {
        List writes = unit_statement(other->unit, i)->writes;
        if (!step_took_effect(other, i) || other->echoes[i].move->ended_tick > deadline)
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
                   (deed->old.items[column] || facts->category != 'N' ||
                    !returns_whole_rows(suspect->read, deed->table));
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
        /* A field of a document is set in place, so two such edits come to the same as one. */
        if (facts->category == 'U' && inquiry_ends_with(inquiry, deed, column))
            return write_changes_only_numbers(deed, column) ? RACE_LOST_UPDATE : RACE_OVERWRITE;
        if ((recorded_uses(statement, deed->table, column) & USE_TESTED) &&
            (!decrease_reaches_zero(deed, column) || inquiry_ends_with(inquiry, deed, column)))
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

/* One that awaits a conflict on a generated key never meets the other's row, and only inserts. */
static bool is_upsert(const Unit *unit, const Recorded *statement, const RecordedTable *table) {
    SqlToken token = sql_token_at(statement->text);
    while (token.kind != SQL_END && !sql_token_is(token, "conflict"))
        token = sql_token_after(token);
    if (token.kind == SQL_END || !recorded_has_word(statement, "update"))
        return false;
    SqlToken key = sql_token_after(sql_token_after(token));
    int quote = *key.start == '"';
    return !hash_map_get(
        &unit->generated_columns,
        error_format("%s.%.*s", table->name, (int)key.length - 2 * quote, key.start + quote));
}

/* An upsert that inserted when it was alone updates the other's row in a race. */
static RaceKind rank_upsert(const Suspect *suspect, const Recorded *statement,
                            const RowWrite *deed) {
    for (int i = 0; i < deed->new.count; i++)
        if (column_is_amount(table_column(deed->table, i)) &&
            (recorded_uses(suspect->read, deed->table, i) & USE_READ) &&
            (recorded_uses(statement, deed->table, i) & (USE_ASSIGNED | USE_ADJUSTED)) ==
                USE_ASSIGNED)
            return RACE_LOST_UPDATE;
    return RACE_KIND_COUNT;
}

/* The column is -1 for an insertion. */
static RaceKind rank_deed(const Inquiry *inquiry, const Suspect *suspect, const Recorded *statement,
                          const RowWrite *deed, int column) {
    if (column < 0 && is_upsert(inquiry->victim->unit, statement, deed->table))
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

static const Spoiler *find_spoiler_elsewhere(const Suspect *suspect, const RowWrite *deed) {
    for (int i = 0; i < suspect->spoilers.count; i++)
        if (tables_equal(((const Spoiler *)suspect->spoilers.items[i])->write->table, deed->table))
            return NULL;
    return suspect->spoilers.items[0];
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
        worst->elsewhere = find_spoiler_elsewhere(suspect, deed);
    }
}

static Race weigh_stale_read(const Inquiry *inquiry, int step) {
    const Side *victim = inquiry->victim;
    Race worst = inquiry->blank;
    worst.read = step;
    const Recorded *read = unit_statement(victim->unit, step);
    Suspect suspect = {step, read, inquiry_list_spoilers(inquiry, read),
                       worst.other_read != NO_STEP};
    for (int i = step; i < victim->unit->steps.count && suspect.spoilers.count; i++) {
        List writes = unit_statement(victim->unit, i)->writes;
        if (!writes.count || !step_took_effect(victim, i))
            continue;
        if (suspect.is_mutual && worst.kind == RACE_KIND_COUNT) {
            const Spoiler *spoiler = suspect.spoilers.items[0];
            worst.kind = spoiler_is_in_place(spoiler) ? RACE_KIND_COUNT : RACE_STALE_READ;
            worst.write = i;
            worst.other_write = spoiler->step;
            place_race(&worst, spoiler->write, spoiler->column);
        }
        for (int j = 0; j < writes.count; j++)
            weigh_deed(inquiry, &suspect, i, writes.items[j], &worst);
    }
    return worst;
}

static void inquire(const Inquiry *inquiry) {
    const Side *victim = inquiry->victim;
    for (int i = 0; i < victim->unit->steps.count; i++) {
        const Echo *echo = &victim->echoes[i];
        if (echo->move && echo->move->sqlstate && !echo->matches)
            inquiry_weigh_failure(inquiry, i);
        if (!step_is_stale(victim, inquiry->victim_after, i))
            continue;
        Race race = weigh_stale_read(inquiry, i);
        if (race.kind != RACE_KIND_COUNT)
            inquiry_add_race(inquiry, race);
    }
    if (inquiry->races->count == 0)
        inquiry_weigh_final_amounts(inquiry);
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
