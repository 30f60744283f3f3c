-- Triggers as objects: what CREATE TRIGGER takes, what the catalogs show, and what depends on what.
CREATE TABLE t (id int PRIMARY KEY, a int, b text, twice int GENERATED ALWAYS AS (a * 2) STORED);
CREATE TABLE other (id int);
CREATE VIEW v AS SELECT id, a FROM t;
CREATE SEQUENCE s;
CREATE FUNCTION is_big(n int) RETURNS bool LANGUAGE sql AS 'SELECT n > 9';
\set run 'EXECUTE FUNCTION suppress_redundant_updates_trigger()'

-- The built-in function.
CREATE TRIGGER quiet BEFORE UPDATE ON t FOR EACH ROW :run;
INSERT INTO t VALUES (1, 1, 'x'), (2, 2, NULL);
UPDATE t SET a = 2 RETURNING *;
SELECT suppress_redundant_updates_trigger();
CREATE TRIGGER misplaced BEFORE INSERT ON other FOR EACH ROW :run;
INSERT INTO other VALUES (1);
DROP TRIGGER misplaced ON other;

-- Every clause is kept, and printed back.
CREATE TRIGGER "Two Words" AFTER UPDATE OF b, a OR DELETE OR INSERT ON t
    EXECUTE PROCEDURE suppress_redundant_updates_trigger(1, 'it''s', word, 2.5, '');
CREATE TRIGGER changed AFTER UPDATE ON t FOR EACH ROW WHEN (OLD.* IS DISTINCT FROM NEW.*) :run;
CREATE TRIGGER grew BEFORE UPDATE ON t FOR ROW WHEN (is_big(NEW.a) AND OLD.b <> 'x') :run;
CREATE TRIGGER sets AFTER UPDATE ON t REFERENCING NEW TABLE n OLD TABLE AS "Old" :run;
CREATE TRIGGER emptied BEFORE TRUNCATE ON t WHEN (pg_trigger_depth() = 0) :run;
CREATE CONSTRAINT TRIGGER late AFTER DELETE ON t FROM other INITIALLY DEFERRED FOR EACH ROW :run;
CREATE TRIGGER instead INSTEAD OF INSERT OR UPDATE ON v FOR EACH ROW :run;
CREATE TRIGGER around AFTER DELETE ON v :run;
COMMENT ON TRIGGER late ON t IS 'checked at the commit';
ALTER TABLE t DISABLE TRIGGER changed, ENABLE REPLICA TRIGGER grew, ENABLE ALWAYS TRIGGER sets;
\d t
\d v
\dd
SELECT pg_get_triggerdef(oid) FROM pg_trigger ORDER BY tgname;
SELECT tgname, tgrelid::regclass, tgtype, tgenabled, tgconstrrelid::regclass, tgconstraint <> 0,
       tgdeferrable, tginitdeferred, tgnargs, tgattr, tgargs, tgoldtable, tgnewtable
FROM pg_trigger ORDER BY tgname;
SELECT conname, contype, condeferred, pg_get_constraintdef(oid) FROM pg_constraint
WHERE conrelid = 't'::regclass ORDER BY 1;
SELECT relname, relhastriggers FROM pg_class WHERE relname IN ('t', 'v', 's') ORDER BY 1;
SELECT trigger_name, event_manipulation, event_object_table, action_order, action_condition,
       action_orientation, action_timing, action_reference_old_table
FROM information_schema.triggers ORDER BY 1, 2;
SELECT trigger_name, event_object_column FROM information_schema.triggered_update_columns ORDER BY 2;
SELECT constraint_name FROM information_schema.table_constraints WHERE constraint_name = 'late';

-- What is refused.
CREATE TRIGGER quiet BEFORE UPDATE ON t :run;
CREATE OR REPLACE TRIGGER late AFTER DELETE ON t :run;
CREATE TRIGGER x BEFORE UPDATE ON missing :run;
CREATE TRIGGER x BEFORE UPDATE ON pg_class :run;
CREATE TRIGGER x BEFORE UPDATE ON s :run;
CREATE TRIGGER x BEFORE UPDATE ON t EXECUTE FUNCTION missing();
CREATE TRIGGER x BEFORE UPDATE ON t EXECUTE FUNCTION now();
CREATE TRIGGER x BEFORE UPDATE OF c ON t :run;
CREATE TRIGGER x BEFORE UPDATE OF a, a ON t :run;
CREATE TRIGGER x BEFORE TRUNCATE ON t FOR EACH ROW :run;
CREATE TRIGGER x INSTEAD OF INSERT ON t FOR EACH ROW :run;
CREATE TRIGGER x BEFORE INSERT ON v FOR EACH ROW :run;
CREATE TRIGGER x BEFORE TRUNCATE ON v :run;
CREATE TRIGGER x INSTEAD OF INSERT ON v :run;
CREATE TRIGGER x INSTEAD OF UPDATE OF a ON v FOR EACH ROW :run;
CREATE TRIGGER x INSTEAD OF UPDATE ON v FOR EACH ROW WHEN (true) :run;
CREATE TRIGGER x AFTER INSERT ON v REFERENCING NEW TABLE n :run;
CREATE TRIGGER x BEFORE INSERT ON t REFERENCING NEW TABLE n :run;
CREATE TRIGGER x AFTER INSERT ON t REFERENCING OLD TABLE o :run;
CREATE TRIGGER x AFTER DELETE ON t REFERENCING NEW TABLE n :run;
CREATE TRIGGER x AFTER INSERT OR UPDATE ON t REFERENCING NEW TABLE n :run;
CREATE TRIGGER x AFTER UPDATE OF a ON t REFERENCING NEW TABLE n :run;
CREATE TRIGGER x AFTER UPDATE ON t REFERENCING NEW TABLE n OLD TABLE n :run;
CREATE TRIGGER x AFTER UPDATE ON t WHEN (NEW.a > 0) :run;
CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW WHEN (OLD.a > 0) :run;
CREATE TRIGGER x AFTER DELETE ON t FOR EACH ROW WHEN (NEW.a > 0) :run;
CREATE TRIGGER x BEFORE UPDATE ON t FOR EACH ROW WHEN (NEW.twice > 0) :run;
CREATE TRIGGER x AFTER UPDATE ON t FOR EACH ROW WHEN (a > 0) :run;
CREATE TRIGGER x AFTER UPDATE ON t FOR EACH ROW WHEN (NEW.a) :run;
CREATE TRIGGER x AFTER UPDATE ON t FOR EACH ROW WHEN (EXISTS (SELECT)) :run;
CREATE TRIGGER x AFTER UPDATE ON t FOR EACH ROW WHEN (count(*) > 0) :run;
ALTER TABLE t DISABLE TRIGGER x;
ALTER TRIGGER x ON t RENAME TO y;
ALTER TRIGGER quiet ON t RENAME TO grew;
DROP TRIGGER x ON t;
DROP TRIGGER IF EXISTS x ON t;
DROP TRIGGER IF EXISTS x ON public.missing;

-- Renaming reaches the condition, and replacing keeps the comment.
ALTER TABLE t RENAME b TO note;
ALTER FUNCTION is_big RENAME TO is_large;
ALTER TRIGGER grew ON t RENAME TO grown;
COMMENT ON TRIGGER quiet ON t IS 'kept';
CREATE OR REPLACE TRIGGER quiet BEFORE UPDATE OF id ON t FOR EACH ROW :run;
SELECT pg_get_triggerdef(oid, true), obj_description(oid, 'pg_trigger') FROM pg_trigger
WHERE tgname IN ('grown', 'quiet', 'Two Words') ORDER BY tgname;

-- Dependencies. A whole row depends on no column.
ALTER TABLE t ALTER note TYPE varchar(9);
ALTER TABLE t DROP note;
ALTER TABLE t DROP CONSTRAINT late;
DROP FUNCTION is_large;
BEGIN;
ALTER TABLE t DROP twice, ADD extra int;
ALTER TABLE t DROP note CASCADE;
DROP TABLE other;
DROP VIEW v;
SELECT pg_get_triggerdef(oid, true) FROM pg_trigger ORDER BY tgname;
DROP TABLE t;
SELECT count(*) FROM pg_trigger;
ROLLBACK;
SELECT count(*) FROM pg_trigger;

-- The privilege is enough to create a trigger, and only the owner may change one.
CREATE ROLE trigger_maker;
SET ROLE trigger_maker;
CREATE TRIGGER mine BEFORE UPDATE ON t FOR EACH ROW :run;
SELECT count(*) FROM information_schema.triggers;
RESET ROLE;
GRANT TRIGGER ON t TO trigger_maker;
SET ROLE trigger_maker;
CREATE TRIGGER mine BEFORE UPDATE ON t FOR EACH ROW :run;
ALTER TRIGGER mine ON t RENAME TO ours;
ALTER TABLE t DISABLE TRIGGER mine;
RESET ROLE;
DROP OWNED BY trigger_maker;
DROP ROLE trigger_maker;
