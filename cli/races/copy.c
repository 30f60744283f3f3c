#include "cli/races/copy.h"

#include "base/error.h"
#include "cli/explore/literal.h"
#include "cli/explore/query.h"
#include "cli/races/operands.h"

/* The tables that these refer to stay and, if rows are deleted, those that refer to them.
 * Everything stays if there are functions, which may take another path in a race than when
 * recorded. */
static const char unneeded_tables[] =
    "WITH tables AS (SELECT oid, strpos(lower($1), lower(relname)) > 0 AS is_named FROM pg_class "
    "WHERE relkind = 'r' AND oid >= 16384), named AS (SELECT oid FROM tables WHERE is_named), "
    "keys AS (SELECT conrelid, confrelid FROM pg_constraint WHERE contype = 'f') "
    "SELECT 'DROP TABLE ' || string_agg(oid::regclass::text, ', ') || ' CASCADE' FROM tables "
    "WHERE NOT is_named AND oid NOT IN (SELECT conrelid FROM keys WHERE confrelid IN (TABLE named) "
    "AND $1 ~* '\\mdelete\\M' "
    "UNION ALL SELECT confrelid FROM keys WHERE conrelid IN (TABLE named)) "
    "HAVING count(*) > 0 AND NOT EXISTS (SELECT FROM pg_proc WHERE oid >= 16384 AND prolang <> 13)";

char *pair_mentions(Arena *arena, Pair pair) {
    Buffer text = {arena};
    List tables = {0};
    for (int side = 0; side < 2; side++) {
        const Unit *unit = side ? pair.guest : pair.host;
        unit_list_tables(arena, unit, true, &tables);
        for (int i = 0; i < unit->steps.count; i++) {
            const Recorded *statement = unit_statement(unit, i);
            buffer_format(
                &text, "%s\n",
                operands_write(arena, statement, unit_step(unit, i)->operands, (List){0}));
        }
    }
    for (int i = 0; i < tables.count; i++)
        buffer_format(&text, "%s\n", (const char *)tables.items[i]);
    return buffer_string(&text);
}

static void drop_unneeded(Arena *parent, const Copy *copy, Pair pair) {
    Arena *arena = arena_create_child(parent);
    Connection *connection = connection_open(arena, &copy->address, "copy");
    Literal mentions = {pair_mentions(arena, pair)};
    const Rows *rows = query_rows(arena, connection, "listing the tables",
                                  literal_bind(arena, unneeded_tables, list_of(arena, &mentions)));
    if (rows->row_count)
        query_run(arena, connection, "dropping tables", rows->cells[0]);
    arena_reset(arena);
}

static void drop_copy(void *argument) {
    const Copy *copy = argument;
    PQclear(PQexec(copy->keeper->link,
                   error_format("DROP DATABASE %s WITH (FORCE)", copy->address.database)));
}

Copy *copy_open(Arena *arena, Connection *keeper, const Address *server, Pair pair) {
    int64_t first = pair.host->first->id;
    Copy *copy = ARENA_NEW(arena, Copy);
    *copy = (Copy){keeper, *server, *server};
    copy->address.database = arena_format(arena, "weft_races_%" PRId64, first);
    query_run(arena, keeper, "restoring the database",
              error_format("CREATE DATABASE %s BEFORE_STATEMENT %" PRId64, copy->address.database,
                           first));
    arena_on_reset(arena, drop_copy, copy);
    if (!pair.host->needs_everything && !pair.guest->needs_everything)
        drop_unneeded(arena, copy, pair);
    return copy;
}
