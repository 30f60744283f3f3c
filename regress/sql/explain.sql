-- EXPLAIN shows weft's own steps, in PostgreSQL's layout.
CREATE TEMP TABLE authors (id int PRIMARY KEY, name text);
CREATE TEMP TABLE books (id int PRIMARY KEY, author int, title text, year int);
CREATE INDEX books_title ON books (lower(title), year);
INSERT INTO authors SELECT n, 'author ' || n FROM generate_series(1, 100) n;
INSERT INTO books SELECT n, n % 100 + 1, 'title ' || n, 2000 + n % 20 FROM generate_series(1, 1000) n;

EXPLAIN SELECT * FROM books;
EXPLAIN (COSTS OFF) SELECT * FROM books WHERE lower(title) = 'x' AND year > 1 AND year <= 5 AND author <> 3;
EXPLAIN (COSTS OFF) SELECT * FROM books b WHERE id IN (1, 2) ORDER BY id DESC LIMIT 1 FOR UPDATE;
EXPLAIN (COSTS OFF) SELECT name, count(*) FROM authors a LEFT JOIN books b ON b.author = a.id
GROUP BY ROLLUP (name) HAVING sum(year) > 0 ORDER BY 2 DESC, name;
EXPLAIN (COSTS OFF, VERBOSE) SELECT CASE WHEN id > 1 THEN 'a' END, rank() OVER (PARTITION BY year ORDER BY id),
       (SELECT name FROM authors WHERE authors.id = author) FROM books;
EXPLAIN (COSTS OFF) WITH RECURSIVE c(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM c WHERE n < 3)
SELECT n FROM c EXCEPT SELECT * FROM generate_series(1, 2) g ORDER BY 1;
EXPLAIN (COSTS OFF) INSERT INTO authors VALUES (1, 'a'), (2, 'b') ON CONFLICT (id) DO NOTHING;
EXPLAIN (COSTS OFF) MERGE INTO authors USING (VALUES (1), (2)) v(n) ON id = n WHEN MATCHED THEN DELETE;
PREPARE by_id(int) AS DELETE FROM books WHERE id = $1;
EXPLAIN (COSTS OFF) EXECUTE by_id(1);
SELECT count(*) FROM books;

-- ANALYZE runs the statement.
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF) EXECUTE by_id(1);
SELECT count(*) FROM books;
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF)
SELECT (SELECT max(name) FROM authors WHERE authors.id = author), CASE WHEN id < 0 THEN (SELECT 1) END
FROM books WHERE year = 2003;

-- Errors
EXPLAIN (TIMING) SELECT 1;
EXPLAIN (COLOUR) SELECT 1;
EXPLAIN (FORMAT JSON) SELECT 1;

-- Conditions go through OR, grouping and outer joins to an index.
CREATE TABLE parts (id int PRIMARY KEY, name text UNIQUE);
INSERT INTO parts SELECT g, g FROM generate_series(1, 2000) g;
EXPLAIN (COSTS OFF) SELECT * FROM parts WHERE id = 1 OR name = '2';
EXPLAIN (COSTS OFF) SELECT * FROM (SELECT id FROM parts GROUP BY id UNION SELECT id FROM parts) s WHERE id = 1;
EXPLAIN (COSTS OFF) SELECT * FROM parts a LEFT JOIN parts b USING (name) WHERE b.id = 1;

-- Unlike PostgreSQL, weft takes yes and no as Booleans.
EXPLAIN (COSTS no, VERBOSE yes) SELECT 1;
