-- PL/pgSQL: raising errors, catching them, and their context.
CREATE TABLE account (id int PRIMARY KEY, balance int CHECK (balance >= 0));
INSERT INTO account VALUES (1, 10);

-- A handler undoes its block's writes and settings, but not its assignments.
DO $$
DECLARE step int := 0;
BEGIN
  INSERT INTO account VALUES (2, 20);
  BEGIN
    step := 1;
    SET LOCAL DateStyle = 'German';
    INSERT INTO account VALUES (3, 30);
    CREATE TABLE undone ();
    INSERT INTO account VALUES (1, 0);
  EXCEPTION
    WHEN division_by_zero OR SQLSTATE '22003' THEN RAISE NOTICE 'wrong handler';
    WHEN integrity_constraint_violation THEN RAISE NOTICE '% % %', step, SQLSTATE, SQLERRM;
  END;
  RAISE NOTICE '% %', current_setting('DateStyle'), to_regclass('undone');
END $$;
SELECT * FROM account;

CREATE FUNCTION withdraw(amount int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE rest int;
BEGIN
  UPDATE account SET balance = balance - amount WHERE id = 1 RETURNING balance INTO rest;
  RETURN rest;
END $$;
CREATE FUNCTION try_withdraw(amount int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE message text; name text; relation text; context text;
BEGIN
  RETURN withdraw(amount);
EXCEPTION WHEN OTHERS THEN
  GET STACKED DIAGNOSTICS message = MESSAGE_TEXT, name = CONSTRAINT_NAME, relation = TABLE_NAME,
                          context = PG_EXCEPTION_CONTEXT;
  RAISE NOTICE '%', context;
  RETURN concat_ws(' | ', message, name, relation);
END $$;
SELECT try_withdraw(amount) FROM (VALUES (4), (7), (6)) AS v (amount);
DO $$ BEGIN PERFORM withdraw(1); END $$;

-- An error that is raised again keeps the place where it first happened.
DO $$
BEGIN
  BEGIN
    BEGIN
      PERFORM withdraw(1);
    EXCEPTION WHEN no_data_found THEN NULL;
    END;
  EXCEPTION WHEN check_violation THEN
    BEGIN RAISE 'inner'; EXCEPTION WHEN OTHERS THEN RAISE NOTICE '%', SQLERRM; END;
    RAISE;
  END;
END $$;

DO $$ BEGIN RAISE WARNING 'a % and a %', NULL::int, ARRAY[1] USING HINT = 'Look.'; END $$;
DO $$ BEGIN RAISE division_by_zero; END $$;
DO $$ BEGIN RAISE USING ERRCODE = 'unique_violation', MESSAGE = 'taken', DETAIL = 1 + 1; END $$;
DO $$ BEGIN RAISE 'mine' USING ERRCODE = 'AB123'; EXCEPTION WHEN SQLSTATE 'AB000' THEN RAISE NOTICE '%', SQLSTATE; END $$;
DO $$ BEGIN RAISE 'one' USING MESSAGE = 'two'; END $$;
DO $$ BEGIN RAISE; END $$;
DO $$ BEGIN NULL; EXCEPTION WHEN no_such_thing THEN NULL; END $$;
DO $$ BEGIN ASSERT 1 = 1; ASSERT NULL, 'is ' || 'null'; EXCEPTION WHEN OTHERS THEN NULL; END $$;
DO $$ DECLARE stack text; BEGIN GET DIAGNOSTICS stack = PG_CONTEXT; RAISE NOTICE '%', stack; END $$;

-- A caught error leaves the enclosing transaction, its loop and its deferred checks as they were.
CREATE TABLE entry (account int REFERENCES account DEFERRABLE INITIALLY DEFERRED);
BEGIN;
SAVEPOINT outside;
DO $$
DECLARE r record;
BEGIN
  FOR r IN SELECT id FROM account ORDER BY id LOOP
    BEGIN
      INSERT INTO entry VALUES (r.id * r.id);
      PERFORM 1 / (2 - r.id);
    EXCEPTION WHEN division_by_zero THEN RAISE NOTICE 'skipped %', r.id;
    END;
  END LOOP;
END $$;
RELEASE outside;
COMMIT;
SELECT * FROM entry;

-- Without end.
\set VERBOSITY terse
CREATE FUNCTION forever(n int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN forever(n + 1); END';
SELECT forever(0);
DO $$ BEGIN PERFORM forever(0); EXCEPTION WHEN statement_too_complex THEN RAISE NOTICE 'caught'; END $$;
SET statement_timeout = '20ms';
DO $$ BEGIN LOOP BEGIN LOOP END LOOP; EXCEPTION WHEN OTHERS THEN NULL; END; END LOOP; END $$;
RESET statement_timeout;
