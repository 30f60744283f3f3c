CREATE TABLE notes (id int PRIMARY KEY);

-- A name can be used twice, and RELEASE uncovers the older savepoint.
BEGIN;
INSERT INTO notes VALUES (1);
SAVEPOINT mark;
INSERT INTO notes VALUES (2);
SAVEPOINT mark;
INSERT INTO notes VALUES (3);
ROLLBACK TO mark;
SELECT id FROM notes ORDER BY id;
RELEASE mark;
ROLLBACK TO mark;
SELECT id FROM notes ORDER BY id;

-- An error spoils only what came after the savepoint, DDL included.
DROP TABLE notes;
SELECT 1 / 0;
SELECT 1;
ROLLBACK TO mark;
INSERT INTO notes VALUES (2);
COMMIT;
SELECT id FROM notes ORDER BY id;
