-- Procedures, CALL, and the end of a transaction inside one.
CREATE TABLE log (n int UNIQUE);

CREATE PROCEDURE note(n int DEFAULT 0) LANGUAGE sql AS 'INSERT INTO log VALUES (n)';
CREATE PROCEDURE swap(INOUT a int, INOUT b int, OUT total bigint) LANGUAGE plpgsql AS $$
BEGIN SELECT b, a, a + b INTO a, b, total; END $$;
CREATE PROCEDURE half(n int, OUT result numeric) LANGUAGE sql AS 'SELECT n * 0.5';
CALL note();
CALL swap(1, b => 2, total => NULL);
CALL half(3, NULL);
DO $$ DECLARE x int := 1; y int := 2; z bigint; BEGIN CALL swap(x, y, z); RAISE NOTICE '% % %', x, y, z; END $$;
DO $$ DECLARE y int; z bigint; BEGIN CALL swap(1, y, z); END $$;
SELECT note(1);
CALL abs(1);
CALL nothing(1);
CALL note((SELECT 1));
\df
\sf swap
CREATE OR REPLACE FUNCTION note(n int DEFAULT 0) RETURNS void LANGUAGE sql AS '';
CREATE PROCEDURE strictly() STRICT LANGUAGE sql AS '';
DROP FUNCTION note(int);
ALTER PROCEDURE half(int, OUT numeric) RENAME TO halve;
DROP PROCEDURE halve(int, numeric);

-- What has been committed stays, and a loop over rows goes on.
CREATE PROCEDURE batches(last int) LANGUAGE plpgsql AS $$
DECLARE r record;
BEGIN
  FOR r IN SELECT i FROM generate_series(1, last) i LOOP
    CALL note(r.i);
    IF r.i % 2 = 0 THEN COMMIT; ELSE ROLLBACK; END IF;
  END LOOP;
  CALL note(100);
  CALL note(2);
END $$;
DO $$ BEGIN CALL batches(4); END $$;
SELECT * FROM log ORDER BY n;
DO $$
DECLARE all_rows CURSOR FOR SELECT n FROM log ORDER BY n;
BEGIN
  FOR r IN all_rows LOOP UPDATE log SET n = n + 10 WHERE n = r.n; COMMIT; END LOOP;
  SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
  COMMIT AND CHAIN;
  RAISE NOTICE '%', current_setting('transaction_isolation');
END $$;
SELECT * FROM log ORDER BY n;

-- Where a transaction cannot end.
CREATE PROCEDURE finish() LANGUAGE plpgsql AS 'BEGIN COMMIT; END';
CREATE FUNCTION finish_inside() RETURNS void LANGUAGE plpgsql AS 'BEGIN CALL finish(); END';
BEGIN;
CALL finish();
ROLLBACK;
SELECT finish_inside();
DO $$ BEGIN EXECUTE 'CALL finish()'; END $$;
DO $$ BEGIN EXECUTE 'COMMIT'; END $$;
DO $$ BEGIN SAVEPOINT s; END $$;
DO $$ BEGIN COMMIT; EXCEPTION WHEN division_by_zero THEN NULL; END $$;
ALTER PROCEDURE finish SET DateStyle = 'German';
CALL finish();
DO LANGUAGE sql 'SELECT 1';

-- Commands in a function in SQL.
CREATE FUNCTION start_over() RETURNS void LANGUAGE sql AS 'TRUNCATE log; CALL note(7); CREATE TABLE other ()';
SELECT start_over();
SELECT *, to_regclass('other') FROM log;
SELECT start_over() FROM log;

-- Who may call.
CREATE ROLE procedures_caller;
CREATE FUNCTION peek() RETURNS text SECURITY DEFINER LANGUAGE plpgsql AS $$
BEGIN RETURN (SELECT max(n) FROM log); END $$;
REVOKE EXECUTE ON FUNCTION peek FROM PUBLIC;
REVOKE ALL ON ALL PROCEDURES IN SCHEMA public FROM PUBLIC;
SET ROLE procedures_caller;
SELECT peek();
CALL note(8);
RESET ROLE;
GRANT EXECUTE ON ROUTINE peek() TO procedures_caller;
GRANT SELECT ON FUNCTION peek() TO procedures_caller;
GRANT EXECUTE ON PROCEDURE peek() TO procedures_caller;
SELECT proacl FROM pg_proc WHERE proname = 'peek';
SET ROLE procedures_caller;
SELECT peek(), current_user, has_function_privilege('peek()', 'EXECUTE') AS may_peek,
       has_function_privilege('note(int)', 'EXECUTE') AS may_note;
RESET ROLE;
DROP ROLE procedures_caller;
DROP OWNED BY procedures_caller;
DROP ROLE procedures_caller;
ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
CREATE FUNCTION private() RETURNS int LANGUAGE sql RETURN 1;
SELECT proacl FROM pg_proc WHERE proname = 'private';
SELECT defaclobjtype, defaclacl FROM pg_default_acl;
