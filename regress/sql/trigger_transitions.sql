-- Transition tables: all the rows that a statement changed.
CREATE TABLE t (id int PRIMARY KEY, gone int, word text);
ALTER TABLE t DROP gone;
CREATE FUNCTION show_new() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % new: %', TG_TABLE_NAME, TG_OP, (SELECT array_agg(n ORDER BY id) FROM added n);
    RETURN NULL;
END $$;
CREATE FUNCTION show_old() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE rows text;
BEGIN
    EXECUTE 'SELECT array_agg(o ORDER BY id) FROM removed o' INTO rows;
    RAISE NOTICE '% % old: %', TG_TABLE_NAME, TG_OP, rows;
    RETURN NULL;
END $$;
CREATE TRIGGER i AFTER INSERT ON t REFERENCING NEW TABLE added EXECUTE FUNCTION show_new();
CREATE TRIGGER u1 AFTER UPDATE ON t REFERENCING OLD TABLE removed EXECUTE FUNCTION show_old();
CREATE TRIGGER u2 AFTER UPDATE ON t REFERENCING NEW TABLE added EXECUTE FUNCTION show_new();
CREATE TRIGGER d AFTER DELETE ON t REFERENCING OLD TABLE removed EXECUTE FUNCTION show_old();
INSERT INTO t VALUES (1, 'a'), (2, 'b');
UPDATE t SET word = upper(word);
DELETE FROM t WHERE false;
INSERT INTO t VALUES (2, 'c'), (3, 'd') ON CONFLICT (id) DO UPDATE SET word = excluded.word;
MERGE INTO t USING (VALUES (1), (2), (4)) s(k) ON id = k
WHEN MATCHED AND k = 1 THEN DELETE
WHEN MATCHED THEN UPDATE SET word = 'e'
WHEN NOT MATCHED THEN INSERT VALUES (k);
WITH first AS (INSERT INTO t VALUES (5)) INSERT INTO t VALUES (6);
COPY t FROM STDIN;
7	f
\.

-- The same function on another table, for each row, and under a cascade.
CREATE TABLE node (id int PRIMARY KEY, parent int REFERENCES node ON DELETE CASCADE,
                   owner int REFERENCES t ON DELETE CASCADE);
CREATE TRIGGER i AFTER INSERT ON node REFERENCING NEW TABLE added
    FOR EACH ROW WHEN (NEW.id < 3) EXECUTE FUNCTION show_new();
CREATE TRIGGER d AFTER DELETE ON node REFERENCING OLD TABLE removed EXECUTE FUNCTION show_old();
INSERT INTO node VALUES (1, NULL, 2), (2, NULL, 3), (3, 1, NULL), (4, 3, NULL), (5, 4, NULL);
DELETE FROM t WHERE id < 4;

-- The names hide tables, and only in the trigger's own function.
CREATE TABLE added (id int);
INSERT INTO added VALUES (100);
CREATE FUNCTION in_sql() RETURNS bigint LANGUAGE sql AS 'SELECT sum(id) FROM added';
CREATE FUNCTION in_plpgsql() RETURNS bigint LANGUAGE plpgsql
    AS 'BEGIN RETURN (SELECT sum(id) FROM added); END';
CREATE TABLE other (id int);
CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '%: % % % % %', TG_NAME, in_sql(), in_plpgsql(), (SELECT sum(id) FROM public.added),
        (SELECT sum(a.id) FROM added a JOIN added USING (id)),
        (WITH added AS (SELECT 7 AS id) SELECT id FROM added);
    RETURN NULL;
END $$;
CREATE TRIGGER a AFTER INSERT ON other REFERENCING NEW TABLE added EXECUTE FUNCTION look();
CREATE TRIGGER b AFTER INSERT ON other EXECUTE FUNCTION look();
INSERT INTO other VALUES (1), (2);

-- They can be copied from, and not changed.
CREATE FUNCTION run() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN EXECUTE TG_ARGV[0]; RETURN NULL; END';
\set VERBOSITY terse
CREATE TRIGGER d AFTER DELETE ON other REFERENCING OLD TABLE removed
    EXECUTE FUNCTION run('INSERT INTO added SELECT * FROM removed');
DELETE FROM other;
SELECT * FROM added ORDER BY id;
CREATE OR REPLACE TRIGGER d AFTER DELETE ON other REFERENCING OLD TABLE added
    EXECUTE FUNCTION run('DELETE FROM added');
\set VERBOSITY sqlstate
DELETE FROM other;
SELECT count(*) FROM added;
