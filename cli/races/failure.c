/* Ranking a statement that fails in a race. */
#include "base/error.h"
#include "cli/races/inquiry.h"
#include "cli/races/operands.h"

static bool looks_for_random_key(const UnitStep *read) {
    for (int i = 0; i < read->operands.count; i++)
        if (value_looks_random(((const Operand *)read->operands.items[i])->value))
            return true;
    return false;
}

/* A transaction that opens with the insertion, after the look was taken, is there to catch this if
 * the row was wanted, as by a get-or-create, or if the key was drawn and can be drawn again. */
static bool is_caught(const Unit *unit, int read, int step) {
    const UnitStep *failed = unit_step(unit, step);
    List writes = unit_statement(unit, step)->writes;
    if (failed->is_in_savepoint)
        return true;
    if (failed->transaction_start != step - 1 || read == NO_STEP || read >= step - 1 ||
        !writes.count)
        return false;
    return returns_whole_rows(unit_statement(unit, read),
                              ((const RowWrite *)writes.items[0])->table) ||
           looks_for_random_key(unit_step(unit, read));
}

/* Whether the read may have gone into a key: as a look for it, as a check, or as a counter. */
static bool may_decide(const Inquiry *inquiry, int read, const Spoiler *spoiler,
                       const RowWrite *deed) {
    const RowWrite *write = spoiler->write;
    if (!deed || read_is_check(inquiry->victim->unit, read, spoiler, deed))
        return true;
    if (spoiler->column < 0)
        return tables_equal(write->table, deed->table);
    bool is_same_row =
        tables_equal(write->table, deed->table) && texts_equal(write->key, deed->key);
    return (is_same_row || !spoiler_is_in_place(spoiler)) &&
           column_is_amount(table_column(write->table, spoiler->column));
}

/* Finds the stale read without which the application would not have sent what failed. */
static void find_cause(const Inquiry *inquiry, Race *race) {
    const Unit *unit = inquiry->victim->unit;
    List writes = unit_statement(unit, race->write)->writes;
    for (int i = race->write; i-- > 0;) {
        if (!step_is_stale(inquiry->victim, inquiry->victim_after, i))
            continue;
        List spoilers = inquiry_list_spoilers(inquiry, unit_statement(unit, i));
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
    inquiry_add_race(inquiry, race);
}

/* An application that asks for a retry, or not to wait, expects to be told so. */
void inquiry_weigh_failure(const Inquiry *inquiry, int step) {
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
    bool is_duplicate = move_failed_with(move, SQLSTATE_UNIQUE_VIOLATION);
    race.kind = !is_duplicate                                       ? RACE_ERROR
                : is_caught(inquiry->victim->unit, race.read, step) ? RACE_CAUGHT_VIOLATION
                                                                    : RACE_UNIQUE_VIOLATION;
    inquiry_add_race(inquiry, race);
}
