-- Which query a name, and so an aggregate, belongs to.
CREATE TABLE item (id int PRIMARY KEY, kind text, amount int);
INSERT INTO item VALUES (1, 'a', 10), (2, 'a', NULL), (3, 'b', 30);

-- The subquery's column is its own, whatever it was computed from.
SELECT id, (SELECT count(s.x) FROM (SELECT o.amount AS x FROM item) s) FROM item o ORDER BY id;
SELECT (SELECT sum(s.x)) FROM (SELECT 1 AS x FROM item) s;
SELECT (SELECT max(o.amount)) FROM item o;
SELECT 1 FROM (SELECT 1 AS x) s LIMIT s.x;

-- A right or full join hides only its own left side from LATERAL.
SELECT i.id, a.x, b.y
FROM item i, (VALUES (1)) a(x) FULL JOIN LATERAL (SELECT i.id) b(y) ON x = y ORDER BY 1, 2, 3;
SELECT * FROM item i RIGHT JOIN LATERAL (SELECT i.id) s ON true;
UPDATE item SET amount = 0 FROM LATERAL (SELECT item.id) s;

-- An alias on a join hides the names inside it.
SELECT count(*) FROM item x JOIN (item x CROSS JOIN item y) j ON true;
SELECT * FROM item x JOIN item x ON true;
SELECT * FROM item x, item y JOIN item x ON true;
SELECT * FROM item x JOIN item y USING (id) AS x;
SELECT * FROM (item x JOIN item y USING (id)) j FOR UPDATE OF j;

-- A subquery that is written twice is one expression.
SELECT (SELECT max(amount) FROM item i WHERE i.kind = o.kind), count(*) FROM item o
GROUP BY (SELECT max(amount) FROM item i WHERE i.kind = o.kind) ORDER BY 1;
SELECT DISTINCT (SELECT upper(o.kind)) FROM item o ORDER BY (SELECT upper(o.kind));
