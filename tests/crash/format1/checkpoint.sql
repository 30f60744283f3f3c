-- What the checkpoint in data/ holds.
CREATE ROLE reader LOGIN CREATEDB CONNECTION LIMIT 3 PASSWORD 'secret' VALID UNTIL '2100-01-01 UTC';
ALTER ROLE reader SET lock_timeout = '3s';
CREATE ROLE doomed;
CREATE DATABASE other OWNER reader CONNECTION LIMIT 5;
CREATE DATABASE doomed;
ALTER DATABASE other SET statement_timeout = '1h';
CREATE SCHEMA shop;
COMMENT ON SCHEMA shop IS 'Things for sale';
CREATE TYPE shop.size AS ENUM ('small', 'large');
CREATE DOMAIN shop.price AS numeric(8, 2) NOT NULL DEFAULT 1 CHECK (VALUE > 0);
CREATE TYPE shop.label AS (size shop.size, words text);
CREATE TYPE shop.doomed AS ENUM ('x');
CREATE SEQUENCE shop.tickets START 100 INCREMENT -5 MINVALUE 0 MAXVALUE 100 CYCLE;
SELECT nextval('shop.tickets');
CREATE TABLE shop.items (
    id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE DEFERRABLE CHECK (name <> ''),
    price shop.price,
    doomed shop.doomed,
    doubled numeric GENERATED ALWAYS AS (price * 2) STORED,
    size shop.size,
    label shop.label
) WITH (fillfactor = 70);
COMMENT ON COLUMN shop.items.name IS 'As printed';
CREATE UNIQUE INDEX items_by_name ON shop.items (lower(name) DESC NULLS LAST) INCLUDE (size)
    WHERE price < 100;
INSERT INTO shop.items (name, price, doomed, size, label) VALUES
    ('Cup', 2.5, 'x', 'small', ('small', 'fragile')), ('Pot', 20, NULL, 'large', NULL),
    ('Lid', 3, NULL, NULL, (NULL, ''));
CREATE TABLE shop.orders (id serial, item int REFERENCES shop.items ON DELETE CASCADE);
INSERT INTO shop.orders (item) VALUES (1), (2), (3);
CREATE VIEW shop.cheap AS SELECT name FROM shop.items WHERE price < 10;
CREATE UNLOGGED TABLE emptied AS SELECT 1 AS n;
CREATE TABLE rewritten AS SELECT 1 AS n;
CREATE TABLE doomed AS SELECT 1 AS n;
CREATE TABLE types (
    id int PRIMARY KEY, bool bool, int2 int2, int8 int8, oid oid, float4 float4, float8 float8,
    small numeric, large numeric, special numeric[], text text, long text, varchar varchar(5),
    bpchar char(4), name name, letter "char", bytea bytea, date date, time time, timetz timetz,
    timestamp timestamp, timestamptz timestamptz, interval interval, uuid uuid, inet inet,
    cidr cidr, json json, jsonb jsonb, matrix int[], texts text[], sizes shop.size[],
    regclass regclass
);
INSERT INTO types VALUES (
    1, true, -32768, 9223372036854775807, 4294967295, 1.5, -1e300,
    -12.340, 123456789012345678901234567890.123456789, '{NaN,Infinity,-Infinity,0}', 'żółć',
    repeat('long', 70), 'five5', 'ab', 'a name', 'c', '\x00ff', '0044-03-15 BC', '23:59:59.999999',
    '01:02:03-04:30', '2024-02-29 12:00:00.5', 'infinity', '1 year 2 mons -3 days 04:05:06',
    'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '2001:db8::1/64', '192.0.2.0/24', '{"b": 1,  "a": 2}',
    '{"b": [1.50, null, true], "a": {"c": "d"}}', '[0:1][1:2]={{1,2},{NULL,4}}', '{"",NULL,"a b"}',
    '{large,small}', 'shop.items'
);
INSERT INTO types (id) VALUES (2);
CHECKPOINT;
