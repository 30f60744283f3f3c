-- MERGE: which action each source row takes, and what is refused.
CREATE TABLE merge_stock (
    id int PRIMARY KEY, units int NOT NULL DEFAULT 1 CHECK (units >= 0),
    twice int GENERATED ALWAYS AS (2 * units) STORED, serial int GENERATED ALWAYS AS IDENTITY);
CREATE TABLE merge_orders (item int REFERENCES merge_stock ON DELETE CASCADE);
INSERT INTO merge_stock VALUES (1, 10), (2, 20), (3, 30), (4, 40);
INSERT INTO merge_orders VALUES (1), (2);
\set QUIET off

MERGE INTO merge_stock s USING (VALUES (1, 5), (2, -20), (3, 0), (5, 7), (6, -1), (7, NULL)) d(id, change)
ON s.id = d.id
WHEN MATCHED AND change = 0 THEN DO NOTHING
WHEN MATCHED AND units + change = 0 THEN DELETE
WHEN MATCHED THEN UPDATE SET units = units + change
WHEN NOT MATCHED AND change > 0 THEN INSERT VALUES (id, change)
WHEN NOT MATCHED AND change IS NULL THEN INSERT (units, id) VALUES (DEFAULT, d.id);
SELECT * FROM merge_stock ORDER BY id;
SELECT * FROM merge_orders;

-- The source does not see the statement's own changes.
WITH shifted AS (SELECT id + 1 AS id FROM merge_stock)
MERGE INTO merge_stock USING shifted ON merge_stock.id = shifted.id
WHEN MATCHED THEN UPDATE SET (units) = (SELECT max(units) + 1 FROM merge_stock)
WHEN NOT MATCHED THEN INSERT (id, serial) OVERRIDING SYSTEM VALUE VALUES (shifted.id, 100);
SELECT * FROM merge_stock ORDER BY id;

PREPARE remove(int) AS
MERGE INTO merge_stock USING (SELECT $1 AS lowest) s ON id >= lowest WHEN MATCHED THEN DELETE;
EXECUTE remove(6);
EXECUTE remove(6);

-- Errors
\set VERBOSITY sqlstate
MERGE INTO merge_stock USING (VALUES (1), (1)) d(n) ON id = n WHEN MATCHED THEN UPDATE SET units = 0;
MERGE INTO merge_stock USING (VALUES (9), (9)) d(n) ON id = n WHEN NOT MATCHED THEN INSERT VALUES (n);
MERGE INTO merge_stock USING (VALUES (1)) d(n) ON id = n WHEN MATCHED THEN UPDATE SET units = -1;
MERGE INTO merge_stock USING (VALUES (1)) d(n) ON id = n WHEN MATCHED THEN UPDATE SET id = 50;
MERGE INTO merge_stock s USING (VALUES (9)) d(n) ON id = n WHEN NOT MATCHED THEN INSERT VALUES (s.id);
MERGE INTO merge_stock USING (VALUES (1)) d(n) ON id = n WHEN MATCHED THEN DELETE WHEN MATCHED THEN DO NOTHING;
WITH m AS (MERGE INTO merge_stock USING merge_orders ON id = item WHEN MATCHED THEN DELETE) SELECT 1;
BEGIN READ ONLY;
MERGE INTO merge_stock USING merge_orders ON id = item WHEN MATCHED THEN DELETE;
ROLLBACK;
SELECT * FROM merge_stock ORDER BY id;
DROP TABLE merge_orders, merge_stock;

-- An upsert leaves alone a row that its own WITH query changes meanwhile.
CREATE TEMP TABLE once (id int PRIMARY KEY, note text);
INSERT INTO once VALUES (1, 'old');
WITH changed AS (UPDATE once SET note = 'inner' RETURNING note)
INSERT INTO once VALUES (1, '') ON CONFLICT (id) DO UPDATE SET note = (SELECT note || '!' FROM changed);
SELECT * FROM once;
