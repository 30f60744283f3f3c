/* A race as a spec that holds its own schema and data. */
#include "base/error.h"
#include "cli/explore/literal.h"
#include "cli/explore/save.h"
#include "cli/races/dump.h"
#include "cli/races/tell.h"

enum { UUID_OID = 2950 };

/* Gives, for each "TABLE ALTER COLUMN", the UUIDs that the server drew and returned, in order. */
static void note_drawn_uuids(Arena *arena, HashMap *draws, const Move *move) {
    const UnitStep *step = move->action->source;
    if (!step || !step->statement || !step->statement->writes.count || !move->results.count)
        return;
    const RowWrite *write = step->statement->writes.items[0];
    const Rows *rows = list_last(move->results);
    int count = MINIMUM(step->statement->cells.count, rows->row_count * rows->column_count);
    for (int i = 0; i < count && write_inserts(write); i++) {
        int column = i % rows->column_count;
        if (!step->is_generated[i] || rows->types[column] != UUID_OID)
            continue;
        for (int j = 0; j < write->new.count; j++) {
            if (!texts_equal(write->new.items[j], step->statement->cells.items[i]) ||
                !table_column(write->table, j)->is_unique)
                continue;
            const char *target = error_format("%s ALTER \"%s\"", write->table->name,
                                              table_column(write->table, j)->name);
            HashEntry *entry = hash_map_insert(draws, target, strlen(target));
            entry->value = entry->value ? entry->value : ARENA_NEW(arena, List);
            list_append(arena, entry->value, rows->cells[i]);
        }
    }
}

/* Later steps have those UUIDs written in, so the spec must draw the same ones. */
static void pin_drawn_uuids(Arena *arena, const History *history, Buffer *setup, Buffer *teardown) {
    HashMap draws = {arena};
    for (int i = 0; i < history->moves.count; i++)
        note_drawn_uuids(arena, &draws, history->moves.items[i]);
    int number = 1;
    for (const HashEntry *entry = draws.first; entry; entry = entry->later, number++) {
        const List *values = entry->value;
        buffer_format(
            setup,
            "\n  CREATE SEQUENCE drawn_uuids_%d;\n  ALTER TABLE %s SET DEFAULT coalesce((ARRAY[",
            number, entry->key);
        for (int i = 0; i < values->count; i++) {
            buffer_append_string(setup, i ? ", " : "");
            literal_append(setup, (Literal){values->items[i], "uuid"});
        }
        buffer_format(setup, "])[nextval('drawn_uuids_%d')], gen_random_uuid());", number);
        buffer_format(teardown, "\n  DROP SEQUENCE drawn_uuids_%d;", number);
    }
}

char *race_spec(Arena *arena, const Replay *replay, const Race *race, const char *comment) {
    History history = *race->play->history;
    Dump dump = dump_what_is_named(arena, connection_open(arena, &replay->copy->address, "dump"),
                                   pair_mentions(arena, replay->pair));
    Buffer setup = {arena}, teardown = {arena};
    buffer_append_string(&setup, dump.setup);
    buffer_append_string(&teardown, dump.teardown);
    pin_drawn_uuids(arena, &history, &setup, &teardown);

    Scenario scenario = replay->scenario;
    scenario.teardown = teardown.length ? buffer_string(&teardown) : NULL;
    history.scenario = &scenario;
    return save_history(
        arena, &history,
        (SaveOptions){comment, list_of(arena, buffer_string(&setup)), scenario.tables});
}
