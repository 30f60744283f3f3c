#include "cli/explore/scratch.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/error.h"

enum { FIRST_VERSION_WITH_FORCE = 130000 };

static const char layout_query[] =
    "SELECT 'n', quote_ident(nspname) FROM pg_catalog.pg_namespace "
    "WHERE nspname NOT LIKE 'pg\\_%' AND nspname NOT IN ('information_schema', 'weft') "
    "UNION ALL SELECT c.relkind::text, CASE n.nspname WHEN 'public' THEN '' "
    "ELSE quote_ident(n.nspname) || '.' END || quote_ident(c.relname) "
    "FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace "
    "WHERE c.oid >= 16384 AND c.relkind IN ('r', 'S') AND c.relpersistence <> 't' ORDER BY 2";

/* Random data in the setup is then the same in every history. */
static const char seed_query[] = "SELECT pg_catalog.setseed(0.5)";

/* Creating and dropping */

/* This also runs as a cleanup, so it neither raises nor heeds Ctrl-C. */
static void drop_database(Scratch *scratch) {
    arena_reset(scratch->cast);
    arena_reset(scratch->visit);
    scratch->control = scratch->observer = NULL;
    if (!scratch->exists)
        return;
    PGconn *link = scratch->keeper->link;
    PGresult *result = PQexec(
        link,
        error_format("DROP DATABASE IF EXISTS %s%s", scratch->name,
                     PQserverVersion(link) >= FIRST_VERSION_WITH_FORCE ? " WITH (FORCE)" : ""));
    if (PQresultStatus(result) != PGRES_COMMAND_OK)
        fprintf(stderr, "weft: could not drop the scratch database %s: %s", scratch->name,
                PQerrorMessage(link));
    PQclear(result);
    scratch->exists = false;
}

/* The teardown may have things to drop that lie outside the database, such as roles. */
static void close_scratch(void *argument) {
    Scratch *scratch = argument;
    arena_reset(scratch->cast);
    const char *teardown = scratch->scenario->teardown;
    if (teardown && scratch->control && !scratch->control->busy)
        PQclear(PQexec(scratch->control->link, teardown));
    drop_database(scratch);
}

static void create_database(Scratch *scratch) {
    Arena *arena = scratch->visit;
    const char *template = scratch->scenario->template_database;
    template = template ? template : "template0";
    char *quoted = PQescapeIdentifier(scratch->keeper->link, template, strlen(template));
    const char *sql = arena_format(arena, "CREATE DATABASE %s TEMPLATE %s", scratch->name, quoted);
    PQfreemem(quoted);
    scratch->exists = true; /* Even if we are interrupted before we hear of it. */
    query_run(arena, scratch->keeper, "creating a scratch database", sql);
    scratch->control = connection_open(arena, &scratch->address, "control");
    /* The notice of each DROP ... CASCADE would come in a message of its own. */
    query_run(arena, scratch->control, "a setting", "SET client_min_messages = error");
    scratch->observer = connection_open(arena, &scratch->address, "observer");
    query_run(arena, scratch->observer, "a setting",
              "SET search_path = public; SET default_transaction_isolation = 'read committed'; "
              "SET lock_timeout = '100ms'");
}

/* All that the user's connection was made with, but for the database. */
static Address address_beside(Arena *arena, const Connection *connection, const char *database) {
    Buffer text = {.arena = arena};
    PQconninfoOption *options = PQconninfo(connection->link);
    for (const PQconninfoOption *option = options; option && option->keyword; option++) {
        if (!option->val)
            continue;
        buffer_format(&text, "%s='", option->keyword);
        for (const char *next = option->val; *next; next++) {
            if (*next == '\'' || *next == '\\')
                buffer_append_byte(&text, '\\');
            buffer_append_byte(&text, *next);
        }
        buffer_append_string(&text, "' ");
    }
    PQconninfoFree(options);
    buffer_format(&text, "dbname=%s", database);
    return (Address){.database = buffer_string(&text)};
}

Scratch *scratch_open(Arena *arena, const Address *address, const Scenario *scenario) {
    Scratch *scratch = ARENA_NEW(arena, Scratch);
    scratch->scenario = scenario;
    scratch->keeper = connection_open(arena, address, "keeper");
    scratch->name = arena_format(arena, "weft_explore_%d_%" PRIx64, scratch->keeper->pid,
                                 (uint64_t)clock_timestamp_us());
    scratch->address = address_beside(arena, scratch->keeper, scratch->name);
    scratch->layout = arena_create_child(arena);
    scratch->visit = arena_create_child(arena);
    scratch->cast = arena_create_child(arena);
    arena_on_reset(arena, close_scratch, scratch);
    return scratch;
}

/* Starting a history */

static void read_layout(Scratch *scratch) {
    Arena *arena = scratch->layout;
    arena_reset(arena);
    scratch->schemas = scratch->tables = scratch->sequences = (List){0};
    const Rows *rows = query_rows(arena, scratch->observer, "listing the tables", layout_query);
    for (int row = 0; row < rows->row_count; row++) {
        char kind = *rows_cell(rows, row, 0);
        List *names = kind == 'n'   ? &scratch->schemas
                      : kind == 'r' ? &scratch->tables
                                    : &scratch->sequences;
        list_append(arena, names, rows_cell(rows, row, 1));
    }
    Buffer query = {.arena = arena};
    for (int i = 0; i < scratch->sequences.count; i++)
        buffer_format(&query, "SELECT last_value, is_called FROM %s;",
                      (const char *)scratch->sequences.items[i]);
    scratch->sequence_query = buffer_string(&query);
}

/* A spec's teardown may be missing, or may forget something, so the schemas go as well. */
static const char *write_sweep(const Scratch *scratch, Arena *arena) {
    Buffer sql = {.arena = arena};
    for (int i = 0; i < scratch->schemas.count; i++)
        buffer_format(&sql, "DROP SCHEMA IF EXISTS %s CASCADE; ",
                      (const char *)scratch->schemas.items[i]);
    buffer_append_string(&sql, "CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO PUBLIC");
    return buffer_string(&sql);
}

/* Round trips are most of what a history costs on weft. */
static bool reset_in_one_query(Scratch *scratch, Arena *arena) {
    const Scenario *scenario = scratch->scenario;
    Buffer sql = {.arena = arena};
    buffer_format(&sql, "%s\n;%s;%s", scenario->teardown ? scenario->teardown : "",
                  write_sweep(scratch, arena), seed_query);
    for (int i = 0; i < scenario->setups.count; i++)
        buffer_format(&sql, "\n;%s", (const char *)scenario->setups.items[i]);
    scratch->resets_slowly = query_try(arena, scratch->control, buffer_string(&sql), NULL) != NULL;
    return !scratch->resets_slowly;
}

/* Returns whether it took a new database. */
static bool reset_in_steps(Scratch *scratch, Arena *arena) {
    const Scenario *scenario = scratch->scenario;
    if (scratch->exists && scenario->teardown)
        query_try(arena, scratch->control, scenario->teardown, NULL);
    bool is_new = !scratch->exists || scenario->template_database ||
                  query_try(arena, scratch->observer, write_sweep(scratch, arena), NULL);
    if (is_new) {
        drop_database(scratch);
        create_database(scratch);
    }
    query_try(arena, scratch->control, seed_query, NULL);
    for (int i = 0; i < scenario->setups.count; i++)
        query_run(arena, scratch->control, "the setup", scenario->setups.items[i]);
    if (connection_in_transaction(scratch->control))
        raise_error(SQLSTATE_ACTIVE_SQL_TRANSACTION, "the setup leaves a transaction open");
    return is_new;
}

bool scratch_reset(Scratch *scratch, Arena *arena) {
    bool may_hurry =
        scratch->exists && !scratch->resets_slowly && !scratch->scenario->template_database;
    bool is_new =
        !(may_hurry && reset_in_one_query(scratch, arena)) && reset_in_steps(scratch, arena);
    if (!scratch->is_layout_known)
        read_layout(scratch);
    scratch->is_layout_known = true;
    return is_new;
}

/* Ending one */

static bool changes_layout(const History *history) {
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        for (int j = 0; j < move->results.count; j++) {
            const Rows *rows = move->results.items[j];
            if (!rows_are_plain(rows) && strcmp(rows->label, "SET") != 0)
                return true;
        }
    }
    return false;
}

void scratch_note_changes(Scratch *scratch, const History *history) {
    if (changes_layout(history)) {
        read_layout(scratch);
        scratch->is_layout_known = false;
    }
}

void scratch_read_end(Scratch *scratch, History *history) {
    Arena *arena = history->arena;
    const Scenario *scenario = scratch->scenario;
    List names = scenario->tables.count ? scenario->tables : scratch->tables;
    Buffer sql = {.arena = arena};
    for (int i = 0; i < names.count; i++)
        buffer_format(&sql, "SELECT * FROM %s;", (const char *)names.items[i]);
    if (names.count)
        history->tables =
            query_run(arena, scratch->observer, "reading the tables", buffer_string(&sql));
    for (int i = 0; i < names.count; i++)
        ((Rows *)history->tables.items[i])->label = arena_copy_string(arena, names.items[i]);
    history->breaks_invariant =
        scenario->invariant &&
        !query_test(arena, scratch->control, "the invariant", scenario->invariant);
}

Position *scratch_read_positions(Scratch *scratch, Arena *arena) {
    List results = {0};
    if (query_try(arena, scratch->observer, scratch->sequence_query, &results))
        return NULL;
    Position *positions = ARENA_ARRAY(arena, Position, scratch->sequences.count);
    for (int i = 0; i < results.count; i++) {
        const Rows *rows = results.items[i];
        positions[i] = (Position){strtoll(rows->cells[0], NULL, 10), *rows->cells[1] == 't'};
    }
    return positions;
}
