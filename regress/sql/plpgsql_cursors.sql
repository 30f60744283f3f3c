-- PL/pgSQL: cursors.
CREATE TABLE task (id int PRIMARY KEY, done boolean DEFAULT false);
INSERT INTO task SELECT generate_series(1, 5);

DO $$
DECLARE
  part CURSOR (low int, high int) FOR SELECT id FROM task WHERE id BETWEEN low AND high ORDER BY id;
  free refcursor; n int; r record; moved int;
BEGIN
  FOR t IN part(high := 3, low := 2) LOOP RAISE NOTICE 'loop %', t.id; END LOOP;
  OPEN part(4, 9);
  LOOP FETCH part INTO n; EXIT WHEN NOT FOUND; RAISE NOTICE 'fetch %', n; END LOOP;
  CLOSE part;
  n := 1;
  OPEN free SCROLL FOR SELECT * FROM task WHERE id > n ORDER BY id;
  n := 4;
  FETCH LAST FROM free INTO r;
  RAISE NOTICE '%', r;
  FETCH RELATIVE -(n - 2) FROM free INTO r;
  MOVE BACKWARD ALL IN free;
  GET DIAGNOSTICS moved = ROW_COUNT;
  RAISE NOTICE '% % %', r, moved, free;
  CLOSE free;
  OPEN free FOR EXECUTE 'SELECT id FROM task WHERE id > $1 FOR UPDATE' USING 3;
  FETCH free INTO n;
  UPDATE task SET done = true WHERE CURRENT OF free;
END $$;
SELECT id FROM task WHERE done;

-- A cursor outlives the function that opened it, and even its definition.
CREATE FUNCTION open_tasks(name refcursor, above int) RETURNS refcursor LANGUAGE plpgsql AS $$
BEGIN OPEN name FOR SELECT id FROM task WHERE id > above AND NOT done ORDER BY id; RETURN name; END $$;
BEGIN;
SELECT open_tasks('mine', 1);
FETCH 1 FROM mine;
DROP FUNCTION open_tasks;
FETCH ALL FROM mine;
ROLLBACK;

-- A handler closes the cursors of its block, and one that failed stays failed.
DO $$
DECLARE outer_one refcursor := 'outer'; inner_one refcursor := 'inner'; n int;
BEGIN
  OPEN outer_one FOR SELECT 1 / (2 - i) FROM generate_series(1, 3) i;
  BEGIN
    OPEN inner_one FOR SELECT 1;
    LOOP FETCH outer_one INTO n; END LOOP;
  EXCEPTION WHEN division_by_zero THEN
    RAISE NOTICE '%', (SELECT array_agg(name) FROM pg_cursors);
  END;
  FETCH outer_one INTO n;
END $$;

DO $$ DECLARE c refcursor; BEGIN CLOSE c; END $$;
DO $$ DECLARE c CURSOR FOR SELECT 1; BEGIN OPEN c; OPEN c; END $$;
DO $$ DECLARE c CURSOR (a int) FOR SELECT a; BEGIN OPEN c(1, 2); END $$;
DO $$ DECLARE c refcursor; BEGIN OPEN c FOR DELETE FROM task; END $$;
