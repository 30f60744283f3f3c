-- Functions and views that describe the session.
SELECT set_config('app.user', 'ann', false), current_setting('app.user');
BEGIN;
SELECT set_config('lock_timeout', '2000', true);
SELECT setting, unit, vartype, source, reset_val FROM pg_settings WHERE name = 'lock_timeout';
COMMIT;
SELECT current_setting('lock_timeout'), current_setting('app.missing', true) IS NULL AS missing;
SELECT set_config(NULL, 'x', false);
SELECT enumvals FROM pg_settings WHERE name = 'bytea_output';

CREATE SCHEMA first;
SET search_path = missing, first, public;
SELECT current_schema, current_schemas(false), current_schemas(true);
SET search_path = '';
SELECT current_schema() IS NULL AS none;
RESET search_path;
SELECT current_user = session_user AND user = current_role AS same_role,
       current_catalog = current_database() AS same_database,
       version() LIKE 'PostgreSQL 15.%' AS version, pg_is_in_recovery(),
       pg_postmaster_start_time() BETWEEN '2020-01-01' AND now() AS started;
SELECT pg_typeof(1), pg_typeof(1.5), pg_typeof(NULL::text[]), pg_typeof('x'), pg_typeof(user);

CREATE TABLE t (n int);
BEGIN;
SELECT txid_current_if_assigned();
INSERT INTO t VALUES (1);
SELECT txid_current() = txid_current_if_assigned() AS assigned,
       xmin::text = pg_current_xact_id()::text AS wrote FROM t;
COMMIT;

SELECT pg_sleep(0), pg_sleep(-1), pg_sleep_for('1 ms'), pg_sleep_until('2000-01-01');
SET statement_timeout = '20ms';
SELECT pg_sleep(3600);
RESET statement_timeout;
SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(3600);
SELECT pg_cancel_backend(-5), pg_blocking_pids(pg_backend_pid()), pg_blocking_pids(0);

SELECT state, wait_event, query, backend_type FROM pg_stat_activity WHERE pid = pg_backend_pid();
PREPARE p (int, text) AS SELECT $1, $2;
SELECT name, statement, parameter_types, from_sql FROM pg_prepared_statements;
BEGIN;
DECLARE c NO SCROLL CURSOR WITH HOLD FOR SELECT 1;
SELECT name, statement, is_holdable, is_binary, is_scrollable FROM pg_cursors;
COMMIT;
