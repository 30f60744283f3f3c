CREATE TABLE author (id int PRIMARY KEY, name text UNIQUE);
  CREATE TABLE book (id int PRIMARY KEY, author int, price numeric(8,2), tags text[], facts jsonb)

INSERT INTO author VALUES (1, 'Ann'), (2, 'Bo'), (3, NULL)

INSERT INTO book SELECT n, n % 3, n * 1.5, ARRAY['a', n::text], jsonb_build_object('n', n)
  FROM generate_series(1, 6) n RETURNING id

bind: SELECT name, price FROM author a JOIN book b ON b.author = a.id WHERE b.id >= $1 ORDER BY 2 DESC

SELECT a.id, count(b.id), avg(price), string_agg(DISTINCT tags[1], ',') FROM author a
  FULL JOIN book b ON b.author = a.id GROUP BY ROLLUP (a.id) ORDER BY 1, 2

SELECT id, rank() OVER w, sum(price) OVER w FROM book WINDOW w AS (PARTITION BY author ORDER BY id)
  ORDER BY id LIMIT 4

WITH RECURSIVE up(n) AS (SELECT 1 UNION SELECT n + 1 FROM up WHERE n < 4)
  SELECT n FROM up WHERE n IN (SELECT author FROM book) EXCEPT SELECT (SELECT min(id) FROM author)

SELECT facts || '{"a": [1, 2.5]}', jsonb_set(facts, '{n}', 'null'), row_to_json(b),
  jsonb_path_query_array(facts, '$.n ? (@ > 1 && @.double() < 9)') FROM book b WHERE id IN (1, 2)

SELECT key, value FROM json_each('{"a": 1, "b": {"c": "\u00e9"}}'), unnest('{1,2}'::int[])

SELECT regexp_replace('banana', '(an)+', '\1', 'g'), 'x' SIMILAR TO '%x', 2.5 ^ 70.5, ln(7.0),
  1e40 / 7, to_char('2020-06-01 12:00+00'::timestamptz AT TIME ZONE 'Europe/Paris', 'Day HH24'),
  md5('a'), sha256('a'), format('%I', 'A b')

UPDATE book SET price = price + a.id, id = book.id + 10 FROM author a WHERE a.id = author

INSERT INTO author VALUES (1, 'Al'), (4, 'Di') ON CONFLICT (id) DO UPDATE SET name = excluded.name

INSERT INTO author VALUES (5, 'Bo')

MERGE INTO author a USING (VALUES (3), (6)) v(id) ON a.id = v.id
  WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (v.id, 'Flo')

WITH gone AS (DELETE FROM book WHERE author = 0 RETURNING id) SELECT count(*) FROM gone

COPY book TO STDOUT (FORMAT csv, HEADER)

TRUNCATE book; COPY book FROM STDIN (FORMAT csv, HEADER)

COPY author TO STDOUT (FORMAT binary)

DELETE FROM author; COPY author FROM STDIN (FORMAT binary)

BEGIN
DECLARE scrolling SCROLL CURSOR FOR SELECT id FROM book ORDER BY price
DECLARE held CURSOR WITH HOLD FOR SELECT id FROM author ORDER BY id
FETCH 2 FROM scrolling; FETCH PRIOR FROM scrolling
COMMIT
FETCH ALL FROM held

BEGIN
SET LOCAL work_mem = '8MB'; SET LOCAL my.own = 'x'; SET LOCAL search_path = public, other
SAVEPOINT one
UPDATE author SET name = name || '!'
SELECT 1 / 0
ROLLBACK TO one
SELECT id FROM author ORDER BY id FOR SHARE; LOCK book; SELECT pg_advisory_xact_lock(1)
DELETE FROM author WHERE id = 6
COMMIT

PREPARE find(int) AS SELECT name FROM author WHERE id = $1
EXECUTE find(1); EXECUTE find(2)
EXPLAIN (COSTS OFF) EXECUTE find(1)

other: LISTEN news
NOTIFY news, 'extra'
other: UNLISTEN news

SELECT * FROM author ORDER BY id; SELECT * FROM book ORDER BY id
