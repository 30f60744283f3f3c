CREATE SCHEMA shop
    CREATE VIEW cheap AS SELECT * FROM items WHERE price < 10
    CREATE TABLE items (id serial, price int)
    CREATE INDEX ON items (price);
CREATE SCHEMA shop;
CREATE SCHEMA IF NOT EXISTS shop;
CREATE SCHEMA pg_mine;
CREATE SCHEMA other CREATE TABLE shop.stray (a int);
CREATE TABLE pg_catalog.mine (a int);
CREATE TABLE items (place text DEFAULT 'public');
INSERT INTO items DEFAULT VALUES;
INSERT INTO shop.items (price) VALUES (5), (50);

-- A prepared statement follows the path.
PREPARE count_items AS SELECT count(*) FROM items;
EXECUTE count_items;
SET search_path = missing, shop, public;
EXECUTE count_items;
SELECT current_schema, current_schemas(true);
CREATE TEMPORARY TABLE items (a int);
DEALLOCATE count_items;
SELECT count(*) FROM items;
SELECT count(*) FROM pg_temp.items;
SET search_path = public, pg_temp;
SELECT * FROM items;
RESET search_path;
DISCARD TEMPORARY;
SELECT * FROM items;
SELECT * FROM elsewhere.public.items;

-- Stored defaults and views follow a rename.
ALTER SCHEMA shop RENAME TO public;
ALTER SCHEMA shop RENAME TO store;
INSERT INTO store.items (price) VALUES (7);
SELECT * FROM store.cheap;
SELECT * FROM shop.cheap;
DROP SCHEMA store;
DROP SCHEMA store CASCADE;

-- Temporary tables.
CREATE TEMPORARY TABLE public.misplaced (a int);
CREATE TABLE pg_temp.implied (a int);
SELECT relpersistence FROM pg_class WHERE oid = 'implied'::regclass;
ALTER TABLE implied SET SCHEMA public;
CREATE TEMPORARY TABLE emptied (a int PRIMARY KEY) ON COMMIT DELETE ROWS;
BEGIN;
CREATE TEMPORARY TABLE dropped (a serial) ON COMMIT DROP;
INSERT INTO emptied VALUES (1);
SELECT * FROM emptied;
COMMIT;
INSERT INTO emptied VALUES (1);
SELECT * FROM emptied;
SELECT * FROM dropped;

-- Chosen names are cut to fit, and avoid each other.
CREATE TABLE a_table_with_a_name_that_is_long_enough_to_need_cutting_short (
    a_column_with_a_name_that_is_also_rather_long serial UNIQUE, b serial);
CREATE TABLE t_a_seq ();
CREATE TABLE t (a serial);
SELECT relname FROM pg_class
WHERE relnamespace = 'public'::regnamespace AND relkind IN ('i', 'S') ORDER BY 1;
