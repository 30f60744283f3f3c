-- What the functions and triggers in migrations lean on.
CREATE EXTENSION moddatetime;
CREATE TABLE note (id int, gone int, tags text[], changed timestamptz, local timestamp);
ALTER TABLE note DROP gone;
CREATE TRIGGER a BEFORE UPDATE ON note FOR EACH ROW EXECUTE FUNCTION moddatetime(changed);
CREATE TRIGGER b BEFORE UPDATE ON note FOR EACH ROW EXECUTE FUNCTION moddatetime(local);
INSERT INTO note VALUES (1, '{a,b}');
UPDATE note SET id = 2 RETURNING id, changed = now() AS changed, local = localtimestamp AS local;
CREATE OR REPLACE TRIGGER b BEFORE UPDATE ON note FOR EACH ROW EXECUTE FUNCTION moddatetime(id);
UPDATE note SET id = 3;
CREATE OR REPLACE TRIGGER b BEFORE UPDATE ON note FOR EACH ROW EXECUTE FUNCTION moddatetime(gone);
UPDATE note SET id = 3;
CREATE OR REPLACE TRIGGER b BEFORE INSERT ON note FOR EACH ROW EXECUTE FUNCTION moddatetime(local);
INSERT INTO note VALUES (3);
DROP EXTENSION moddatetime CASCADE;
-- An audit trigger sees the client's statement, with this run's literals.
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql
  AS $$ BEGIN RAISE NOTICE '%', current_query(); RETURN NULL; END $$;
CREATE TRIGGER tell AFTER UPDATE ON note EXECUTE FUNCTION tell();
UPDATE note SET id = 4;
UPDATE note SET id = 5;
UPDATE note SET id = 6;
UPDATE note SET id = 7;
DO 'BEGIN UPDATE note SET id = 8; END';
-- Generators of ids take values apart.
SELECT int2send(-2::int2), int4send(1), int8send(258), textsend('a'), boolsend(true), float8send(1),
  uuid_send('00010203-0405-0607-0809-0a0b0c0d0e0f'), timestamptz_send('2000-01-01 00:00:01Z');
-- A wrapper makes a function fit for an index.
CREATE FUNCTION joined(text[], int) RETURNS text LANGUAGE sql IMMUTABLE
  AS $$ SELECT concat_ws(':', array_to_string($1, ' '), $2) $$;
CREATE UNIQUE INDEX ON note (joined(tags, id));
INSERT INTO note VALUES (8, '{"a b"}');
INSERT INTO note VALUES (8, '{"a b"}'), (9, '{c}') ON CONFLICT (joined(tags, id)) DO NOTHING;
SELECT id FROM note WHERE joined(tags, id) = 'c:9';
-- A json column has no equality, but rows that differ before it can be compared.
CREATE TABLE doc (version int, body json);
CREATE TRIGGER tell AFTER UPDATE ON doc FOR EACH ROW WHEN (OLD.* IS DISTINCT FROM NEW.*)
  EXECUTE FUNCTION tell();
INSERT INTO doc VALUES (1, '{}');
UPDATE doc SET version = 2;
UPDATE doc SET version = 2;
-- Old scripts quote their bodies.
CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT ''a'' + nope';
DO 'BEGIN RAISE ''a''''b''; selec 1; END';
DO $x$BEGIN RAISE 'a''b'; selec 1; END$x$;
DO $$ BEGIN EXECUTE $e$DO 'BEGIN RAISE ''a''; selec 1; END'$e$; END $$;
DO $$ BEGIN DO 'BEGIN RAISE ''a''; selec 1; END'; END $$;
-- Test data that repeats.
SET seed = 0.5;
SELECT random() AS first \gset
SELECT setseed(0.5);
SELECT random() = :first AS repeats;
SHOW seed;
SET seed = 2;
RESET seed;
-- COPY counts the rows that a view's trigger skips.
CREATE VIEW sink AS SELECT 1 AS n;
CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER skip INSTEAD OF INSERT ON sink FOR EACH ROW EXECUTE FUNCTION skip();
COPY sink FROM STDIN;
1
2
\.
\echo :ROW_COUNT
-- A trigger may write to the table that is being truncated, but not change it.
CREATE TABLE doomed (n int);
CREATE FUNCTION run() RETURNS trigger LANGUAGE plpgsql
  AS 'BEGIN EXECUTE TG_ARGV[0]; RETURN NULL; END';
CREATE TRIGGER run BEFORE TRUNCATE ON doomed EXECUTE FUNCTION run('INSERT INTO doomed VALUES (1)');
TRUNCATE doomed;
\set VERBOSITY sqlstate
CREATE OR REPLACE TRIGGER run BEFORE TRUNCATE ON doomed EXECUTE FUNCTION run('ALTER TABLE doomed ADD m int');
TRUNCATE doomed;
CREATE OR REPLACE TRIGGER run BEFORE TRUNCATE ON doomed EXECUTE FUNCTION run('DROP TABLE doomed');
TRUNCATE doomed;
TABLE doomed;
-- Rows that were loaded with foreign keys off are checked afterwards.
CREATE TABLE author (id int PRIMARY KEY);
CREATE TABLE book (author int REFERENCES author);
ALTER TABLE book DISABLE TRIGGER ALL;
INSERT INTO book VALUES (1);
ALTER TABLE book ENABLE TRIGGER ALL;
CREATE PROCEDURE check_keys() LANGUAGE plpgsql AS $$
DECLARE key record;
BEGIN
  FOR key IN SELECT conname, conrelid::regclass FROM pg_constraint WHERE contype = 'f' LOOP
    EXECUTE format('UPDATE pg_catalog.pg_constraint SET convalidated = false WHERE conname = %1$L;
                    ALTER TABLE %2$s VALIDATE CONSTRAINT %1$I', key.conname, key.conrelid);
  END LOOP;
END $$;
CALL check_keys();
SELECT convalidated FROM pg_constraint WHERE contype = 'f';
INSERT INTO author VALUES (1);
CALL check_keys();
UPDATE pg_constraint c SET convalidated = false WHERE c.conrelid = 'book'::regclass;
\echo :ROW_COUNT
SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f';
PREPARE doubt(name) AS UPDATE pg_constraint SET convalidated = false WHERE conname = $1;
EXECUTE doubt('book_author_fkey');
UPDATE pg_constraint SET convalidated = (ROW()).*;
UPDATE pg_constraint SET convalidated = 1;
UPDATE pg_constraint SET convalidated = true WHERE contype = 'f';
BEGIN READ ONLY;
UPDATE pg_constraint SET convalidated = false WHERE contype = 'f';
ROLLBACK;
BEGIN;
CREATE ROLE idioms_visitor;
SET ROLE idioms_visitor;
UPDATE pg_constraint SET convalidated = false WHERE contype = 'f';
ROLLBACK;
