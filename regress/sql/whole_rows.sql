-- A name from FROM that stands for its whole row, and functions that return rows.
CREATE TABLE post (id int PRIMARY KEY, tags text[]);
CREATE TABLE reply (post int, body text);
INSERT INTO post VALUES (1, '{x,y}'), (2, '{y}'), (3, NULL);
INSERT INTO reply VALUES (1, 'a'), (2, NULL);

-- A row of nulls that was found differs from no row.
SELECT id, to_json(s) FROM post LEFT JOIN LATERAL (SELECT body FROM reply WHERE post = id) s ON true ORDER BY 1;
SELECT id, to_json(s) FROM post LEFT JOIN LATERAL (SELECT body FROM reply WHERE post = id LIMIT 1) s ON true ORDER BY 1;
SELECT to_json(a), to_json(b) FROM (VALUES (NULL::int), (1)) a(x) FULL JOIN (VALUES (NULL::int), (1)) b(y) ON x = y
ORDER BY a::text, b::text;
SELECT count(s) FROM post LEFT JOIN (SELECT body FROM reply GROUP BY body) s ON id = 1;

-- A function with one plain column stands for that value.
SELECT e ->> 'a', e, e.value FROM jsonb_array_elements('[{"a": 1}]') e;
SELECT x, y FROM generate_series(1, 2) x(y);
SELECT g FROM generate_series(1, 2) WITH ORDINALITY g;
SELECT id FROM post WHERE ROW(id) = (SELECT 1);

-- A column definition list must tell the truth.
SELECT * FROM unnest(ARRAY[(1, 'a'::text)]) AS x(a int, b text);
\set VERBOSITY sqlstate
SELECT * FROM unnest(ARRAY[(1, 'a'::text)]) AS x(a text, b numeric);
SELECT * FROM jsonb_populate_record(ROW(1), '{}') AS x(a numeric);

-- A set of rows in GROUP BY is expanded before the grouping.
SELECT unnest(tags) AS tag, count(*) FROM post GROUP BY tag ORDER BY 1;
SELECT upper(unnest(tags)), generate_series(1, count(*)) FROM post GROUP BY 1 ORDER BY 1, 2;

-- What all the alternatives share.
SELECT id FROM post LEFT JOIN reply ON (post = id AND body = 'a') OR (post = id AND id = 3)
WHERE (id > 0 AND post = 1) OR (id > 0 AND post IS NULL AND tags IS NULL) ORDER BY 1;

-- As values, rows take two nulls for equal.
SELECT r = q, r < (1, 2) FROM (SELECT (1, NULL::int) r, (1, NULL::int) q) s;
