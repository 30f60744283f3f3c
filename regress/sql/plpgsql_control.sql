-- PL/pgSQL: variables, branches, loops, results, and mistakes in a body.
CREATE TABLE item (id int PRIMARY KEY, name varchar(5), price numeric(6,2));
INSERT INTO item VALUES (1, 'pen', 1.5), (2, 'ink', 12), (3, 'desk', 120);

CREATE FUNCTION factorial_of(n int) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
  IF n < 0 THEN RETURN NULL; ELSIF n = 0 THEN RETURN 1; END IF;
  RETURN $1 * factorial_of(n - 1);
END $$;
SELECT factorial_of(20), factorial_of(-1), factorial_of(NULL);

-- Declarations, scopes and conversions.
DO $$
<<top>>
DECLARE
  count CONSTANT int := 3;
  price item.price%TYPE := 1.005;
  same price%TYPE DEFAULT '2.349';
  whole item%ROWTYPE;
  other ALIAS FOR whole;
  flag boolean := 'yes'::text;
  number int NOT NULL := 2.6;
BEGIN
  other.name := 'cup';
  DECLARE count text := 'inner ' || count;
  BEGIN RAISE NOTICE '% / %', count, top.count; END;
  RAISE NOTICE '% % % % % 100%%', price, same, whole, flag, number;
  number := NULL;
END $$;
DO $$ DECLARE short varchar(2); long text := 'long'; BEGIN short := long; END $$;
DO $$
DECLARE relation pg_class%ROWTYPE; name pg_class.relname%TYPE := 'item';
BEGIN
  SELECT * INTO relation FROM pg_class WHERE relname = name;
  RAISE NOTICE '%', relation.relnatts;
END $$;
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
DO $$ DECLARE p positive := 1; BEGIN p := p - 1; END $$;
DO $$ DECLARE n int := 1 / 0; BEGIN END $$;

-- Parts of arrays, records and documents.
DO $$
DECLARE
  numbers int[]; items item[]; one item; document jsonb := '{}'; anything record;
BEGIN
  FOR i IN 1..3 LOOP numbers[i] := i * i; END LOOP;
  numbers[2:3] := ARRAY[7, 8];
  numbers[4] := '9'::text;
  items[1].name := 'mug';
  one := (4, 'lamp', 9.999);
  document['a']['b'] := to_jsonb(one.price);
  SELECT 1 AS id, ARRAY['x'] AS tags INTO anything;
  anything.tags[2] := 'y';
  anything.id := anything.id + 1;
  RAISE NOTICE '% % % % %', numbers, items, one, document, row_to_json(anything);
  INSERT INTO item VALUES (one.*);
  SELECT 'changed' AS id INTO anything;
  RAISE NOTICE '%', anything.id;
  RAISE NOTICE '%', anything.tags;
END $$;
DO $$
DECLARE words text[] := '[0:2]={one,NULL,three}';
BEGIN
  words[0] := 'longer'; words[1] := 'two'; words[3] := NULL; words := words || 'five'::text;
  RAISE NOTICE '%', words;
  words[0] := NULL; words[2] := '';
  RAISE NOTICE '%', words;
END $$;
DO $$ DECLARE r record; BEGIN RAISE NOTICE '%', r IS NULL; RAISE NOTICE '%', r.id; END $$;

-- Loops.
DO $$
DECLARE
  seen text := ''; n int := 0; r record; a int; b text; line int[];
BEGIN
  FOR i IN REVERSE 10..1 BY 4 LOOP seen := seen || i || ' '; END LOOP;
  FOR i IN 2147483646..2147483647 LOOP n := n + 1; END LOOP;
  WHILE n < 5 LOOP n := n + 1; CONTINUE WHEN n = 4; seen := seen || 'w' || n; END LOOP;
  <<rows>> FOR r IN SELECT * FROM item WHERE id < n ORDER BY id LOOP
    n := 0;
    LOOP
      CONTINUE rows WHEN r.id = 1;
      EXIT rows WHEN r.id = 3;
      seen := seen || ' ' || r.name;
      EXIT;
    END LOOP;
  END LOOP rows;
  RAISE NOTICE '% found %, last %', seen, FOUND, r;
  FOR a, b IN EXECUTE 'SELECT id, name FROM item WHERE id > $1' USING 3 LOOP
    RAISE NOTICE '% %', a, b;
  END LOOP;
  FOR r IN UPDATE item SET price = price + 1 WHERE id < 3 RETURNING price LOOP EXIT; END LOOP;
  RAISE NOTICE '%', (SELECT array_agg(price ORDER BY id) FROM item);
  FOREACH line SLICE 1 IN ARRAY ARRAY[[1, 2], [3, 4]] LOOP
    FOREACH a IN ARRAY line LOOP RAISE NOTICE '% of %', a, line; END LOOP;
  END LOOP;
  FOREACH a, b IN ARRAY ARRAY[(1, 'x'::text)] LOOP RAISE NOTICE '% %', a, b; END LOOP;
  <<early>> BEGIN EXIT early; RAISE 'not reached'; END;
END $$;
DO $$ BEGIN FOR i IN 1..NULL LOOP END LOOP; END $$;
DO $$ DECLARE i int; BEGIN FOREACH i IN ARRAY 1 LOOP END LOOP; END $$;

-- An expression that is evaluated again sees the array as it is then.
DO $$
DECLARE members int[] := ARRAY(SELECT generate_series(1, 20));
BEGIN
  FOR i IN 1..2 LOOP RAISE NOTICE '%', 21 = ANY (members); members := members || 21; END LOOP;
END $$;

CREATE FUNCTION size_of(n int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  CASE n WHEN 1, 2 THEN RETURN 'small'; WHEN 3 THEN RETURN 'medium'; ELSE NULL; END CASE;
  CASE WHEN n > 100 THEN RETURN 'huge'; WHEN n > 3 THEN NULL; END CASE;
END $$;
SELECT size_of(2), size_of(3), size_of(101);
SELECT size_of(0);
SELECT size_of(4);

-- INTO, FOUND and ROW_COUNT.
DO $$
DECLARE n int := 7; label text; total bigint;
BEGIN
  SELECT id, name INTO n, label FROM item WHERE false;
  RAISE NOTICE '% % %', n, label, FOUND;
  SELECT name, id FROM item ORDER BY id INTO label, n;
  UPDATE item SET price = price WHERE id > n;
  GET DIAGNOSTICS total = ROW_COUNT;
  RAISE NOTICE '% % % %', n, label, FOUND, total;
  PERFORM FROM item WHERE id = 99;
  EXECUTE format('CREATE TEMP TABLE %I AS SELECT 1 AS x; SELECT x + $1 FROM %1$I', 'a b') INTO n USING 4;
  RAISE NOTICE '% %', n, FOUND;
  CREATE TEMP TABLE cheap AS SELECT * FROM item WHERE price < n;
  GET DIAGNOSTICS total = ROW_COUNT;
  SHOW DateStyle INTO label;
  RAISE NOTICE '% %', total, label;
END $$;
DO $$ DECLARE n int; BEGIN SELECT id INTO STRICT n FROM item; END $$;
DO $$ DECLARE n int; BEGIN EXECUTE 'SELECT 1 WHERE false' INTO STRICT n; END $$;
DO $$ DECLARE n int; BEGIN DELETE FROM item RETURNING id INTO n; END $$;
DO $$ BEGIN SELECT 1; END $$;
DO $$ BEGIN EXECUTE NULL; END $$;
DO $$ BEGIN EXECUTE 'SELECT nothing FROM item'; END $$;
DO $$ BEGIN VACUUM item; END $$;
DO $$ DECLARE r record; BEGIN FOR r IN SELECT * FROM item LOOP DROP TABLE item; END LOOP; END $$;

-- A name that is both a variable's and a column's.
DO $$ DECLARE id int := 2; BEGIN PERFORM FROM item WHERE id = 1; END $$;
DO $$
#variable_conflict use_column
DECLARE id int := 2; BEGIN RAISE NOTICE '%', (SELECT min(id) FROM item); END $$;
DO $$
#variable_conflict use_variable
DECLARE id int := 2; BEGIN RAISE NOTICE '%', (SELECT min(id) FROM item); END $$;

-- Results.
CREATE FUNCTION divide(a int, b int DEFAULT 2, OUT quotient int, OUT remainder int)
LANGUAGE plpgsql AS 'BEGIN quotient := a / b; remainder := a % b; END';
SELECT *, divide(b => 4, a => 9) FROM divide(7);
CREATE FUNCTION dear(above numeric) RETURNS SETOF item LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN QUERY SELECT * FROM item WHERE price > above ORDER BY id;
  IF NOT FOUND THEN RETURN NEXT (0, 'none'::varchar(5), 0::numeric(6,2)); RETURN; END IF;
  RETURN QUERY EXECUTE 'SELECT * FROM item WHERE id = $1' USING 1;
END $$;
SELECT * FROM dear(100) UNION ALL SELECT * FROM dear(1000);
CREATE FUNCTION squares(VARIADIC numbers int[]) RETURNS TABLE (n int, square int)
LANGUAGE plpgsql AS 'BEGIN FOREACH n IN ARRAY numbers LOOP square := n * n; RETURN NEXT; END LOOP; END';
SELECT * FROM squares(2, 3);
CREATE FUNCTION wrong() RETURNS TABLE (n int) LANGUAGE plpgsql AS 'BEGIN RETURN QUERY SELECT count(*); END';
SELECT * FROM wrong();
CREATE FUNCTION pair(r record) RETURNS record LANGUAGE plpgsql AS 'BEGIN RETURN (r.id, r.name::text); END';
SELECT p.* FROM item, pair(item) AS p(a int, b text) WHERE id = 1;
SELECT * FROM item, pair(item) AS p(a text, b text);
CREATE FUNCTION twice(x anyelement, OUT one anyelement, OUT two anyarray) LANGUAGE plpgsql AS $$
DECLARE copy x%TYPE := x; BEGIN one := copy; two := ARRAY[x, x]; END $$;
SELECT * FROM twice(1), twice('a'::text) AS t;
CREATE FUNCTION largest(VARIADIC anyarray) RETURNS anyelement LANGUAGE sql AS 'SELECT max(x) FROM unnest($1) x';
SELECT largest(1, 5, 2), largest('b'::text, 'a');
CREATE FUNCTION either(a anyelement, b anyelement DEFAULT NULL) RETURNS anyelement
LANGUAGE plpgsql AS 'BEGIN $0 := coalesce(b, a); RETURN $0; END';
SELECT either(1), either(1.5, 2.5), pg_get_function_arguments('either'::regproc);
CREATE FUNCTION undetermined(int) RETURNS anyelement LANGUAGE plpgsql AS 'BEGIN END';
CREATE FUNCTION no_writing() RETURNS void STABLE LANGUAGE plpgsql AS 'BEGIN DELETE FROM item; END';
SELECT no_writing();

-- Volatility decides whether a function sees what its caller has written so far.
CREATE FUNCTION fresh() RETURNS bigint LANGUAGE plpgsql AS 'BEGIN RETURN count(*) FROM item; END';
CREATE FUNCTION steady() RETURNS bigint STABLE LANGUAGE plpgsql AS 'BEGIN RETURN count(*) FROM item; END';
INSERT INTO item SELECT 10 + i, fresh() || '/' || steady() FROM generate_series(1, 2) i RETURNING name;

-- A body follows the tables that it names.
CREATE FUNCTION first_item() RETURNS text LANGUAGE plpgsql AS $$
DECLARE r item; BEGIN SELECT * INTO r FROM item WHERE id = 1; RETURN r; END $$;
SELECT first_item();
ALTER TABLE item DROP COLUMN name, ADD COLUMN sold boolean DEFAULT false;
SELECT first_item();

-- Mistakes are found at CREATE.
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN 1 +* ; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN UPDATE item SET = 1; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN IF true RETURN 1; END IF; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN x := 1; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ DECLARE x nothing; BEGIN END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ DECLARE x int; x int; BEGIN END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ DECLARE x CONSTANT int := 1; BEGIN x := 2; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN EXIT; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN NEXT 1; END $$;
CREATE FUNCTION bad() RETURNS void LANGUAGE plpgsql AS $$ BEGIN RETURN 1; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RAISE '% %', 1; END $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ <<a>> BEGIN END b $$;
CREATE FUNCTION bad() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN 1; $$;

-- A body also follows the attributes of its parameters.
CREATE TYPE spec AS (tries int);
CREATE FUNCTION tries(s spec) RETURNS text LANGUAGE plpgsql AS $$ BEGIN RETURN pg_typeof(s.tries); END $$;
SELECT tries('(1)');
ALTER TYPE spec ALTER ATTRIBUTE tries TYPE text;
SELECT tries('(many)');
