-- What the log in data/ holds. The server was then killed.
DROP ROLE doomed;
DROP DATABASE doomed;
DROP TABLE doomed;
DROP TYPE shop.doomed CASCADE;
CREATE ROLE writer NOINHERIT;
CREATE DATABASE later;
ALTER TYPE shop.size ADD VALUE 'medium' BEFORE 'large';
ALTER TABLE shop.items ADD origin text DEFAULT 'here', ADD stock int DEFAULT 7;
INSERT INTO shop.items (name, size, origin) VALUES ('Pan', 'medium', 'there');
UPDATE shop.items SET price = 25 WHERE name = 'Pot';
DELETE FROM shop.items WHERE name = 'Lid';
ALTER TABLE shop.orders RENAME TO sales;
CREATE INDEX ON shop.items (size);
TRUNCATE emptied;
ALTER TABLE rewritten ALTER n TYPE text USING n || '!';
SELECT setval('shop.tickets', 5);
CREATE TABLE types_again AS TABLE types;
\connect other
CREATE SCHEMA only_one;
DROP SCHEMA public;
CREATE TABLE only_one.t AS SELECT 'elsewhere' AS place;
