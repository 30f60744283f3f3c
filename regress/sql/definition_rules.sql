-- Rules that several commands must agree on.
CREATE SCHEMA other;
-- A function's grants follow it to its new owner, who must be able to create it there.
CREATE ROLE rules_first;
CREATE ROLE rules_second ROLE rules_first;
CREATE FUNCTION other.f() RETURNS int LANGUAGE sql AS 'SELECT 1';
REVOKE EXECUTE ON FUNCTION other.f FROM PUBLIC;
ALTER FUNCTION other.f OWNER TO rules_first;
SELECT proacl FROM pg_proc WHERE proname = 'f';
GRANT USAGE ON SCHEMA other TO rules_first;
SET ROLE rules_first;
SELECT other.f();
ALTER FUNCTION other.f OWNER TO rules_second;
RESET ROLE;
DROP OWNED BY rules_first;
DROP ROLE rules_first, rules_second;
-- A domain takes its base's default once, when it is created.
CREATE DOMAIN base AS int;
CREATE DOMAIN earlier AS base;
ALTER DOMAIN base SET DEFAULT 5;
CREATE DOMAIN later AS base;
CREATE DOMAIN cleared AS base;
ALTER DOMAIN cleared DROP DEFAULT;
CREATE TABLE defaults (id int, a earlier, b later, c cleared);
INSERT INTO defaults (id) VALUES (1);
COPY defaults (id) FROM STDIN WHERE a IS NULL AND b = 5 AND c IS NULL;
2
\.
ALTER TABLE defaults ADD d earlier, ADD e later, ADD f cleared;
TABLE defaults;
ALTER DOMAIN base RENAME CONSTRAINT missing TO found;
-- A composite type's name is a relation's too.
CREATE SEQUENCE counter;
CREATE TYPE counter AS (n int);
CREATE TYPE pair AS (a int, b int);
ALTER TYPE pair RENAME TO counter;
CREATE SEQUENCE other.pair;
ALTER TYPE pair SET SCHEMA other;
ALTER SEQUENCE other.pair SET SCHEMA public;
CREATE TABLE numbered (id int GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME pair));
CREATE TYPE t_pkey AS (n int);
CREATE TABLE t (a int PRIMARY KEY, b text CONSTRAINT filled CHECK (b <> ''));
-- An index's columns are named as a select list's are.
CREATE INDEX ON t ((CASE WHEN a > 0 THEN 0 ELSE a END));
CREATE INDEX ON t (((a + 1)::text::varchar));
CREATE INDEX ON t (((CASE WHEN a > 0 THEN 1 END)::text));
CREATE INDEX ON t ((a + 1));
SELECT indexname FROM pg_indexes WHERE tablename = 't' ORDER BY 1;
ALTER INDEX t_pkey1 RENAME TO filled;
-- An index that only names a table is not one of its own.
CREATE INDEX naming ON t (b) WHERE a::oid <> 'defaults'::regclass;
SELECT relhasindex, pg_indexes_size(oid) FROM pg_class WHERE relname = 'defaults';
-- Arguments are printed as they would be written.
CREATE TRIGGER quiet BEFORE UPDATE ON t FOR EACH ROW
    EXECUTE FUNCTION suppress_redundant_updates_trigger('a\b', 'it''s');
SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgname = 'quiet';
CREATE POLICY reading ON t FOR SELECT USING (true);
ALTER POLICY reading ON t WITH CHECK (true);
(SELECT a FROM t FOR SHARE) UNION SELECT 2;
CREATE MATERIALIZED VIEW kept AS SELECT 1 AS n;
SELECT pg_relation_is_publishable('kept'), pg_relation_is_publishable('t');
-- Hints are checked, though they change nothing.
CREATE VIEW guarded WITH (security_barrier = t, security_invoker = 'of') AS SELECT a FROM t;
ALTER TABLE t SET (autovacuum_enabled = f);
ALTER TABLE t SET (autovacuum_enabled = o);
VACUUM (INDEX_CLEANUP auto, PARALLEL 2) t;
VACUUM (INDEX_CLEANUP sometimes) t;
VACUUM (PARALLEL many) t;
VACUUM (PARALLEL -1) t;
VACUUM (PARALLEL) t;
VACUUM (VERBOSE maybe) t;
CREATE INDEX hashed ON t USING hash (a);
ALTER TABLE t CLUSTER ON hashed;
ALTER TABLE t CLUSTER ON naming;
ALTER TABLE t CLUSTER ON t_pkey1;
