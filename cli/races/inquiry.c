#include "cli/races/inquiry.h"

#include "cli/races/operands.h"

bool step_is_stale(const Side *side, const Side *after, int step) {
    const Echo *later = &after->echoes[step];
    return side->echoes[step].matches && later->move && !later->matches && !later->move->sqlstate;
}

/* A write that has committed by itself stands, whatever the application made of its RETURNING. */
bool step_took_effect(const Side *side, int step) {
    const Echo *echo = &side->echoes[step];
    return echo->has_same_tag && echo->move->block->is_committed &&
           !unit_step(side->unit, step)->is_undone &&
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

List inquiry_list_spoilers(const Inquiry *inquiry, const Recorded *read) {
    List spoilers = {0};
    const Unit *unit = inquiry->other->unit;
    for (int i = 0; i < unit->steps.count; i++) {
        const Recorded *statement = unit_statement(unit, i);
        for (int j = 0; j < statement->writes.count && step_took_effect(inquiry->other, i); j++) {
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

void inquiry_add_race(const Inquiry *inquiry, Race race) {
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

bool spoiler_is_in_place(const Spoiler *spoiler) {
    return spoiler->column >= 0 &&
           (recorded_uses(spoiler->statement, spoiler->write->table, spoiler->column) &
            USE_ADJUSTED);
}
