-- A view's query prints in the normal form.
CREATE TABLE a (id int PRIMARY KEY, name text, tags text[]);
CREATE TABLE b (id bigint, a_id int, total numeric);
INSERT INTO a VALUES (1, 'one', '{x,y}'), (2, 'two', NULL);
INSERT INTO b VALUES (1, 1, 5), (3, 1, 7);

CREATE VIEW v01 AS SELECT * FROM a WHERE id > 1 ORDER BY name DESC, lower(name) LIMIT 3 OFFSET 0;
CREATE VIEW v02 (who, spent) AS SELECT name, sum(total) FILTER (WHERE total > 0)
  FROM a LEFT JOIN b ON a_id = a.id GROUP BY a.id HAVING count(*) > 0 ORDER BY 2;
CREATE VIEW v03 AS SELECT x.name, y.total FROM a x JOIN b y USING (id) RIGHT JOIN a ON true, b CROSS JOIN v01;
CREATE VIEW v04 AS SELECT DISTINCT ON (name) name, CASE WHEN id = 1 THEN 'y' END AS first, 1 FROM a;
CREATE VIEW v05 AS SELECT id FROM a WHERE id IN (SELECT id FROM a) AND NOT EXISTS (SELECT FROM b WHERE b.id = a.id)
  AND id > ALL (SELECT 0) AND (id, id) IN (SELECT id, a_id FROM b);
CREATE VIEW v06 AS SELECT (SELECT max(id) FROM b), ARRAY(SELECT name FROM a), s.n
  FROM (SELECT count(*) FROM a) s (n), LATERAL (SELECT s.n) l;
CREATE VIEW v07 AS SELECT id, name FROM a UNION SELECT id, 'b' FROM b UNION ALL
  (SELECT id, name FROM a ORDER BY 1 LIMIT 1) ORDER BY 1, 2;
CREATE VIEW v08 AS WITH RECURSIVE up (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 3),
  kept AS MATERIALIZED (SELECT n FROM up) SELECT * FROM kept;
CREATE VIEW v09 AS SELECT g, u.* FROM generate_series(1, 2) g, a, unnest(tags) WITH ORDINALITY u;
CREATE VIEW v10 AS SELECT * FROM (VALUES (1, 'a'), (2, NULL)) v (n, s);
CREATE VIEW v11 AS SELECT row_to_json(a), string_agg(DISTINCT name, ',' ORDER BY name) FROM a GROUP BY id;
CREATE VIEW v12 AS SELECT relname FROM pg_class WHERE relname = 'a';
CREATE VIEW v13 AS SELECT id FROM a FOR UPDATE SKIP LOCKED;

\pset format unaligned
\pset tuples_only on
SELECT definition FROM pg_views WHERE schemaname = 'public' ORDER BY viewname;
SELECT pg_get_viewdef(oid, true) FROM pg_class WHERE relname IN ('v02', 'v03', 'v05') ORDER BY relname;

-- The text that is kept must mean what was written.
CREATE VIEW merged AS SELECT id, j.name FROM (a FULL JOIN b USING (id)) j;
CREATE VIEW twins (l, r) AS SELECT * FROM (SELECT a.id, b.id FROM a, b) s;
CREATE VIEW ranked AS SELECT id FROM a WHERE (id, 0) < (SELECT 2, 0) OR (id, 0) > ANY (SELECT 5, 0);
CREATE VIEW outer_rows AS SELECT to_json(b) FROM a LEFT JOIN b ON a.id = b.id;
CREATE VIEW sorted_side AS (SELECT id FROM a ORDER BY name DESC LIMIT 1) UNION SELECT id FROM b;
CREATE VIEW fields AS SELECT * FROM json_to_record('{"k": 1}') r (k int), unnest('{1}'::int[], '{a}'::text[]) u (p, q);
ALTER TABLE a RENAME id TO key;
ALTER TABLE b RENAME TO kept;
SELECT * FROM merged ORDER BY 1;
SELECT * FROM twins ORDER BY 1, 2;
SELECT * FROM ranked;
SELECT * FROM outer_rows ORDER BY to_json::text;
SELECT * FROM sorted_side ORDER BY 1;
SELECT * FROM fields;
SELECT * FROM v02;
SELECT * FROM v03 ORDER BY 1, 2;
SELECT * FROM v07;
SELECT * FROM v09 ORDER BY 1, 2;
