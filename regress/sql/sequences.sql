-- Options and their checks.
CREATE SEQUENCE bad INCREMENT 0;
CREATE SEQUENCE bad AS text;
CREATE SEQUENCE bad AS smallint MAXVALUE 40000;
CREATE SEQUENCE bad AS integer MINVALUE -3000000000;
CREATE SEQUENCE bad MINVALUE 5 MAXVALUE 5;
CREATE SEQUENCE bad START 0;
CREATE SEQUENCE bad INCREMENT -1 START 1;
CREATE SEQUENCE bad CACHE 0;
CREATE SEQUENCE bad START 99999999999999999999;
CREATE SEQUENCE nowhere.bad;

CREATE SEQUENCE plain;
CREATE SEQUENCE plain;
CREATE SEQUENCE IF NOT EXISTS plain;
SELECT currval('plain');
SELECT lastval();
SELECT nextval('plain'), nextval('plain'), currval('plain'), lastval();
SELECT last_value, is_called FROM plain;
SELECT setval('plain', 10), currval('plain'), nextval('plain');
SELECT setval('plain', 20, false), currval('plain'), nextval('plain');
SELECT setval('plain', 0);
SELECT nextval('plain'::text);
DISCARD SEQUENCES;
SELECT currval('plain');

-- Limits.
CREATE SEQUENCE wheel MINVALUE 1 MAXVALUE 5 INCREMENT 2 CYCLE CACHE 2;
SELECT array_agg(nextval('wheel')) FROM generate_series(1, 7);
CREATE SEQUENCE down INCREMENT -2 MINVALUE -4;
SELECT nextval('down'), nextval('down');
SELECT nextval('down');
CREATE SEQUENCE wide MINVALUE -9223372036854775808 INCREMENT 9223372036854775807 CACHE 10;
SELECT nextval('wide'), nextval('wide'), nextval('wide');
SELECT nextval('wide');
CREATE SEQUENCE small AS smallint START 32767;
SELECT nextval('small');
SELECT nextval('small');
ALTER SEQUENCE small AS integer;
SELECT nextval('small');
ALTER SEQUENCE small AS smallint;

-- nextval survives a rollback, and ALTER does not.
BEGIN;
SELECT nextval('plain');
ALTER SEQUENCE plain RESTART WITH 500;
SELECT nextval('plain');
ROLLBACK;
SELECT nextval('plain');
ALTER SEQUENCE plain INCREMENT 10 START 7;
SELECT nextval('plain');
ALTER SEQUENCE plain RESTART;
SELECT nextval('plain');
ALTER SEQUENCE plain MAXVALUE 3;
ALTER SEQUENCE IF EXISTS missing RESTART;
ALTER SEQUENCE missing RESTART;

CREATE TEMPORARY SEQUENCE mine;
BEGIN READ ONLY;
SELECT nextval('mine');
SELECT nextval('plain');
ROLLBACK;

-- OWNED BY.
CREATE TABLE orders (id int DEFAULT nextval('plain'), code int GENERATED ALWAYS AS IDENTITY);
SELECT nextval('orders');
ALTER SEQUENCE orders RESTART;
ALTER SEQUENCE plain OWNED BY orders;
ALTER SEQUENCE plain OWNED BY orders.missing;
ALTER SEQUENCE mine OWNED BY orders.id;
ALTER SEQUENCE orders_code_seq OWNED BY NONE;
ALTER SEQUENCE plain OWNED BY orders.id;
ALTER SEQUENCE wheel OWNED BY orders.id;
ALTER SEQUENCE wheel OWNED BY NONE;
DROP SEQUENCE orders_code_seq;
DROP SEQUENCE plain;
DROP TABLE orders;
SELECT relname FROM pg_class WHERE relkind = 'S' ORDER BY 1;
