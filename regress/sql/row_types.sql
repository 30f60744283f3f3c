-- Every table and view has a composite type, which follows it.
CREATE TABLE item (id int PRIMARY KEY, name varchar(5), price numeric);
INSERT INTO item VALUES (1, 'pen', 2.5), (2, 'ink', NULL);
CREATE VIEW cheap AS SELECT id, name FROM item WHERE price < 3;
SELECT NULL::item, '(3,cap,1)'::item, ROW(4, 'nib', 2)::item, ('(5,x)'::cheap).name;
SELECT item, pg_typeof(item), pg_typeof(ARRAY[item]), (item).name FROM item;
SELECT pg_typeof(c), row_to_json(c) FROM cheap c;
SELECT pg_typeof(s) FROM (SELECT * FROM item) s LIMIT 1;
SELECT i, c FROM item i LEFT JOIN cheap c USING (id) ORDER BY i;
SELECT (unnest(array_agg(item ORDER BY id DESC))).* FROM item;
SELECT * FROM json_populate_record(NULL::item, '{"id": 7, "name": "box"}');
INSERT INTO item SELECT * FROM jsonb_populate_recordset(NULL::item, '[{"id": 8}]') RETURNING item;
SELECT typname, typtype, typcategory, typrelid::regclass, typarray::regtype
  FROM pg_type WHERE oid IN (SELECT reltype FROM pg_class WHERE relname IN ('item', 'cheap'))
 ORDER BY 1;
SELECT deptype, refobjid::regclass FROM pg_depend WHERE objid = 'item'::regtype;
\dT

-- Functions take and return it.
CREATE FUNCTION label(item) RETURNS text LANGUAGE sql AS $$ SELECT $1.id || ':' || $1.name $$;
CREATE FUNCTION items() RETURNS SETOF item LANGUAGE sql AS $$ SELECT * FROM item ORDER BY id $$;
CREATE FUNCTION one() RETURNS item LANGUAGE sql AS $$ SELECT item FROM item WHERE id = 1 $$;
SELECT label(item), label(item.*) FROM item;
SELECT pg_typeof(one()), (one()).price;
CREATE VIEW whole AS SELECT item, label(item), (one()).name FROM item WHERE id = 1;
SELECT pg_get_viewdef('whole');

-- It follows ALTER TABLE, and a rollback.
ALTER TABLE item ADD stock int DEFAULT 9;
ALTER TABLE item RENAME name TO title;
SELECT * FROM items();
CREATE OR REPLACE FUNCTION label(item) RETURNS text LANGUAGE sql AS $$ SELECT $1.title $$;
SELECT * FROM whole;
DROP VIEW whole;
CREATE VIEW listed AS SELECT * FROM items();
ALTER TABLE item DROP price;
ALTER TABLE item ALTER price TYPE text;
DROP VIEW listed;
BEGIN;
ALTER TABLE item DROP stock, ADD tags text[];
SELECT one(), to_json(one());
ROLLBACK;
ALTER TABLE item ALTER stock TYPE text USING 'n' || stock;
ALTER TABLE item RENAME TO article;
SELECT to_json(NULL::article), to_json(ROW(1, 'a', 2, 'b')::article), 'one()'::regprocedure;
SELECT NULL::item;
\df one

-- Other tables can store it.
CREATE TABLE history (old article, olds article[]);
INSERT INTO history SELECT article, ARRAY[article] FROM article WHERE id = 1;
ALTER TABLE article ADD note text;
SELECT *, (old).note IS NULL AS lacks_note FROM history;
ALTER TABLE history DROP olds;
ALTER TABLE article ALTER stock TYPE int USING 0;
ALTER TABLE article ADD self article;
ALTER TABLE article ADD past history[];

-- It is part of its relation.
DROP TYPE article;
ALTER TYPE article RENAME TO other;
CREATE TYPE article AS ENUM ();
DROP TABLE article;
DROP TABLE article CASCADE;
SELECT count(*) FROM pg_type WHERE typname IN ('article', '_article', 'cheap');
