-- t.f is f(t), and f(t) is t.f.
CREATE TABLE person (id int, first text, last text);
INSERT INTO person VALUES (1, 'Ada', 'King'), (2, 'Alan', NULL);
CREATE FUNCTION whole(person, between_them text DEFAULT ' ') RETURNS text LANGUAGE sql STABLE
  AS $$ SELECT concat_ws($2, $1.first, $1.last) $$;
CREATE FUNCTION parts(p person) RETURNS SETOF text LANGUAGE sql AS 'VALUES (p.first), (p.last)';
SELECT p.whole, (p).whole, (p).whole.upper, first(p), p.to_jsonb FROM person p ORDER BY p.whole;
SELECT person.parts FROM person WHERE person.whole = 'Ada King';
SELECT p.count, (SELECT p.count) AS outer_count FROM person p;
SELECT n.abs, (n).text FROM generate_series(-1, 0) n;
CREATE VIEW named AS SELECT p.whole, last(p) FROM person p;
TABLE named;
-- Where there are both, the notation decides.
CREATE FUNCTION id(person) RETURNS int LANGUAGE sql AS 'SELECT 0';
SELECT p.id, (p).id, id(p) FROM person p;
\set VERBOSITY sqlstate
DROP FUNCTION whole;
SELECT p.lower FROM person p;
SELECT (p).lower FROM person p;
SELECT (1).lower;
SELECT first(DISTINCT p) FROM person p;
SELECT public.first(p) FROM person p;
UPDATE person SET first.upper = 'x';
