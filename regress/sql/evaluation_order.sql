-- What is computed, for which rows, and in which order.
CREATE TABLE item (id int, amount int);
INSERT INTO item VALUES (3, 0), (1, 2147483647), (2, 5);
CREATE SEQUENCE counter;

-- Side effects follow the sort, and stop at the limit.
SELECT id, nextval('counter') FROM item ORDER BY id LIMIT 2;
SELECT id % 2, sum(id) + nextval('counter') FROM item GROUP BY 1 ORDER BY 1;

-- A volatile condition is tested on each joined row.
SELECT count(*) FROM item a, item b WHERE nextval('counter') > 0;
SELECT currval('counter');

-- A column that nothing reads is not computed, unless it has side effects.
SELECT id FROM (SELECT id, 1 / amount, (SELECT id FROM item) AS many FROM item LIMIT 5) s ORDER BY 1;
SELECT EXISTS (SELECT 1 / amount FROM item);
SELECT count(*) FROM (SELECT nextval('counter') FROM item) s;
SELECT currval('counter');
SELECT y FROM (SELECT id + 1 AS x FROM item LIMIT 5) a, LATERAL (SELECT x * 2 AS y LIMIT 1) b ORDER BY 1;

-- Nor is the other operand of a null.
SELECT id FROM item WHERE NOT (NULL > amount * 2);

-- A row of nulls is distinct from null.
CREATE TYPE pair AS (a int, b int);
SELECT ROW(1, NULL)::pair IS DISTINCT FROM NULL, ROW(NULL, NULL)::pair IS DISTINCT FROM NULL;
SELECT ARRAY['1 2'::int2vector], ARRAY(SELECT '3 4'::oidvector);

-- A constant may settle AND and OR, wherever it stands.
SELECT 1 / amount = 1 AND false, 1 / amount = 1 OR true FROM item;
