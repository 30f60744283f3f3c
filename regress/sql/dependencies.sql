CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE DOMAIN price AS numeric CHECK (VALUE > 0);
CREATE SEQUENCE tickets;
CREATE TABLE owners (id serial PRIMARY KEY, name text UNIQUE, mood mood DEFAULT 'glad');
CREATE TABLE pets (id int DEFAULT nextval('tickets'), owner int REFERENCES owners, cost price);
CREATE VIEW names AS SELECT id, name FROM owners;
CREATE VIEW first_names AS SELECT name FROM names;
INSERT INTO owners (name) VALUES ('Ann');
INSERT INTO pets (owner, cost) VALUES (1, 5);

-- What is missing, or is something else.
DROP TABLE missing;
DROP TABLE IF EXISTS missing, nowhere.missing;
DROP TABLE nowhere.missing;
DROP INDEX missing;
DROP TYPE missing;
DROP TYPE IF EXISTS missing;
DROP SCHEMA missing;
DROP TABLE names;
DROP VIEW owners_pkey;
DROP DOMAIN mood;
DROP TABLE pg_class;
DROP TYPE integer;
DROP TYPE mood[];
DROP SCHEMA pg_catalog;

-- RESTRICT.
DROP TABLE owners;
DROP TABLE owners, pets;
DROP INDEX owners_pkey;
DROP SEQUENCE tickets;
DROP TYPE mood;
DROP DOMAIN price;
ALTER TABLE owners DROP COLUMN name;
ALTER TABLE owners DROP CONSTRAINT owners_pkey;

-- CASCADE, and all of it is undone.
BEGIN;
DROP TYPE mood CASCADE;
DROP SEQUENCE tickets CASCADE;
SELECT * FROM owners;
INSERT INTO pets (owner) VALUES (1) RETURNING *;
SAVEPOINT before;
DROP TABLE owners CASCADE;
INSERT INTO pets (owner) VALUES (99);
ROLLBACK TO before;
ALTER TABLE owners DROP COLUMN name CASCADE;
SELECT * FROM owners;
ROLLBACK;
SELECT * FROM owners, first_names;
INSERT INTO owners (name) VALUES ('Ann');
INSERT INTO pets (owner) VALUES (99);

-- A unique index stops being enforced as soon as it is dropped.
CREATE UNIQUE INDEX one_each ON pets (owner);
BEGIN;
DROP INDEX one_each;
INSERT INTO pets (owner) VALUES (1);
ROLLBACK;
INSERT INTO pets (owner) VALUES (1);
DROP INDEX CONCURRENTLY one_each;
INSERT INTO pets (owner) VALUES (1);
DROP INDEX CONCURRENTLY owners_name_key;

-- One name, three tables, one transaction.
BEGIN;
CREATE TABLE scratch (a int PRIMARY KEY);
INSERT INTO scratch VALUES (1);
TRUNCATE scratch;
DROP TABLE scratch;
CREATE TABLE scratch (b text PRIMARY KEY);
SAVEPOINT second;
DROP TABLE scratch;
CREATE TABLE scratch (c bool);
ROLLBACK TO second;
INSERT INTO scratch VALUES ('kept');
COMMIT;
SELECT * FROM scratch;

COMMENT ON TABLE pets IS 'Who lives where';
COMMENT ON COLUMN pets.cost IS 'A year';
COMMENT ON CONSTRAINT pets_owner_fkey ON pets IS 'No strays';
COMMENT ON TYPE mood IS 'Of an owner';
COMMENT ON COLUMN pets.missing IS '';
COMMENT ON CONSTRAINT missing ON pets IS '';
COMMENT ON VIEW pets IS '';
COMMENT ON TABLE missing IS '';
SELECT obj_description('pets'::regclass, 'pg_class'), col_description('pets'::regclass, 3),
       obj_description('mood'::regtype, 'pg_type');
COMMENT ON TABLE pets IS NULL;
SELECT obj_description('pets'::regclass, 'pg_class') IS NULL AS is_gone;

DROP SCHEMA public;
DROP SCHEMA public CASCADE;
CREATE TABLE homeless (a int);
CREATE SCHEMA public;
CREATE TABLE owners (id serial PRIMARY KEY);
