/* executor/system/catalogs/surveys.c: views that tools read to learn about a server. */
#include "executor/system/catalogs/rows.h"
#include "types/time/datetime.h"
#include "types/time/shown_clock.h"

static const SystemColumn zone_columns[] = {{"name", TYPE_TEXT},
                                            {"abbrev", TYPE_TEXT},
                                            {"utc_offset", TYPE_INTERVAL},
                                            {"is_dst", TYPE_BOOL},
                                            {0}};

static void read_zones(Session *session, RowStore *rows) {
    int64_t now = shown_transaction_time(&session->environment);
    for (size_t i = 0; tzdata_name_at(i); i++) {
        Zone zone = {tzdata_find(tzdata_name_at(i))};
        if (!zone.history)
            continue;
        const ZoneOffset *offset = zone_offset_at(&zone, now);
        row_store_append(
            rows,
            (Value[]){value_string(zone.history->name), value_string(offset->abbreviation),
                      interval_value(rows->arena, (Interval){offset->seconds * US_PER_SECOND}),
                      value_bool(offset->is_daylight)});
    }
}

/* Only connections are counted for each database. weft.outcomes has the commits and aborts. */
static const char database_statistics_query[] =
    "SELECT d.oid AS datid, datname, (SELECT pg_catalog.count(*)::int"
    "  FROM pg_catalog.pg_stat_activity a WHERE a.datid = d.oid) AS numbackends,"
    " n AS xact_commit, n AS xact_rollback, n AS blks_read, n AS blks_hit, n AS tup_returned,"
    " n AS tup_fetched, n AS tup_inserted, n AS tup_updated, n AS tup_deleted, n AS conflicts,"
    " n AS temp_files, n AS temp_bytes, n AS deadlocks, n AS checksum_failures,"
    " moment AS checksum_last_failure, ms AS blk_read_time, ms AS blk_write_time,"
    " ms AS session_time, ms AS active_time, ms AS idle_in_transaction_time, n AS sessions,"
    " n AS sessions_abandoned, n AS sessions_fatal, n AS sessions_killed, moment AS stats_reset"
    " FROM pg_catalog.pg_database d,"
    " (SELECT NULL::bigint, NULL::timestamptz, NULL::float8) uncounted (n, moment, ms)";

#define VIEW_USES                                                                                  \
    "SELECT DISTINCT catalog AS view_catalog, vs.nspname AS view_schema, v.relname AS view_name,"  \
    " catalog AS table_catalog, ts.nspname AS table_schema, t.relname AS table_name"
#define FROM_VIEW_USES                                                                             \
    " FROM pg_catalog.current_database() catalog, pg_catalog.pg_depend d"                          \
    " JOIN pg_catalog.pg_class v ON v.oid = objid AND v.relkind = 'v' AND classid = 2618"          \
    " JOIN pg_catalog.pg_class t ON t.oid = refobjid AND t.relkind IN ('r', 'v') AND deptype = "   \
    "'n'"                                                                                          \
    " JOIN pg_catalog.pg_namespace vs ON vs.oid = v.relnamespace"                                  \
    " JOIN pg_catalog.pg_namespace ts ON ts.oid = t.relnamespace"                                  \
    " AND pg_catalog.pg_has_role(t.relowner, 'USAGE')"

static const char view_tables_query[] = VIEW_USES FROM_VIEW_USES;
static const char view_columns_query[] =
    VIEW_USES ", attname AS column_name" FROM_VIEW_USES
              " JOIN pg_catalog.pg_attribute ON attrelid = t.oid AND attnum = refobjsubid";

static const char parameters_query[] =
    "SELECT catalog AS specific_catalog, s.nspname AS specific_schema,"
    " (proname || '_' || p.oid)::name AS specific_name, place::int AS ordinal_position,"
    " CASE proargmodes[place] WHEN 'o' THEN 'OUT' WHEN 't' THEN 'OUT' WHEN 'b' THEN 'INOUT'"
    "  ELSE 'IN' END::varchar AS parameter_mode, 'NO'::varchar AS is_result,"
    " 'NO'::varchar AS as_locator, NULLIF(proargnames[place], '')::name AS parameter_name,"
    " CASE WHEN typcategory = 'A' THEN 'ARRAY' WHEN ts.nspname <> 'pg_catalog' THEN 'USER-DEFINED'"
    "  ELSE pg_catalog.format_type(t.oid, NULL) END::varchar AS data_type,"
    " n AS character_maximum_length, n AS character_octet_length, id AS character_set_catalog,"
    " id AS character_set_schema, id AS character_set_name, id AS collation_catalog,"
    " id AS collation_schema, id AS collation_name, n AS numeric_precision,"
    " n AS numeric_precision_radix, n AS numeric_scale, n AS datetime_precision,"
    " NULL::varchar AS interval_type, n AS interval_precision, catalog AS udt_catalog,"
    " ts.nspname AS udt_schema, typname AS udt_name, id AS scope_catalog, id AS scope_schema,"
    " id AS scope_name, n AS maximum_cardinality, place::text::name AS dtd_identifier,"
    " CASE WHEN pg_catalog.pg_has_role(proowner, 'USAGE') THEN"
    "  pg_catalog.pg_get_function_arg_default(p.oid, place::int) END::varchar AS parameter_default"
    " FROM pg_catalog.current_database() catalog, (SELECT NULL::int, NULL::name) blank (n, id),"
    " pg_catalog.pg_proc p JOIN pg_catalog.pg_namespace s ON s.oid = pronamespace,"
    " pg_catalog.unnest(COALESCE(proallargtypes, proargtypes::oid[])) WITH ORDINALITY a (type, "
    "place)"
    " JOIN pg_catalog.pg_type t ON t.oid = a.type"
    " JOIN pg_catalog.pg_namespace ts ON ts.oid = typnamespace"
    " WHERE pg_catalog.pg_has_role(proowner, 'USAGE')"
    " OR pg_catalog.has_function_privilege(p.oid, 'EXECUTE')";

const SystemRelation survey_relations[] = {
    {12126, SCHEMA_PG_CATALOG, "pg_timezone_names", zone_columns, read_zones},
    {12266, SCHEMA_PG_CATALOG, "pg_stat_database", .query_text = database_statistics_query},
    {13334, SCHEMA_INFORMATION, "parameters", .query_text = parameters_query},
    {13468, SCHEMA_INFORMATION, "view_column_usage", .query_text = view_columns_query},
    {13478, SCHEMA_INFORMATION, "view_table_usage", .query_text = view_tables_query},
    {0},
};
