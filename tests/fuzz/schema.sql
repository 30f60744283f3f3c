-- What the fuzzers' statements find in their database: every kind of value, and of relation.
CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
CREATE TYPE pair AS (n int, word text);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE t (id int PRIMARY KEY, n int CHECK (n <> 13), word text DEFAULT 'none');
CREATE INDEX ON t (lower(word), n DESC) WHERE n > 0;
CREATE TABLE u (
    id serial PRIMARY KEY,
    t_id int REFERENCES t ON DELETE CASCADE ON UPDATE SET NULL,
    amount numeric(10, 2) UNIQUE,
    doubled numeric GENERATED ALWAYS AS (amount * 2) STORED);
CREATE TABLE kinds (
    flag bool, small int2, big int8, exact numeric, single real, wide float8,
    word varchar(20), letters char(3), bytes bytea, key uuid, address inet,
    day date, clock time, zoned timetz, moment timestamp, instant timestamptz, span interval,
    document json, tree jsonb, numbers int[], words text[],
    mood mood, pair pair, pairs pair[], count positive);
CREATE VIEW v AS SELECT t.id, word, sum(amount) AS total FROM t LEFT JOIN u ON t_id = t.id GROUP BY 1;
CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT n * 2';
INSERT INTO t VALUES (1, 10, 'one'), (2, -1, 'twö'), (3, NULL, NULL), (2147483647, -2147483648, '');
INSERT INTO u (t_id, amount) VALUES (1, 1.5), (1, -99999999.99), (2, 0), (NULL, NULL);
INSERT INTO kinds VALUES
    (true, 1, 2, 3.25, 0.5, 1e10, 'a "b", c', 'x', '\x00ff', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
     '10.1.2.3/8', '2024-02-29', '12:34:56.789', '01:02+03', '1999-12-31 23:59', '2024-03-31 01:30Z',
     '1 year 2 days 03:04', '{"a": [1, null]}', '{"a": {"b": [1.5, "c", true]}}', '{{1,2},{3,NULL}}',
     '{a,"b c"}', 'calm', '(1,a)', '{"(2,)",NULL}', 1),
    (false, -32768, -9223372036854775808, 'NaN', '-Infinity', 1.7e308, '', '', '', NULL,
     '::1', 'infinity', '24:00', '23:59-15', '4713-01-01 BC', '294276-12-31 00:00Z',
     '-178000000 years', '"é"', '[]', '[2147483646:2147483646]={1}', '{}', 'glad', '(,)', '{}',
     2147483647);
INSERT INTO kinds DEFAULT VALUES;
