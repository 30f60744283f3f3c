-- Arrays that are filled or changed one element at a time.
CREATE FUNCTION squares(n int, OUT a bigint[]) LANGUAGE plpgsql AS $$
BEGIN
  FOR i IN 1..n LOOP a[i] := i::bigint * i; END LOOP;
END $$;
SELECT squares(0), squares(1), squares(5);
SELECT cardinality(a), a[100000] FROM squares(100000) a;
-- Every way of reading sees the newest elements.
CREATE TABLE kept (a text[]);
CREATE PROCEDURE add_two(INOUT a text[]) LANGUAGE plpgsql AS $$
BEGIN a := a || 'p'::text; a := array_append(a, 'q'); END $$;
DO $$
DECLARE
  a text[] := '[0:0]={zero}'; b text[]; word text;
  c CURSOR FOR SELECT a;
BEGIN
  a[1] := 'one'; a[2] := NULL; a := a || ''::text;
  INSERT INTO kept VALUES (a);
  a[4] := a[1] || '!'; a[5] := 'five'; a[cardinality(a)] := a[5];
  b := a; b[7] := 'b only'; a[7] := 'a only';
  RAISE NOTICE '% %', a, b;
  a[8] := 'cursor'; OPEN c; a[9] := 'late'; a[0] := 'ZERO';
  FETCH c INTO b;
  RAISE NOTICE '%', b;
  a := '{x}'; a[2] := 'y';
  CALL add_two(a);
  a[5] := 'z';
  EXECUTE 'INSERT INTO kept VALUES ($1)' USING a;
  b[8] := 'command';
  CREATE TABLE made AS SELECT b;
  a[6] := 'last';
  FOREACH word IN ARRAY a LOOP a[6] := 'LAST'; a := a || word; END LOOP;
  b := a || 'other'::text;
  RAISE NOTICE '% %', a, b;
END $$;
TABLE kept;
TABLE made;
-- A whole new value replaces them, and so does entering the block again.
DO $$
DECLARE a int[] := '{1}';
BEGIN
  a[2] := 2; SELECT '{7}' INTO a; a[2] := 8;
  RAISE NOTICE '%', a;
  a[3] := 9; a := NULL; a[5] := 5;
  RAISE NOTICE '%', a;
  FOR i IN 1..2 LOOP
    DECLARE b int[] := '{0}'; BEGIN b[2] := i; RAISE NOTICE '%', b; b[3] := i; END;
  END LOOP;
END $$;
-- Other sizes, gaps, nulls and errors.
DO $$
DECLARE a int[] := '{1}'; s varchar(2)[] := '{a}'; m int[] := '{{1,2},{3,4}}';
BEGIN
  a[2] := 2; a[1] := NULL; a[3] := 3; a[5] := 5; a[6] := 6; a[-1] := -1; a[1] := '11'; a[2] := 2.6;
  BEGIN a[7] := 7; a[8] := 1 / (a[7] - 7); EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', SQLERRM, a; END;
  BEGIN a[NULL] := 1; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '%', SQLERRM; END;
  BEGIN s[2] := 'bb'; s[3] := 'ccc'; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', SQLERRM, s; END;
  BEGIN s := s || 'ddd'::varchar; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', SQLERRM, s; END;
  BEGIN m[1] := 0; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '%', SQLERRM; END;
  a := '[2147483646:2147483646]={1}';
  BEGIN a[2147483647] := 2; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', SQLSTATE, a; END;
END $$;
DO $$
DECLARE a text[];
BEGIN
  FOR i IN REVERSE 3..1 LOOP a[i] := repeat('x', i); END LOOP;
  a[-2] := 'low'; a[6] := 'high'; a[-3] := NULL; a[8] := NULL; a[0] := 'gap'; a[3] := '';
  RAISE NOTICE '%', a;
END $$;
-- The caller's array is not the function's to change.
CREATE FUNCTION zeroed(a int[]) RETURNS SETOF int[] LANGUAGE plpgsql AS $$
BEGIN a[1] := 0; RETURN NEXT a; a[2] := 0; a[3] := 0; RETURN NEXT a; END $$;
CREATE TABLE pair AS SELECT ARRAY[1, 2] AS a;
SELECT a, zeroed(a) FROM pair;
