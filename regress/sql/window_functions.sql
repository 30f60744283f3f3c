-- Window functions: ranks, neighbours, every kind of frame, and what is refused.
CREATE TEMP TABLE sales (id int PRIMARY KEY, shop text, day date, units int, price numeric);
INSERT INTO sales VALUES
    (1, 'east', '2024-03-01', 5, 1.5), (2, 'east', '2024-03-02', 3, 2.25),
    (3, 'east', '2024-03-02', 3, 4), (4, 'east', '2024-03-06', NULL, 1),
    (5, 'west', '2024-03-01', 9, 0.125), (6, 'west', '2024-03-04', 1, NULL),
    (7, 'west', NULL, 4, 7), (8, NULL, '2024-03-03', 2, 'NaN');

SELECT id, row_number() OVER (w ROWS CURRENT ROW) <= 4 AS early, rank() OVER w, dense_rank() OVER w,
       percent_rank() OVER w, cume_dist() OVER w, ntile(3) OVER (ORDER BY id)
FROM sales WINDOW w AS (PARTITION BY shop ORDER BY day) ORDER BY id;
SELECT id, lag(units) OVER w, lead(units, 2) OVER w, lag(units, -1, 0.5) OVER w,
       first_value(id) OVER w, last_value(id) OVER w, nth_value(id, 2) OVER w
FROM sales WINDOW w AS (PARTITION BY shop ORDER BY id) ORDER BY id;

-- Frames
SELECT id, sum(units) OVER (), sum(units) OVER (ORDER BY day),
       count(*) FILTER (WHERE units > 2) OVER (ORDER BY id),
       string_agg(shop, '-') OVER (ORDER BY id ROWS 1 PRECEDING)
FROM sales ORDER BY id;
SELECT id, sum(price) OVER w, avg(units) OVER w, min(units) OVER w, max(shop) OVER w, count(day) OVER w
FROM sales WINDOW w AS (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) ORDER BY id;
SELECT id, array_agg(id) OVER (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING),
       array_agg(id) OVER (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND 9223372036854775 FOLLOWING),
       sum(id) OVER (ORDER BY day RANGE BETWEEN '1 day' PRECEDING AND '2 days' FOLLOWING),
       sum(id) OVER (ORDER BY units DESC RANGE BETWEEN 2 PRECEDING AND 1 PRECEDING),
       sum(id) OVER (ORDER BY price NULLS FIRST RANGE 1.25 PRECEDING),
       sum(id) OVER (ORDER BY day GROUPS BETWEEN 1 PRECEDING AND 1 FOLLOWING)
FROM sales ORDER BY id;
SELECT id, sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE CURRENT ROW),
       sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE GROUP), sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE TIES),
       last_value(day) OVER (w RANGE UNBOUNDED PRECEDING EXCLUDE GROUP)
FROM sales WINDOW w AS (ORDER BY day) ORDER BY id;
SELECT n, count(*) OVER (ORDER BY n RANGE BETWEEN 5 PRECEDING AND 5 FOLLOWING)
FROM (VALUES (9223372036854775807), (9223372036854775803), (-9223372036854775807)) v(n) ORDER BY n;

-- Long frames are not recomputed for each row.
SELECT sum(a), sum(b), sum(c) FROM (
    SELECT sum(n) OVER (ORDER BY n) a,
           count(*) OVER (ORDER BY n ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) b,
           sum(n * 0.01) OVER (ORDER BY n RANGE 20000 PRECEDING) c
    FROM generate_series(1, 50000) n) s;

-- With the other clauses
SELECT shop, sum(units), rank() OVER (ORDER BY sum(units) DESC), sum(sum(units)) OVER ()
FROM sales GROUP BY shop HAVING count(*) > 1 ORDER BY 1;
SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY shop ORDER BY id DESC) n FROM sales) s
WHERE n = 1 AND id > 4 ORDER BY id;
SELECT DISTINCT shop, count(*) OVER (PARTITION BY shop) FROM sales ORDER BY 1;
SELECT id FROM sales ORDER BY rank() OVER (ORDER BY units), id LIMIT 3;
SELECT id, (SELECT max(t) FROM (SELECT sum(n) OVER (ORDER BY n ROWS s.id PRECEDING) t
                                FROM generate_series(1, 4) n) q)
FROM sales s WHERE id < 4 ORDER BY id;

CREATE TEMP VIEW running AS
SELECT id, sum(units) OVER w AS total, lag(id, 1) OVER (w ORDER BY id DESC) AS next,
       count(*) FILTER (WHERE units > 1)
           OVER (ORDER BY day RANGE BETWEEN '1 day' PRECEDING AND CURRENT ROW EXCLUDE TIES)
FROM sales WINDOW w AS (PARTITION BY shop);
SELECT pg_get_viewdef('running');
SELECT * FROM running ORDER BY id;

-- Errors
SELECT rank() FROM sales;
SELECT abs(id) OVER () FROM sales;
SELECT id FROM sales WHERE rank() OVER () = 1;
SELECT sum(rank() OVER ()) OVER () FROM sales;
SELECT count(DISTINCT id) OVER () FROM sales;
SELECT rank() OVER nowhere FROM sales;
SELECT rank() OVER (w ORDER BY id) FROM sales WINDOW w AS (ORDER BY day);
SELECT rank() OVER (ORDER BY id) FROM sales GROUP BY shop;
SELECT sum(id) OVER (ROWS id PRECEDING) FROM sales;
SELECT sum(id) OVER (ROWS -1 PRECEDING) FROM sales;
SELECT sum(id) OVER (ORDER BY id RANGE -1 PRECEDING) FROM sales;
SELECT sum(id) OVER (ORDER BY shop RANGE 1 PRECEDING) FROM sales;
SELECT sum(id) OVER (GROUPS 1 PRECEDING) FROM sales;
SELECT ntile(0) OVER () FROM sales;
SELECT rank() OVER () FROM sales FOR UPDATE;
