-- Conditions reach indexes through OR, outer joins, grouping and set operations.
CREATE TABLE item (id int PRIMARY KEY, kind int, name text);
CREATE INDEX ON item (name);
INSERT INTO item SELECT g, g % 3, 'n' || g FROM generate_series(1, 2000) g;

SELECT id FROM item WHERE id = 5 OR name = 'n5' OR name = 'n7' ORDER BY id;
UPDATE item SET kind = kind + 10 WHERE id IN (1, 2) OR name = 'n2' RETURNING kind;
SELECT g, (SELECT count(*) FROM item WHERE id = g OR name = 'n' || g + 1) FROM generate_series(0, 1) g;

SELECT * FROM (SELECT id, count(*) FROM item GROUP BY id) s WHERE id = 5;
SELECT * FROM (SELECT id FROM item UNION ALL SELECT id::bigint FROM item) s WHERE id = 5;
SELECT a.id FROM item a LEFT JOIN item b ON b.id = a.id + 1 WHERE b.name = 'n9';

-- These must not be filtered any earlier.
SELECT * FROM (SELECT id FROM item ORDER BY id LIMIT 3) s WHERE id > 2;
SELECT * FROM (SELECT id, rank() OVER (ORDER BY id) FROM item) s WHERE id = 5;
SELECT * FROM (SELECT DISTINCT ON (kind) kind, id FROM item ORDER BY kind, id) s WHERE id > 4;
SELECT * FROM (SELECT DISTINCT id FROM item) s LEFT JOIN item i ON s.id = 1 AND i.id = 1 WHERE s.id < 3 ORDER BY 1;
