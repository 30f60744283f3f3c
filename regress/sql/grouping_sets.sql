-- GROUPING SETS, ROLLUP, CUBE and GROUPING().
CREATE TEMP TABLE stock (id int PRIMARY KEY, shop text, item text, units int);
INSERT INTO stock VALUES
    (1, 'east', 'nut', 5), (2, 'east', 'bolt', 3), (3, 'west', 'nut', 9), (4, NULL, 'nut', 1);

SELECT shop, item, grouping(shop, item), sum(units) FROM stock
GROUP BY ROLLUP (shop, item) ORDER BY 3, 1, 2;
SELECT shop, item, grouping(item, shop), count(DISTINCT units) FROM stock
GROUP BY CUBE (shop, item) ORDER BY 3, 1, 2;
SELECT shop, item, units > 3 AS many, count(*) FROM stock
GROUP BY shop, GROUPING SETS ((item, units > 3), ROLLUP (item)) ORDER BY 1, 2, 3, 4;
SELECT count(*) FROM (SELECT FROM stock GROUP BY ROLLUP (shop), ROLLUP (shop)) s;
SELECT count(*) FROM (SELECT FROM stock GROUP BY DISTINCT ROLLUP (shop), ROLLUP (shop)) s;
SELECT shop, count(*) FROM stock WHERE false GROUP BY GROUPING SETS (shop, (), ());
SELECT shop, sum(units) FROM stock GROUP BY ROLLUP (shop) HAVING shop IS NULL ORDER BY grouping(shop);
SELECT * FROM (SELECT shop, sum(units) FROM stock GROUP BY ROLLUP (shop)) s WHERE shop IS NULL ORDER BY 2;
SELECT shop, (SELECT grouping(shop)), sum(sum(units)) OVER (PARTITION BY grouping(shop))
FROM stock GROUP BY ROLLUP (shop) ORDER BY 2, 1;

-- A constant key is null too in the sets that lack it.
SELECT 'all' AS label, count(*) FROM stock GROUP BY ROLLUP (1) ORDER BY 1;
SELECT item, c, c + 1 FROM (SELECT item, 7 c FROM stock) s GROUP BY GROUPING SETS (item, c) ORDER BY 1;

-- A key may return a set.
SELECT unnest(ARRAY[shop, item]) AS word, sum(units), generate_series(1, count(*) / 2) FROM stock
GROUP BY ROLLUP (1) ORDER BY 1, 2, 3;
SELECT count(*) FROM stock GROUP BY generate_series(1, units) / 4 ORDER BY 1;

CREATE TEMP VIEW totals AS
SELECT shop, item, grouping(shop), sum(units) FROM stock
GROUP BY GROUPING SETS (shop, (shop, item), ()), CUBE ((shop, item));
SELECT pg_get_viewdef('totals');
SELECT count(*) FROM totals;

-- Errors
SELECT id, item FROM stock GROUP BY ROLLUP (id);
SELECT grouping(item) FROM stock GROUP BY shop;
SELECT shop FROM stock WHERE grouping(shop) = 0 GROUP BY shop;
SELECT 1 FROM stock GROUP BY CUBE (id, id, id, id, id, id, id), CUBE (id, id, id, id, id, id, id);
