-- Rows of every kind of type, and the objects that an application has around them.
\set ON_ERROR_STOP on
CREATE SCHEMA "Back Office";
CREATE TYPE status AS ENUM ('new', 'it''s paid');
CREATE DOMAIN email AS text CHECK (VALUE LIKE '%@%');
CREATE SEQUENCE "Back Office".invoice START 100 INCREMENT 10;

CREATE TABLE customer (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    email email NOT NULL,
    name varchar(40),
    country char(3),
    token uuid UNIQUE,
    address inet,
    photo bytea,
    tags text[] DEFAULT '{}',
    profile jsonb,
    raw json,
    referrer bigint REFERENCES customer ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED
);
CREATE UNIQUE INDEX ON customer (lower(email));

CREATE TABLE purchase (
    id serial PRIMARY KEY,
    customer bigint NOT NULL REFERENCES customer ON DELETE CASCADE,
    invoice int DEFAULT nextval('"Back Office".invoice'),
    status status DEFAULT 'new',
    price numeric(8, 2) CHECK (price > 0),
    quantity smallint,
    total numeric GENERATED ALWAYS AS (price * quantity) STORED,
    weight float8,
    gift boolean,
    placed timestamptz,
    due date,
    slot time,
    warranty interval
);
CREATE INDEX ON purchase (customer, placed DESC) WHERE status = 'new';
COMMENT ON COLUMN purchase.total IS 'Before tax';

CREATE VIEW "Back Office".revenue AS
    SELECT c.email, sum(p.total) AS total
    FROM customer c LEFT JOIN purchase p ON p.customer = c.id GROUP BY c.email;

CREATE EXTENSION pgcrypto;
CREATE FUNCTION fingerprint(address text) RETURNS bytea LANGUAGE sql IMMUTABLE
    AS $$ SELECT public.digest(lower(address), 'sha256') $$;
GRANT USAGE ON SCHEMA "Back Office" TO PUBLIC;
GRANT SELECT ON "Back Office".revenue TO PUBLIC;

INSERT INTO customer (email, name, country, token, address, photo, tags, profile, raw, referrer)
VALUES ('a@example.com', E'Zoë\t\\N\n', 'de', '00000000-0000-4000-8000-000000000001', '10.0.0.0/8',
        '\x00ff', '{"a b",NULL,"\""}', '{"b": [1.50], "a": null}', '{"b":1,  "b":2}', 2),
       ('b@example.com', '', NULL, NULL, '::1', '', DEFAULT, NULL, NULL, NULL);
INSERT INTO purchase (customer, status, price, quantity, weight, gift, placed, due, slot, warranty)
VALUES (1, 'it''s paid', 9.9, 3, 0.1, true, '2030-01-01 12:00:00.5+02', '0044-03-15 BC', '24:00',
        '1 year -2 days 3 seconds'),
       (2, DEFAULT, 'NaN', NULL, '-Infinity', false, 'infinity', NULL, NULL, NULL);
