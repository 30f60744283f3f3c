-- Constraint triggers, which may wait for the commit.
CREATE TABLE entry (batch int, amount int, note text);
CREATE FUNCTION require_balance() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE 'checking %', NEW;
    IF (SELECT sum(amount) FROM entry WHERE batch = NEW.batch) <> 0 THEN
        RAISE check_violation USING MESSAGE = 'batch ' || NEW.batch || ' is not balanced';
    END IF;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER balanced AFTER INSERT ON entry DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN (NEW.amount <> 0) EXECUTE FUNCTION require_balance();
\set VERBOSITY terse

-- It sees the row as it was written, and the table as it is at the end.
BEGIN;
INSERT INTO entry VALUES (1, 5, 'first'), (1, 0, 'not checked');
INSERT INTO entry VALUES (1, -5, 'second');
UPDATE entry SET note = 'changed';
COMMIT;
INSERT INTO entry VALUES (2, 5);
SELECT count(*) FROM entry;

-- SET CONSTRAINTS fires it, and a rollback makes it pending again.
BEGIN;
INSERT INTO entry VALUES (3, 5), (3, -5);
SAVEPOINT s;
SET CONSTRAINTS balanced IMMEDIATE;
INSERT INTO entry VALUES (4, 5);
ROLLBACK TO s;
INSERT INTO entry VALUES (5, 5);
ROLLBACK TO s;
COMMIT;

-- An exception block takes its events with it.
DO $$
BEGIN
    INSERT INTO entry VALUES (6, 1);
    BEGIN
        INSERT INTO entry VALUES (7, 1);
        RAISE division_by_zero;
    EXCEPTION WHEN division_by_zero THEN
        INSERT INTO entry VALUES (6, -1);
    END;
END $$;

-- Pending events pin the table, but not the trigger.
BEGIN;
INSERT INTO entry VALUES (8, 5);
SAVEPOINT s;
TRUNCATE entry;
ROLLBACK TO s;
ALTER TABLE entry DROP note;
ROLLBACK TO s;
DROP TRIGGER balanced ON entry;
COMMIT;

-- A deferred trigger may defer more, and may fire the rest itself.
CREATE TABLE chain (n int);
CREATE FUNCTION extend() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE 'link % at depth %', NEW.n, pg_trigger_depth();
    IF NEW.n % 10 < 2 THEN INSERT INTO chain VALUES (NEW.n + 1); END IF;
    IF NEW.n = 30 THEN SET CONSTRAINTS ALL IMMEDIATE; END IF;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER extend AFTER INSERT ON chain INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION extend();
INSERT INTO chain VALUES (10), (20);
INSERT INTO chain VALUES (30);

CREATE CONSTRAINT TRIGGER prompt AFTER DELETE ON chain FOR EACH ROW EXECUTE FUNCTION extend();
BEGIN;
SET CONSTRAINTS prompt DEFERRED;
ROLLBACK;

-- A trigger that is dropped in the midst of a statement does not fire.
CREATE FUNCTION drop_it() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN DROP TRIGGER extend ON chain; RETURN NEW; END';
CREATE TRIGGER drop_it BEFORE INSERT ON chain FOR EACH ROW EXECUTE FUNCTION drop_it();
INSERT INTO chain VALUES (50);
