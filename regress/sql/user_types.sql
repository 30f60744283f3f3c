-- Enums.
CREATE TYPE size AS ENUM ('small', 'large');
CREATE TYPE size AS ENUM ();
CREATE TABLE size (a int);
CREATE TABLE shirts (size size PRIMARY KEY DEFAULT 'small', others size[]);
CREATE TYPE shirts AS ENUM ();
INSERT INTO shirts VALUES ('large', '{small}'), (DEFAULT, NULL);
ALTER TYPE size ADD VALUE 'medium' BEFORE 'large';
ALTER TYPE size ADD VALUE 'tiny' BEFORE 'small';
ALTER TYPE size ADD VALUE 'huge';
ALTER TYPE size ADD VALUE 'huge';
ALTER TYPE size ADD VALUE IF NOT EXISTS 'huge';
ALTER TYPE size ADD VALUE 'odd' AFTER 'missing';
INSERT INTO shirts VALUES ('medium'), ('tiny');
SELECT * FROM shirts WHERE size > 'tiny' ORDER BY size;
BEGIN;
ALTER TYPE size ADD VALUE 'vast';
INSERT INTO shirts VALUES ('vast');
ROLLBACK;
BEGIN;
ALTER TYPE size RENAME VALUE 'tiny' TO 'wee';
SELECT min(size) FROM shirts;
ROLLBACK;
SELECT enum_range(NULL::size);
ALTER TYPE size RENAME VALUE 'small' TO 'little';
ALTER TYPE size RENAME TO fit;
CREATE SCHEMA tailor;
ALTER TYPE fit SET SCHEMA tailor;
DELETE FROM shirts;
INSERT INTO shirts DEFAULT VALUES RETURNING size, pg_typeof(size), pg_typeof(others);
SELECT 'little'::fit;
SELECT 'little'::tailor.fit(3);

-- Domains.
CREATE DOMAIN code AS varchar(3) NOT NULL DEFAULT 'abc' CHECK (VALUE <> 'bad');
CREATE DOMAIN short_code AS code CONSTRAINT short CHECK (length(VALUE) < 3);
CREATE DOMAIN wrong AS int UNIQUE;
CREATE DOMAIN wrong AS int NULL NOT NULL;
CREATE DOMAIN wrong AS int DEFAULT 1 DEFAULT 2;
CREATE DOMAIN wrong AS anyelement;
CREATE TABLE parts (a code, b short_code);
INSERT INTO parts (b) VALUES ('x') RETURNING *;
INSERT INTO parts (a) VALUES ('x');
INSERT INTO parts VALUES ('bad', 'x');
INSERT INTO parts VALUES ('long', 'x');
INSERT INTO parts VALUES (NULL, 'x');
ALTER DOMAIN code ADD CHECK (VALUE <> 'x');
ALTER DOMAIN code ADD CHECK (VALUE <> 'x') NOT VALID;
SELECT 'x'::code;
ALTER DOMAIN code VALIDATE CONSTRAINT code_check1;
ALTER DOMAIN code RENAME CONSTRAINT code_check1 TO no_x;
ALTER DOMAIN code DROP CONSTRAINT no_x;
ALTER DOMAIN code DROP CONSTRAINT no_x;
ALTER DOMAIN code DROP CONSTRAINT IF EXISTS no_x;
ALTER DOMAIN code DROP NOT NULL;
ALTER DOMAIN code DROP DEFAULT;
INSERT INTO parts (b) VALUES ('y') RETURNING *;
ALTER DOMAIN code SET NOT NULL;
CREATE TABLE lists (codes code[]);
ALTER DOMAIN code ADD CHECK (VALUE <> 'z');
DROP TABLE lists;
DROP DOMAIN code CASCADE;

-- Composite types.
CREATE TYPE pair AS (a int, a int);
CREATE TYPE pair AS (a record);
CREATE TYPE pair AS (a int, b numeric(3, 1));
SELECT '(1,2.34)'::pair, (ROW(1, 2)::pair).b;
ALTER TYPE pair ADD ATTRIBUTE c text;
ALTER TYPE pair ADD ATTRIBUTE d pair;
ALTER TYPE pair RENAME ATTRIBUTE a TO first;
ALTER TYPE pair ADD VALUE 'x';
CREATE TABLE pairs (p pair);
INSERT INTO pairs VALUES ('(1,2,three)');
SELECT (p).first, (p).c FROM pairs;
DROP TYPE pair;

-- A field's modifier says what a bare number counts.
CREATE TYPE term AS (span interval year, code char(3), rate numeric(3, 1));
SELECT '(1,a,1.25)'::term, '(,,)'::term;

-- A domain's rules hold inside a composite or an array, however it is read.
CREATE DOMAIN above_zero AS int CHECK (VALUE > 0);
CREATE DOMAIN initials AS char(2) NOT NULL;
CREATE TYPE badge AS (rank above_zero, holder initials);
CREATE TABLE badges (one badge, ranks above_zero[]);
INSERT INTO badges VALUES ('(1,a)', '{1,NULL}');
INSERT INTO badges VALUES ('(-1,a)');
INSERT INTO badges VALUES ('(1,abc)');
INSERT INTO badges VALUES ('(1,)');
SELECT '{"(-1,a)"}'::badge[];
SELECT '(-1,a)'::text::badge;
SELECT '{-1}'::text::above_zero[];
COPY badges FROM STDIN;
(-1,a)	{}
\.
COPY badges FROM STDIN;
(2,b)	{-1}
\.
DO $$ DECLARE r record := ROW(-1, 'a'::text); b badge; BEGIN b := r; END $$;
SELECT * FROM badges;

-- An element is read by its domain's own modifier, even if the domain is of an array.
CREATE DOMAIN years AS interval year;
CREATE DOMAIN few AS int[] CHECK (cardinality(VALUE) < 3);
SELECT '{1}'::years[], '{"{1}","{1,2}"}'::few[];
SELECT '{"{1,2,3}"}'::few[];
SELECT '{abc}'::initials[];
CREATE TABLE ages (age years);
COPY ages FROM STDIN;
2
\.
SELECT * FROM ages;

-- JSON fills a domain too.
SELECT * FROM json_to_record('{"a": [1], "b": 3}') AS r (a above_zero[], b years);
SELECT json_populate_record('(1,a)'::badge, '{"rank": 2}');
SELECT json_populate_record('(1,a)'::badge, '{"rank": -2}');
SELECT json_populate_record(NULL::badge, '{"rank": 2}');

-- A later constraint does not break a view that has a literal.
CREATE VIEW fifth AS SELECT '(5,a)'::badge AS one, '{5}'::above_zero[] AS ranks;
ALTER DOMAIN above_zero ADD CHECK (VALUE <> 5) NOT VALID;
SELECT *, pg_get_viewdef('fifth') FROM fifth;
