-- Defaults, serials, identities and generated columns.
CREATE TABLE items (
    id serial PRIMARY KEY,
    code bigint GENERATED ALWAYS AS IDENTITY (START WITH 10 INCREMENT BY 5),
    name varchar(10) NOT NULL DEFAULT 'none',
    price numeric(6, 2) CHECK (price > 0),
    doubled numeric GENERATED ALWAYS AS (price * 2) STORED,
    UNIQUE (name, price),
    UNIQUE (id),
    CHECK (price < id * 1000)
) WITH (fillfactor = 70);
INSERT INTO items (price) VALUES (1.5), (2.25);
SELECT * FROM items;
INSERT INTO items (price) VALUES (1.5);
INSERT INTO items (price) VALUES (-1);
SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
WHERE conrelid = 'items'::regclass ORDER BY 1;
SELECT adnum, pg_get_expr(adbin, adrelid) FROM pg_attrdef
WHERE adrelid = 'items'::regclass ORDER BY 1;
SELECT reloptions FROM pg_class WHERE relname = 'items';

CREATE TABLE items (a int);
CREATE TABLE IF NOT EXISTS items (a int);
CREATE TABLE nothing ();
INSERT INTO nothing DEFAULT VALUES;
SELECT count(*) FROM nothing;

-- LIKE copies what it is asked to, and an identity gets a sequence of its own.
CREATE TABLE bare (LIKE items);
CREATE TABLE twin (extra int, LIKE items INCLUDING ALL);
INSERT INTO twin (price) VALUES (4);
SELECT * FROM twin;
SELECT conrelid::regclass::text, conname FROM pg_constraint
WHERE conrelid IN ('bare'::regclass, 'twin'::regclass) ORDER BY 1, 2;

CREATE TABLE copied (number) AS SELECT id, name FROM items;
SELECT * FROM copied;
CREATE TABLE shell AS SELECT * FROM items WITH NO DATA;
SELECT count(*) FROM shell;
CREATE TABLE IF NOT EXISTS shell AS SELECT 1 / 0;
CREATE TABLE moved AS WITH gone AS (DELETE FROM copied RETURNING name) SELECT * FROM gone;
SELECT (SELECT count(*) FROM copied) AS copied, (SELECT count(*) FROM moved) AS moved;
PREPARE dear (numeric) AS SELECT name, price FROM items WHERE price > $1;
CREATE TABLE dear AS EXECUTE dear(2);
SELECT * FROM dear;

BEGIN;
CREATE TEMPORARY TABLE scratch (a int PRIMARY KEY) ON COMMIT DELETE ROWS;
CREATE TEMPORARY TABLE fleeting (a int) ON COMMIT DROP;
INSERT INTO scratch VALUES (1);
COMMIT;
SELECT count(*), to_regclass('fleeting') FROM scratch;

BEGIN;
CREATE TABLE undone (id serial PRIMARY KEY);
INSERT INTO undone DEFAULT VALUES;
ROLLBACK;
SELECT count(*) FROM pg_class WHERE relname LIKE 'undone%';

-- Mistakes.
\set VERBOSITY sqlstate
CREATE TABLE bad (a int, a int);
CREATE TABLE bad (xmin int);
CREATE TABLE bad (a record);
CREATE TABLE bad (a int NULL NOT NULL);
CREATE TABLE bad (a serial DEFAULT 1);
CREATE TABLE bad (a serial[]);
CREATE TABLE bad (a int DEFAULT 'x');
CREATE TABLE bad (a int DEFAULT true);
CREATE TABLE bad (a int, b int DEFAULT a);
CREATE TABLE bad (a text GENERATED ALWAYS AS IDENTITY);
CREATE TABLE bad (a float8 GENERATED ALWAYS AS (random()) STORED);
CREATE TABLE bad (a int GENERATED ALWAYS AS (1) STORED, b int GENERATED ALWAYS AS (a) STORED);
CREATE TABLE bad (a int PRIMARY KEY, b int PRIMARY KEY);
CREATE TABLE bad (a int, PRIMARY KEY (b));
CREATE TABLE bad (a int, UNIQUE (a, a));
CREATE TABLE bad (a json PRIMARY KEY);
CREATE TABLE bad (a int CONSTRAINT c CHECK (a > 0), CONSTRAINT c CHECK (a < 9));
CREATE TABLE bad (a int CHECK (a > (SELECT 1)));
CREATE TABLE bad (a int COLLATE "C");
CREATE TABLE bad (a int) WITH (fillfactor = 5);
CREATE TABLE bad (a int) WITH (colour = 5);
CREATE TABLE bad (a int) ON COMMIT DROP;
CREATE TABLE bad (a text REFERENCES items);
CREATE TABLE bad (a int REFERENCES copied);
CREATE TABLE bad (a int REFERENCES items (code));
CREATE TABLE bad (a int, b int, FOREIGN KEY (a, b) REFERENCES items);
CREATE TEMPORARY TABLE bad (a int REFERENCES items);
CREATE TABLE bad (a, b) AS SELECT 1;
SELECT count(*) FROM pg_class WHERE relname LIKE 'bad%';
