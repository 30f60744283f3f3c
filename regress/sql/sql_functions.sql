-- Functions in LANGUAGE sql.
CREATE TYPE mood AS ENUM ('sad', 'ok');
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE item (id serial PRIMARY KEY, name text, price numeric(6, 2));

-- Overloading, by built-in types and the user's.
CREATE FUNCTION kind(int) RETURNS text LANGUAGE sql AS $$SELECT 'int ' || $1$$;
CREATE FUNCTION kind(text) RETURNS text LANGUAGE sql AS $$SELECT 'text ' || $1$$;
CREATE FUNCTION kind(m mood) RETURNS text LANGUAGE sql AS $$SELECT 'mood ' || m$$;
CREATE FUNCTION kind(p pair) RETURNS text LANGUAGE sql AS $$SELECT p.b || (p).a$$;
CREATE FUNCTION kind(positive) RETURNS text LANGUAGE sql AS $$SELECT 'positive'$$;
SELECT kind(1), kind('a'), kind('ok'::mood), kind((1, 'x')::pair), kind(2::positive);
SELECT kind(1.5);
CREATE FUNCTION kind(int) RETURNS text LANGUAGE sql AS $$SELECT ''$$;
CREATE FUNCTION lower(int) RETURNS int LANGUAGE sql RETURN $1 - 1;
SELECT lower(5), lower('AB');

-- Names, defaults and VARIADIC.
CREATE FUNCTION greet(who text, word text DEFAULT 'hello', times int = 1) RETURNS text
  LANGUAGE sql IMMUTABLE STRICT AS $$SELECT repeat(word || ' ', greet.times) || who$$;
SELECT greet('a'), greet('a', 'hi'), greet('a', times => 2), greet(times := 0, who => 'b'),
  greet(NULL) IS NULL AS strict;
SELECT greet(who => 'a', 'b');
SELECT greet('a', nobody => 1);
CREATE FUNCTION greet(who text) RETURNS text LANGUAGE sql AS 'SELECT who';
SELECT greet('a');
DROP FUNCTION greet;
DROP FUNCTION greet(text);
CREATE FUNCTION total(VARIADIC n numeric[]) RETURNS numeric LANGUAGE sql
  AS 'SELECT sum(x) FROM unnest(n) x';
SELECT total(1), total(1, 2.5, 3, 4, 5, 6, 7, 8, 9, 10), total(VARIADIC ARRAY[4, 5]);

-- Results.
CREATE FUNCTION divide(a int, b int, OUT quotient int, OUT remainder bigint) LANGUAGE sql
  AS 'SELECT a / b, a % b';
SELECT divide(7, 2), (divide(7, 2)).remainder, d.* FROM divide(9, 4) d;
CREATE FUNCTION bump(INOUT n int) LANGUAGE sql AS 'SELECT n + 1.4';
SELECT * FROM bump(1);
CREATE FUNCTION upto(n int) RETURNS SETOF int LANGUAGE sql AS 'SELECT generate_series(1, n)';
SELECT n, upto(n) FROM upto(2) n;
CREATE FUNCTION squares(n int) RETURNS TABLE (root int, square bigint) LANGUAGE sql
  AS 'SELECT i, i * i FROM upto(n) i';
SELECT * FROM upto(2) n, squares(n) WITH ORDINALITY;
SELECT squares(2);
CREATE FUNCTION pairs() RETURNS SETOF pair LANGUAGE sql AS $$VALUES (1, 'a'), (2, 'b')$$;
CREATE FUNCTION one_pair() RETURNS pair LANGUAGE sql AS $$SELECT (3, 'c')::pair$$;
CREATE FUNCTION loose() RETURNS record LANGUAGE sql AS $$SELECT 1, 'a'$$;
SELECT * FROM pairs(), one_pair() o, loose() AS l (x int, y text);
SELECT loose();
CREATE FUNCTION checked(n int) RETURNS positive LANGUAGE sql AS 'SELECT 1; SELECT n';
SELECT checked(0);

-- Writes, and what each volatility sees.
CREATE FUNCTION add_item(name text, price numeric) RETURNS int LANGUAGE sql AS $$
  DELETE FROM item WHERE item.name = add_item.name;
  INSERT INTO item (name, price) VALUES (name, price) RETURNING id
$$;
CREATE FUNCTION items(below numeric) RETURNS SETOF item STABLE LANGUAGE sql
  AS 'SELECT * FROM item WHERE price < below ORDER BY id';
CREATE FUNCTION count_then() RETURNS bigint STABLE LANGUAGE sql AS 'SELECT count(*) FROM item';
CREATE FUNCTION count_now() RETURNS bigint VOLATILE LANGUAGE sql AS 'SELECT count(*) FROM item';
SELECT add_item('n' || i, i), count_then(), count_now() FROM upto(3) i;
SELECT * FROM items(3);
CREATE FUNCTION raise_prices() RETURNS numeric LANGUAGE sql
  AS 'UPDATE item SET price = price + 1 RETURNING price';
SELECT raise_prices();
CREATE FUNCTION clear() RETURNS void LANGUAGE sql AS 'DELETE FROM item';
BEGIN;
SELECT clear();
SELECT count_then();
ROLLBACK;
SELECT sum(price) FROM item;
BEGIN READ ONLY;
SELECT clear();
ROLLBACK;
ALTER FUNCTION clear() STABLE;
SELECT clear();
SELECT add_item('dear', 1e9);

-- A statement cannot write a row that a function has written since the statement began.
CREATE TABLE tally (id int PRIMARY KEY, n int);
INSERT INTO tally VALUES (1, 0), (2, 0);
CREATE FUNCTION touch(which int) RETURNS int LANGUAGE sql
  AS 'UPDATE tally SET n = n + 1 WHERE id = which RETURNING n';
UPDATE tally SET n = touch(id);
DELETE FROM tally WHERE touch(id) > 0;
INSERT INTO tally VALUES (1, 0) ON CONFLICT (id) DO UPDATE SET n = touch(1);
UPDATE tally SET n = touch(2) * 10 WHERE id = 1;

-- A table's row as the result.
CREATE FUNCTION tallies() RETURNS SETOF tally LANGUAGE sql AS 'SELECT t FROM tally t ORDER BY id';
CREATE VIEW tallied AS SELECT (tallies()).n;
ALTER TABLE tally RENAME n TO times;
SELECT * FROM tallied;
SELECT * FROM tallies();

-- Recursion.
CREATE FUNCTION fact(n int) RETURNS numeric LANGUAGE sql IMMUTABLE
  AS 'SELECT CASE WHEN n = 0 THEN 1 ELSE n * fact(n - 1) END';
SELECT fact(20);
CREATE FUNCTION endless(n int) RETURNS int LANGUAGE sql AS 'SELECT 1; SELECT endless(n + 1)';
\set VERBOSITY sqlstate
SELECT endless(1);
\set VERBOSITY default

-- Settings and rights.
CREATE SCHEMA vault;
CREATE TABLE vault.secret AS SELECT 42 AS n;
CREATE FUNCTION peek() RETURNS text LANGUAGE sql SECURITY DEFINER SET search_path = vault, public
  AS $$SELECT n || ' ' || (current_user = session_user) FROM secret$$;
CREATE ROLE function_caller;
CREATE FUNCTION vault.hidden() RETURNS int LANGUAGE sql AS 'SELECT 1; SELECT 2';
CREATE VIEW shown AS SELECT vault.hidden();
CREATE TABLE filled (n int DEFAULT vault.hidden());
GRANT ALL ON shown, filled TO function_caller;
SET ROLE function_caller;
SELECT vault.hidden();
SELECT * FROM shown;
INSERT INTO filled DEFAULT VALUES RETURNING n;
SELECT peek(), current_user, current_setting('search_path');
DROP FUNCTION peek();
RESET ROLE;
DROP VIEW shown;
DROP TABLE filled;
DROP ROLE function_caller;

-- Mistakes in a definition.
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELECT nothing';
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS $$SELECT 1 +$$;
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELECT true';
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELECT 1, 2';
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS '';
CREATE FUNCTION bad() RETURNS pair LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION bad(a int, a int) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION bad(a int = 1, b int) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION bad(OUT a int) RETURNS text LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION bad(VARIADIC a int) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION bad() RETURNS int AS 'SELECT 1';
CREATE OR REPLACE FUNCTION kind(int) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE OR REPLACE FUNCTION kind(x mood) RETURNS text LANGUAGE sql AS $$SELECT ''$$;
SET check_function_bodies = off;
CREATE FUNCTION later() RETURNS int LANGUAGE sql AS 'SELECT n FROM not_yet';
RESET check_function_bodies;
CREATE TABLE not_yet AS SELECT 7 AS n;
SELECT later();

-- What calls a function follows it.
CREATE VIEW greeting AS SELECT greet(name, times => 2) AS g, count(*) FROM item
  GROUP BY greet(name, times => 2);
CREATE TABLE note (words text DEFAULT greet('you') CHECK (greet(words) <> 'hello no'));
PREPARE kind_of_one AS SELECT kind(1);
EXECUTE kind_of_one;
CREATE OR REPLACE FUNCTION kind(int) RETURNS text LANGUAGE sql AS $$SELECT 'replaced'$$;
EXECUTE kind_of_one;
ALTER FUNCTION greet RENAME TO salute;
CREATE OR REPLACE FUNCTION salute(who text, word text DEFAULT 'hello', times int = 1) RETURNS text
  LANGUAGE sql IMMUTABLE STRICT AS $$SELECT repeat(word || ' ', times) || who$$;
ALTER FUNCTION salute(text, text, int) SET SCHEMA vault;
SELECT pg_get_viewdef('greeting');
SELECT * FROM greeting ORDER BY 1;
INSERT INTO note DEFAULT VALUES RETURNING *;
INSERT INTO note VALUES ('no');
COMMENT ON FUNCTION vault.salute IS 'is polite';
SELECT obj_description('vault.salute'::regproc, 'pg_proc'), 'kind(mood)'::regprocedure;
\df
\sf vault.salute
\sf peek
SELECT proname, pronargs, pronargdefaults, proargmodes, proargnames, proconfig, provolatile
  FROM pg_proc WHERE proname IN ('divide', 'peek', 'salute', 'squares', 'total') ORDER BY 1;
DROP FUNCTION vault.salute;
DROP FUNCTION vault.salute CASCADE;
DROP TYPE mood;
DROP TABLE item CASCADE;
DROP FUNCTION missing(int, text);
DROP FUNCTION missing;
DROP FUNCTION IF EXISTS missing(int, text), missing, missing(nothing), nowhere.missing();
DROP PROCEDURE IF EXISTS missing();
DROP TRIGGER IF EXISTS missing ON note;
DROP TRIGGER IF EXISTS missing ON nothing;
DROP TRIGGER missing ON note;
