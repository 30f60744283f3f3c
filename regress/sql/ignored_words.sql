-- Each of these has a word that could be passed over, and must not be.
\set VERBOSITY sqlstate
CREATE TABLE t (a int PRIMARY KEY, b text UNIQUE);
-- Qualifiers.
SELECT 'a' COLLATE missing."C";
SELECT 'a' COLLATE pg_catalog."C";
CREATE TABLE u (b text COLLATE missing."C");
CREATE TABLE u (b text COLLATE public."C");
CREATE INDEX ON t (a missing.int4_ops);
CREATE INDEX ON t (a public.int4_ops);
CREATE INDEX ON t (a pg_catalog.int4_ops);
SELECT a FROM t ORDER BY a USING OPERATOR(missing.<);
SELECT a FROM t ORDER BY a USING OPERATOR(public.<);
SELECT a FROM t ORDER BY a USING OPERATOR(pg_catalog.<);
SELECT elsewhere.public.t.a FROM t;
SELECT elsewhere.public.t.* FROM t;
SELECT elsewhere.pg_catalog.abs(1);
SELECT :"DBNAME".public.t.a, :"DBNAME".pg_catalog.abs(1) FROM t;
-- ON CONFLICT.
INSERT INTO t VALUES (1) ON CONFLICT (a missing_ops) DO NOTHING;
INSERT INTO t VALUES (1) ON CONFLICT (b COLLATE missing) DO NOTHING;
INSERT INTO t VALUES (1) ON CONFLICT (b text_ops) DO NOTHING;
-- A cast that is written as a call.
SELECT text(DISTINCT 1);
SELECT text(1) OVER ();
SELECT text(1) FILTER (WHERE true);
-- Named arguments of a built-in function.
SELECT make_interval(days => 1, 2);
SELECT make_interval(days => 1, days => 2);
SELECT make_interval(1, days => 2);
-- Column definitions.
SELECT * FROM unnest(ARRAY[1], ARRAY[2]) AS u (a int, b int);
SELECT * FROM json_to_record('{"a": 1}') AS r (a int, a int);
