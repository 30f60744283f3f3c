#include "cli/races/tell.h"

#include "cli/explore/present.h"
#include "cli/report/pattern.h"

static const char lock_a_parent[] =
    "Lock a row that always exists, such as the parent, before looking (SELECT ... FOR UPDATE); or "
    "let a unique constraint decide; or use SERIALIZABLE and retry.";
static const char check_in_update[] = "Put the check in the UPDATE's WHERE and test how many rows "
                                      "it changed; or read with FOR UPDATE "
                                      "in the same transaction.";

/* The class is part of the fingerprint, and so must stay as it is. */
static const struct {
    const char *class_name, *description, *cure;
} wordings[RACE_KIND_COUNT] = {
    [RACE_DEADLOCK] = {"deadlock", "Each holds a lock that the other needs, and one of them fails.",
                       "Take locks in the same order everywhere, and the strongest first; or retry "
                       "on 40P01."},
    [RACE_LOST_UPDATE] = {"lost update",
                          "A value is read and then overwritten. Another change comes in between, "
                          "and is lost.",
                          "Compute the new value in the UPDATE (SET n = n + 1); or read with FOR "
                          "UPDATE in the same transaction; or use REPEATABLE READ and retry."},
    [RACE_DRAWN_TWICE] = {"drawn down twice",
                          "Both see the same amount, and both take from it. The second would have "
                          "seen less if it had waited.",
                          check_in_update},
    [RACE_UNIQUE_VIOLATION] = {"unique violation",
                               "Both find a key free and take it. The second fails, and no "
                               "savepoint catches the error.",
                               "Use INSERT ... ON CONFLICT; or insert inside a savepoint, and read "
                               "the row when that fails."},
    [RACE_INSERTED_TWICE] = {"inserted twice",
                             "Both pass the same check, and both insert a row. The second would "
                             "have had another answer if it had waited.",
                             lock_a_parent},
    [RACE_APPLIED_TWICE] = {"applied twice",
                            "Both pass the same check, and both change an amount. The second would "
                            "have had another answer if it had waited.",
                            check_in_update},
    [RACE_OTHER_AMOUNT] = {"wrong amount",
                           "A value is computed on the server from rows that the other is "
                           "changing, and comes out as it would in neither order.",
                           lock_a_parent},
    [RACE_CAUGHT_VIOLATION] = {"caught unique violation",
                               "Both find a key free and take it. The second fails inside a "
                               "savepoint or a transaction of its own, so the application may be "
                               "ready for that.",
                               "Check that the error is handled; or use INSERT ... ON CONFLICT."},
    [RACE_ERROR] = {"error", "A statement fails only because the two overlap.",
                    "Lock what is read before acting on it (FOR UPDATE); or handle the error."},
    [RACE_OVERWRITE] = {"overwrite",
                        "A row is loaded and saved, and another change in between is overwritten. "
                        "That is harmless if the last writer is meant to win.",
                        "Write only the columns that changed; or check a version in the UPDATE; or "
                        "read with FOR UPDATE."},
    [RACE_STALE_READ] = {"stale read",
                         "Each writes after a read that the other's write would have changed. That "
                         "is harmless unless the write depends on the read.",
                         lock_a_parent},
};

static const char *pattern_of_step(Arena *arena, const Race *race, int side, int step) {
    const Unit *unit = race->play->sides[side].unit;
    return step == NO_STEP ? "" : pattern_of_statement(arena, unit_statement(unit, step)->text);
}

/* Who loses a deadlock is chance, so its two statements go in order of their texts. */
char *race_fingerprint(Arena *arena, const Race *race) {
    const char *class_name = wordings[race->kind].class_name;
    const char *write = pattern_of_step(arena, race, race->victim, race->write);
    if (race->kind != RACE_DEADLOCK)
        return pattern_fingerprint(
            arena, arena_format(arena, "%s\n%s\n%s\n%s\n%s", class_name,
                                race->table ? race->table : "", race->column ? race->column : "",
                                pattern_of_step(arena, race, race->victim, race->read), write));
    const char *other = pattern_of_step(arena, race, 1 - race->victim, race->other_write);
    bool is_first = strcmp(write, other) < 0;
    return pattern_fingerprint(arena,
                               arena_format(arena, "%s\n%s\n%s", class_name,
                                            is_first ? write : other, is_first ? other : write));
}

static const Move *move_of(const Play *play, int side, int step) {
    return step == NO_STEP ? NULL : play->sides[side].echoes[step].move;
}

static Event *event_of(Event **events, const Race *race, int side, int step) {
    const Move *move = move_of(race->play, side, step);
    return move ? events[move->action->id] : NULL;
}

static void add_edge(Arena *arena, Finding *finding, const Race *race, EdgeKind kind,
                     const Event *from, const Event *to) {
    if (from && to)
        finding_add_edge(arena, finding,
                         (Edge){kind, from->lane, to->lane, from, to,
                                .is_predicate = kind == EDGE_READ_WRITE && !race->key,
                                .table = arena_copy_string(arena, race->table),
                                .key = arena_copy_string(arena, race->key)});
}

/* The check is of one table and the harm in another, so the read's edges lead to other steps. */
static void add_edges_elsewhere(Arena *arena, Finding *finding, Event **events, const Race *race) {
    int victim = race->victim, other = 1 - victim, step = race->elsewhere->step;
    Race checked = {.table = race->elsewhere->write->table->name};
    add_edge(arena, finding, &checked, EDGE_READ_WRITE, event_of(events, race, victim, race->read),
             event_of(events, race, other, step));
    if (race->kind != RACE_INSERTED_TWICE)
        add_edge(arena, finding, race, EDGE_WRITE_WRITE,
                 event_of(events, race, other, race->other_write),
                 event_of(events, race, victim, race->write));
    else if (race->play->sides[victim].unit == race->play->sides[other].unit)
        add_edge(arena, finding, &checked, EDGE_READ_WRITE,
                 event_of(events, race, other, race->read), event_of(events, race, victim, step));
}

static void add_cycle(Arena *arena, Finding *finding, Event **events, const Race *race) {
    int victim = race->victim, other = 1 - victim;
    Event *write = event_of(events, race, victim, race->write);
    const Event *other_write = event_of(events, race, other, race->other_write);
    if (write)
        write->is_culprit = true;
    if (race->kind == RACE_DEADLOCK) {
        present_deadlock(arena, finding, events, move_of(race->play, victim, race->write));
        return;
    }
    if (race->elsewhere) {
        add_edges_elsewhere(arena, finding, events, race);
        return;
    }
    add_edge(arena, finding, race, EDGE_READ_WRITE, event_of(events, race, victim, race->read),
             other_write);
    if (race->kind == RACE_INSERTED_TWICE || race->kind == RACE_STALE_READ)
        add_edge(arena, finding, race, EDGE_READ_WRITE,
                 event_of(events, race, other, race->other_read), write);
    else
        add_edge(arena, finding, race,
                 move_of(race->play, victim, race->write)->sqlstate ? EDGE_WRITE_READ
                                                                    : EDGE_WRITE_WRITE,
                 other_write, write);
}

static void add_difference(Arena *arena, Finding *finding, const Race *race) {
    const Move *move = move_of(race->play, race->victim, race->read);
    const Move *later = move_of(race->serial, race->victim, race->read);
    if (move && later)
        finding_add_difference(arena, finding,
                               (Difference){arena_format(arena, "step %s", move->action->name),
                                            present_ending(arena, move),
                                            present_ending(arena, later)});
}

Finding *race_tell(Arena *arena, Report *report, const Race *race) {
    const char *class_name = wordings[race->kind].class_name;
    Finding *finding = report_add_finding(
        arena, report,
        !race->table ? class_name
                     : arena_format(arena, "%s: %s%s%s", class_name, race->table,
                                    race->column ? "." : "", race->column ? race->column : ""));
    finding->class_name = class_name;
    finding->description = wordings[race->kind].description;
    finding->cure = wordings[race->kind].cure;
    finding->rank = race_is_likely(race) ? "likely" : "possible";
    finding->fingerprint = race_fingerprint(arena, race);
    Event **events = present_timeline(arena, finding, race->play->history);
    for (int i = 0; i < finding->events.count; i++) {
        Event *event = finding->events.items[i];
        event->name = arena_copy_string(arena, event->name);
    }
    add_cycle(arena, finding, events, race);
    add_difference(arena, finding, race);
    if (race->play->sides[0].unit->is_set_up)
        list_append(arena, &finding->notes,
                    "This looks like a framework filling tables that it has just made or emptied.");
    return finding;
}
