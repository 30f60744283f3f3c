-- What psql's backslash commands print, which exercises most of pg_catalog.
CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy');
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN price AS numeric(8,2) NOT NULL DEFAULT 1 CHECK (VALUE > 0);
CREATE TABLE author (
  id serial PRIMARY KEY, name varchar(40) NOT NULL UNIQUE, mood mood DEFAULT 'ok', tags text[],
  gone int, "Born" date DEFAULT CURRENT_DATE) WITH (fillfactor = 90);
ALTER TABLE author DROP COLUMN gone;
CREATE SCHEMA archive;
CREATE TABLE archive.shelf (room int, place int, PRIMARY KEY (room, place));
CREATE TABLE book (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  author_id int NOT NULL REFERENCES author ON DELETE CASCADE,
  title text CHECK (title <> '' AND length(title) < 200), cost price,
  doubled numeric GENERATED ALWAYS AS (cost * 2) STORED, added timestamptz(3) DEFAULT now(),
  room int, place int,
  FOREIGN KEY (place, room) REFERENCES archive.shelf (place, room) MATCH FULL
    ON UPDATE SET NULL DEFERRABLE INITIALLY DEFERRED,
  UNIQUE NULLS NOT DISTINCT (room, place) INCLUDE (title));
CREATE INDEX book_title ON book (lower(title) text_pattern_ops, (room + 1) DESC NULLS LAST)
  WHERE title IS NOT NULL;
CREATE VIEW cheap AS SELECT title FROM book WHERE cost < 10;
COMMENT ON TABLE book IS 'for sale';
COMMENT ON COLUMN book.cost IS 'in euros';
COMMENT ON CONSTRAINT book_title_check ON book IS 'not blank';
COMMENT ON TYPE mood IS 'how it goes';

\d
\d+ author
\d+ book
\d archive.shelf
\d+ cheap
\d book_pkey
\d book_title
\d author_id_seq
\d book_id_seq
\d pair
\dt archive.*
\di
\dv
\ds
\dn
\dT
\dD
\dd
\df
\df pg_catalog.format_type
\dp book
\du postgres
