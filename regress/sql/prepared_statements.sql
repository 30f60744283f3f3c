\set QUIET off
CREATE TABLE parts (id int PRIMARY KEY, name text);
CREATE DOMAIN positive AS int NOT NULL CHECK (VALUE > 0);

PREPARE add AS INSERT INTO parts VALUES ($1, $2);
PREPARE find (bigint) AS SELECT * FROM parts WHERE id = $1;
PREPARE rename AS UPDATE parts SET name = $1 RETURNING id;
PREPARE checked (positive) AS SELECT $1;
PREPARE add AS SELECT 1;
PREPARE vague AS SELECT $2::int;
SELECT name, parameter_types, from_sql FROM pg_prepared_statements ORDER BY name;

EXECUTE add (1, 'bolt');
EXECUTE add (1.6, upper('nut'));
EXECUTE find (1 + 1);
EXECUTE rename ('washer');
EXECUTE find;
EXECUTE find (true);
EXECUTE find ((SELECT 1));
EXECUTE checked (1);
EXECUTE checked (0);
EXECUTE checked (NULL);
EXECUTE missing;

-- A statement outlives a rollback, and follows changes to the catalog and to search_path.
BEGIN;
PREPARE total AS SELECT count(*) FROM parts;
ROLLBACK;
CREATE SCHEMA spare;
CREATE TABLE spare.parts (id int);
SET search_path = spare;
EXECUTE total;
RESET search_path;
EXECUTE total;
ALTER TABLE parts ADD COLUMN weight int DEFAULT 7;
EXECUTE add (3, 'pin');
EXECUTE find (3);
ALTER TABLE parts DROP COLUMN weight;
EXECUTE find (3);
DISCARD PLANS;
CREATE TABLE found AS EXECUTE find (3);
TABLE found;
DROP TABLE parts;
EXECUTE total;

DEALLOCATE total;
DEALLOCATE total;
DEALLOCATE ALL;
SELECT count(*) FROM pg_prepared_statements;
