#include "cli/explore/present.h"

#include "base/buffer.h"
#include "cli/explore/cycle.h"

enum { ROWS_DESCRIBED = 5 };

static const struct {
    const char *verdict, *title, *description, *cure;
} wordings[FLAW_KIND_COUNT] = {
    [FLAW_INVARIANT] = {"anomaly", "the invariant does not hold",
                        "The spec's invariant is not true after these steps."},
    [FLAW_STATE] = {"anomaly", "the final state differs",
                    "No serial order of what committed leaves the tables like this.",
                    "Lock what is read before acting on it (FOR UPDATE, on a row that exists), do "
                    "the check and the change in one UPDATE, or use SERIALIZABLE and retry."},
    [FLAW_READS] = {"anomaly", "only reads differ",
                    "A serial order leaves the same tables, but none also gives these results.",
                    "Read from one snapshot (REPEATABLE READ), lock what is read, or use "
                    "SERIALIZABLE and retry."},
    [FLAW_DEADLOCK] = {"deadlock", "deadlock", "Each of these waits for the next.",
                       "Take locks in the same order everywhere, and the strongest first, or retry "
                       "on 40P01."},
    [FLAW_ERROR] = {"error", "an error that no serial order gives", NULL,
                    "Let the statement handle the conflict (ON CONFLICT), lock first, or use "
                    "SERIALIZABLE and retry."},
};

static void append_word(Buffer *text, const char *separator, const char *word) {
    buffer_format(text, "%s%s", text->length ? separator : "", word);
}

char *present_verdict(Arena *arena, const Search *search) {
    Buffer verdict = {.arena = arena};
    for (int i = 0; i < search->groups.count; i++) {
        const char *word = wordings[((const Group *)search->groups.items[i])->flaw->kind].verdict;
        if (!strstr(buffer_string(&verdict), word))
            append_word(&verdict, ", ", word);
    }
    return verdict.length ? buffer_string(&verdict) : arena_copy_string(arena, "safe");
}

/* Values */

/* A line for each of the first rows that are not left out. */
static void append_rows(Buffer *text, const Rows *rows, const bool *left_out) {
    int count = 0;
    for (int row = 0; row < rows->row_count; row++) {
        if ((left_out && left_out[row]) || ++count > ROWS_DESCRIBED)
            continue;
        for (int column = 0; column < rows->column_count; column++) {
            const char *cell = rows_cell(rows, row, column);
            append_word(text, column ? ", " : "\n", rows->columns[column]);
            buffer_format(text, " = %s", cell ? cell : "NULL");
        }
    }
    if (count > ROWS_DESCRIBED)
        buffer_format(text, "\nand %d more", count - ROWS_DESCRIBED);
    if (count == 0)
        append_word(text, "\n", rows->row_count ? "no such row" : "no rows");
}

static char *describe_results(Arena *arena, const Move *move) {
    Buffer text = {.arena = arena};
    for (int i = 0; i < move->results.count; i++) {
        const Rows *rows = move->results.items[i];
        if (rows->column_count > 0)
            append_rows(&text, rows, NULL);
        else
            append_word(&text, "\n", rows->label);
    }
    return buffer_string(&text);
}

const char *present_ending(Arena *arena, const Move *move) {
    return move->sqlstate ? arena_format(arena, "ERROR %s: %s", move->sqlstate, move->message)
                          : describe_results(arena, move);
}

/* The rows that the other table lacks. */
static const char *describe_surplus(Arena *arena, Lens lens, const Rows *table, const Rows *other) {
    if (!table)
        return "no such table";
    HashMap twins = {.arena = arena};
    for (int row = 0; other && row < other->row_count; row++) {
        uint64_t digest = lens_digest_table_row(lens, other, row);
        HashEntry *entry = hash_map_insert(&twins, &digest, sizeof digest);
        entry->value = entry->value ? entry->value : ARENA_NEW(arena, int);
        ++*(int *)entry->value;
    }
    bool *has_twin = ARENA_ARRAY(arena, bool, table->row_count);
    for (int row = 0; row < table->row_count; row++) {
        uint64_t digest = lens_digest_table_row(lens, table, row);
        const HashEntry *entry = hash_map_find(&twins, &digest, sizeof digest);
        has_twin[row] = entry && (*(int *)entry->value)-- > 0;
    }
    Buffer text = {.arena = arena};
    append_rows(&text, table, has_twin);
    return buffer_string(&text);
}

/* The timeline */

static const char *join_names(Arena *arena, List actors) {
    Buffer text = {.arena = arena};
    for (int i = 0; i < actors.count; i++)
        append_word(&text, ", ", ((const Actor *)actors.items[i])->name);
    return buffer_string(&text);
}

static Event *add_event(Arena *arena, Finding *finding, int lane, const Move *move, bool is_end) {
    Event *event = finding_add_event(arena, finding, lane, move->sql);
    event->name = move->action->role == ROLE_STEP ? move->action->name : NULL;
    event->kind = !move->waited ? EVENT_RUNS : is_end ? EVENT_RESUMES : EVENT_WAITS;
    if (event->kind == EVENT_WAITS) {
        event->waits_for = join_names(arena, move->blockers);
    } else if (move->sqlstate) {
        event->sqlstate = arena_copy_string(arena, move->sqlstate);
        event->error = arena_copy_string(arena, move->message);
    } else if (move->action->role != ROLE_SETUP || !move->action->begins) {
        event->result = describe_results(arena, move);
        if (move->stopped)
            event->result = arena_format(arena, "%s\nand it stops here", event->result);
    }
    return event;
}

Event **present_timeline(Arena *arena, Finding *finding, const History *history) {
    const Scenario *scenario = history->scenario;
    int *lanes = ARENA_ARRAY(arena, int, scenario->actors.count);
    for (int i = 0; i < scenario->actors.count; i++)
        lanes[i] = history_has_actor(history, i)
                       ? finding_add_lane(arena, finding, scenario_actor(scenario, i)->name, NULL)
                       : -1;
    const Move **at_tick = ARENA_ARRAY(arena, const Move *, history->ticks + 1);
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        at_tick[move->sent_tick] = move;
        if (move->waited)
            at_tick[move->ended_tick] = move;
    }
    Event **events = ARENA_ARRAY(arena, Event *, scenario->actions.count);
    for (int tick = 1; tick <= history->ticks; tick++) {
        const Move *move = at_tick[tick];
        if (!move || lanes[move->action->actor] < 0)
            continue;
        bool is_end = tick == move->ended_tick;
        Event *event = add_event(arena, finding, lanes[move->action->actor], move, is_end);
        if (!is_end)
            events[move->action->id] = event;
    }
    return events;
}

void present_deadlock(Arena *arena, Finding *finding, Event **events, const Move *victim) {
    List cycle = victim->cycle;
    for (int i = 0; i < cycle.count && cycle.count > 1; i++) {
        const Event *from = events[((const Move *)cycle.items[i])->action->id];
        const Event *to = events[((const Move *)cycle.items[(i + 1) % cycle.count])->action->id];
        if (from && to)
            finding_add_edge(arena, finding, (Edge){EDGE_WAITS, from->lane, to->lane, from});
    }
}

/* Flaws */

static const char *describe_order(Arena *arena, const History *serial) {
    Buffer text = {.arena = arena};
    for (int i = 0, last = -1; i < serial->blocks.count; i++) {
        int actor = ((const Block *)serial->blocks.items[i])->actor;
        if (actor != last)
            append_word(&text, ", then ", scenario_actor(serial->scenario, actor)->name);
        last = actor;
    }
    return buffer_string(&text);
}

static void add_differences(Arena *arena, Finding *finding, const Group *group, Event **events) {
    const Flaw *flaw = group->flaw;
    for (int i = 0; i < flaw->tables.count; i++) {
        const char *name = flaw->tables.items[i];
        const Rows *found = history_find_table(group->history, name);
        const Rows *serial = history_find_table(flaw->serial, name);
        finding_add_difference(arena, finding,
                               (Difference){arena_format(arena, "table %s", name),
                                            describe_surplus(arena, flaw->lens, found, serial),
                                            describe_surplus(arena, flaw->lens, serial, found)});
    }
    for (int i = 0; i < flaw->moves.count; i++) {
        const Move *move = flaw->moves.items[i];
        const Move *twin = flaw->serial->by_action[move->action->id];
        if (events[move->action->id])
            events[move->action->id]->is_culprit = twin != NULL;
        if (twin)
            finding_add_difference(arena, finding,
                                   (Difference){arena_format(arena, "step %s", move->action->name),
                                                present_ending(arena, move),
                                                present_ending(arena, twin)});
    }
    finding->description = arena_format(arena, "%s The nearest is %s.", finding->description,
                                        describe_order(arena, flaw->serial));
}

Finding *present_group(Arena *arena, Report *report, Stage *stage, const Group *group) {
    const Flaw *flaw = group->flaw;
    Finding *finding = report_add_finding(arena, report, wordings[flaw->kind].title);
    finding->class_name = wordings[flaw->kind].verdict;
    finding->description = wordings[flaw->kind].description;
    finding->cure = wordings[flaw->kind].cure;
    finding->times_seen = group->count;
    Event **events = present_timeline(arena, finding, group->history);
    if (flaw->serial)
        add_differences(arena, finding, group, events);
    if (flaw->kind != FLAW_DEADLOCK && flaw->kind != FLAW_ERROR)
        cycle_explain(arena, stage, group->history, finding, events);
    if (flaw->kind == FLAW_DEADLOCK && flaw->move->cycle.count > 1)
        present_deadlock(arena, finding, events, flaw->move);
    else if (flaw->kind == FLAW_DEADLOCK)
        finding->description = "The server's deadlock policy ends a transaction with 40P01.";
    if (flaw->kind == FLAW_ERROR) {
        finding->description = arena_format(arena,
                                            "Step %s fails with %s only when it overlaps "
                                            "with others.",
                                            flaw->move->action->name, flaw->move->sqlstate);
        if (events[flaw->move->action->id])
            events[flaw->move->action->id]->is_culprit = true;
    }
    if (group->history->releases_two)
        list_append(arena, &finding->notes,
                    "A step releases two waiters at once, so a replay may go another way.");
    return finding;
}

char *present_summary(Arena *arena, const Finding *finding) {
    Buffer text = {.arena = arena};
    buffer_format(&text, "Found by weft explore: %s.\n%s", finding->title, finding->description);
    for (int i = 0; i < finding->differences.count; i++) {
        const Difference *difference = finding->differences.items[i];
        buffer_format(&text, "\n\n%s, here:\n%s\nIn that order:\n%s", difference->subject,
                      difference->found, difference->serial);
    }
    return buffer_string(&text);
}
