CREATE TABLE teams (id int PRIMARY KEY);
CREATE TABLE players (name text, team int CONSTRAINT plays_for REFERENCES teams INITIALLY DEFERRED);

-- The check waits for the commit, and is about the row as it is by then.
BEGIN;
INSERT INTO players VALUES ('ann', 1), ('bob', 2), ('cy', 3);
INSERT INTO teams VALUES (1);
UPDATE players SET team = 1 WHERE name = 'bob';
DELETE FROM players WHERE name = 'cy';
COMMIT;
BEGIN;
INSERT INTO players VALUES ('di', 4);
UPDATE players SET name = 'dee' WHERE name = 'di';
COMMIT;
INSERT INTO players VALUES ('eve', 5);
BEGIN;
DELETE FROM teams;
INSERT INTO teams VALUES (1);
COMMIT;

-- A rollback takes away the checks of the work that it undoes, and revives those that it cancelled.
BEGIN;
SAVEPOINT before;
INSERT INTO players VALUES ('fay', 6);
ROLLBACK TO before;
COMMIT;
BEGIN;
INSERT INTO players VALUES ('gus', 7);
SAVEPOINT before;
DELETE FROM players WHERE name = 'gus';
ROLLBACK TO before;
COMMIT;

-- A check that passed inside a savepoint is due again once that is rolled back.
BEGIN;
INSERT INTO players VALUES ('hal', 8);
SAVEPOINT before;
INSERT INTO teams VALUES (8);
SET CONSTRAINTS plays_for IMMEDIATE;
ROLLBACK TO before;
INSERT INTO players VALUES ('ida', 9);
COMMIT;

-- So is one that failed. RELEASE keeps the timing, and the next transaction starts afresh.
BEGIN;
INSERT INTO players VALUES ('jo', 10);
SAVEPOINT before;
SET CONSTRAINTS ALL IMMEDIATE;
ROLLBACK TO before;
INSERT INTO teams VALUES (10);
SET CONSTRAINTS ALL IMMEDIATE;
RELEASE before;
SAVEPOINT after;
INSERT INTO players VALUES ('kim', 11);
ROLLBACK TO after;
SET CONSTRAINTS public.plays_for DEFERRED;
INSERT INTO players VALUES ('kim', 11);
INSERT INTO teams VALUES (11);
COMMIT;
SELECT * FROM players ORDER BY name;

SET CONSTRAINTS ALL DEFERRED;
BEGIN;
SET CONSTRAINTS teams_pkey IMMEDIATE;
SET CONSTRAINTS teams_pkey DEFERRED;
ROLLBACK;
BEGIN;
SET CONSTRAINTS missing DEFERRED;
ROLLBACK;
BEGIN;
SET CONSTRAINTS nowhere.plays_for DEFERRED;
ROLLBACK;

-- A table cannot change under its waiting checks.
BEGIN;
INSERT INTO players VALUES ('lu', 1);
SAVEPOINT before;
TRUNCATE players;
ROLLBACK TO before;
ALTER TABLE players ADD COLUMN age int;
ROLLBACK TO before;
DROP TABLE players;
ROLLBACK TO before;
CREATE INDEX ON players (team);
ROLLBACK TO before;
SET CONSTRAINTS ALL IMMEDIATE;
TRUNCATE players;
COMMIT;

-- No action but NO ACTION is ever deferred.
CREATE TABLE coaches (team int REFERENCES teams ON DELETE RESTRICT ON UPDATE CASCADE
    INITIALLY DEFERRED);
INSERT INTO coaches VALUES (1);
BEGIN;
UPDATE teams SET id = 2 WHERE id = 1;
SELECT * FROM coaches;
DELETE FROM teams;
ROLLBACK;

-- A deferrable key need only be unique at the end of the statement, or of the transaction.
CREATE TABLE ranks (place int CONSTRAINT one_each UNIQUE DEFERRABLE, name text);
INSERT INTO ranks VALUES (1, 'ann'), (2, 'bob'), (NULL, 'cy'), (NULL, 'di');
UPDATE ranks SET place = place + 1;
UPDATE ranks SET place = 2;
BEGIN;
SET CONSTRAINTS one_each DEFERRED;
UPDATE ranks SET place = 3 WHERE name = 'ann';
SELECT name FROM ranks WHERE place = 3 ORDER BY name;
UPDATE ranks SET place = 2 WHERE name = 'bob';
COMMIT;
BEGIN;
SET CONSTRAINTS one_each DEFERRED;
INSERT INTO ranks VALUES (2, 'eve');
UPDATE ranks SET name = 'eva' WHERE name = 'eve';
COMMIT;
SELECT * FROM ranks ORDER BY name;

-- A row's primary key is checked before its foreign keys, and its other keys after them.
CREATE TABLE badges (id int PRIMARY KEY DEFERRABLE, code int UNIQUE DEFERRABLE,
    team int REFERENCES teams);
INSERT INTO badges VALUES (1, 1, 1);
INSERT INTO badges VALUES (1, 1, 99);
INSERT INTO badges VALUES (2, 1, 99);
INSERT INTO badges VALUES (2, 1, 1);
