-- INSTEAD OF triggers, and statement triggers on views.
CREATE FUNCTION say() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % % % on %: % -> %', TG_NAME, TG_WHEN, TG_LEVEL, TG_OP, TG_TABLE_NAME, OLD, NEW;
    IF TG_OP = 'DELETE' THEN RETURN OLD; END IF;
    RETURN NEW;
END $$;
CREATE TABLE team (id int PRIMARY KEY, title text);
CREATE TABLE person (id serial PRIMARY KEY, name text, team int REFERENCES team);
INSERT INTO team VALUES (1, 'red'), (2, 'blue');
CREATE VIEW member AS SELECT person.id, name, title FROM person JOIN team ON team.id = team;
CREATE FUNCTION write_member() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE team_id int := (SELECT id FROM team WHERE title = NEW.title);
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM person WHERE id = OLD.id;
        RETURN OLD;
    ELSIF team_id IS NULL THEN
        RETURN NULL;
    ELSIF TG_OP = 'INSERT' THEN
        INSERT INTO person (name, team) VALUES (NEW.name, team_id) RETURNING id INTO NEW.id;
    ELSE
        UPDATE person SET name = NEW.name, team = team_id WHERE id = OLD.id;
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER a INSTEAD OF INSERT OR UPDATE OR DELETE ON member
    FOR EACH ROW EXECUTE FUNCTION write_member();
CREATE TRIGGER b INSTEAD OF INSERT OR UPDATE OR DELETE ON member FOR EACH ROW EXECUTE FUNCTION say();
CREATE TRIGGER bs BEFORE INSERT OR UPDATE OF name OR DELETE ON member EXECUTE FUNCTION say();
CREATE TRIGGER "as" AFTER INSERT OR UPDATE OR DELETE ON member EXECUTE FUNCTION say();
\set QUIET off
INSERT INTO member (name, title) VALUES ('ann', 'red'), ('bo', 'none'), ('cy', 'blue') RETURNING *;
UPDATE member SET title = 'blue' WHERE name = 'ann' RETURNING member;
UPDATE member m SET name = m.name || v.n FROM (VALUES (2, 'x')) v(id, n) WHERE v.id = m.id
RETURNING m.*, v.n;
WITH gone AS (DELETE FROM member WHERE id = 1 RETURNING name) SELECT * FROM gone;
COPY member (name, title) FROM STDIN;
di	red
\.
\set QUIET on
SELECT * FROM member ORDER BY id;
SELECT is_insertable_into, is_trigger_insertable_into, is_trigger_updatable, is_trigger_deletable
FROM information_schema.views WHERE table_name = 'member';
SELECT pg_relation_is_updatable('member'::regclass, true),
       pg_relation_is_updatable('member'::regclass, false);
\set VERBOSITY sqlstate
INSERT INTO member VALUES (1) ON CONFLICT (id) DO NOTHING;
MERGE INTO member USING team ON false WHEN NOT MATCHED THEN INSERT VALUES (1);
UPDATE member SET name = 'x' RETURNING xmin;
\set VERBOSITY default

-- The view's own defaults apply, and so do its privileges.
ALTER VIEW member ALTER title SET DEFAULT 'red';
INSERT INTO member (name) VALUES ('flo');
CREATE ROLE view_writer;
GRANT INSERT ON member TO view_writer;
ALTER FUNCTION write_member SECURITY DEFINER;
SET ROLE view_writer;
INSERT INTO member (name) VALUES ('gil');
INSERT INTO member (name) VALUES ('hal') RETURNING id;
DELETE FROM member;
RESET ROLE;
DROP OWNED BY view_writer;
DROP ROLE view_writer;

-- A simple view passes its writes down, to triggers below it. Its own statement triggers then
-- do not fire.
CREATE VIEW red AS SELECT id, name AS who, title FROM member WHERE title = 'red' WITH CHECK OPTION;
CREATE TRIGGER unused BEFORE INSERT OR UPDATE ON red EXECUTE FUNCTION say();
UPDATE red SET who = upper(who) WHERE id = 3 RETURNING *;
INSERT INTO red (who, title) VALUES ('ivy', 'blue');

-- A trigger for one operation leaves the others automatic.
CREATE VIEW teams AS SELECT * FROM team;
CREATE TRIGGER keep INSTEAD OF DELETE ON teams FOR EACH ROW EXECUTE FUNCTION say();
INSERT INTO teams VALUES (3, 'green');
DELETE FROM teams WHERE id = 3;
SELECT count(*) FROM team;

-- One that writes to its own view never ends.
CREATE FUNCTION again() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO teams VALUES (NEW.*); RETURN NEW; END';
CREATE TRIGGER again INSTEAD OF INSERT ON teams FOR EACH ROW EXECUTE FUNCTION again();
\set VERBOSITY sqlstate
INSERT INTO teams VALUES (4, 'grey');
SELECT pg_trigger_depth();
