CREATE TABLE sale (id int PRIMARY KEY, shop text, amount numeric);
INSERT INTO sale VALUES (1, 'north', 2), (2, 'north', 3), (3, 'south', 5), (4, NULL, 1);
\set QUIET off
CREATE MATERIALIZED VIEW total (shop, takings) WITH (fillfactor = 90) AS
  SELECT shop, sum(amount) FROM sale GROUP BY 1 ORDER BY 1 DESC;
CREATE MATERIALIZED VIEW best AS SELECT max(takings) FROM total WITH NO DATA;
CREATE MATERIALIZED VIEW IF NOT EXISTS best AS SELECT 1;
SELECT * FROM best;
REFRESH MATERIALIZED VIEW best;
\set QUIET on
CREATE VIEW shown AS SELECT * FROM total;

-- It changes only when it is refreshed, and with the transaction.
INSERT INTO sale VALUES (5, 'west', 9);
SELECT *, pg_typeof(total) FROM total;
BEGIN;
REFRESH MATERIALIZED VIEW total;
TABLE shown;
REFRESH MATERIALIZED VIEW total WITH NO DATA;
TABLE shown;
ROLLBACK;
SELECT count(*) FROM total;

-- CONCURRENTLY leaves alone the rows that are the same.
REFRESH MATERIALIZED VIEW CONCURRENTLY total;
CREATE UNIQUE INDEX total_by_shop ON total (shop);
REFRESH MATERIALIZED VIEW CONCURRENTLY total WITH NO DATA;
CREATE TABLE places AS SELECT shop, ctid AS place FROM total;
UPDATE sale SET amount = 5.0 WHERE id = 3;
REFRESH MATERIALIZED VIEW CONCURRENTLY total;
SELECT total.*, total.ctid = place AS is_untouched FROM total LEFT JOIN places USING (shop) ORDER BY 1;
DROP TABLE places;
SELECT takings FROM total WHERE shop = 'west';
CREATE MATERIALIZED VIEW amounts AS SELECT amount FROM sale;
CREATE UNIQUE INDEX ON amounts (amount);
INSERT INTO sale VALUES (6, 'west', 9);
REFRESH MATERIALIZED VIEW CONCURRENTLY amounts;
\set VERBOSITY sqlstate
REFRESH MATERIALIZED VIEW amounts;
\set VERBOSITY default
REFRESH MATERIALIZED VIEW amounts WITH NO DATA;
REFRESH MATERIALIZED VIEW CONCURRENTLY amounts;

-- Nothing else writes to it.
INSERT INTO total VALUES ('east', 1);
DELETE FROM shown;
MERGE INTO total USING sale ON true WHEN MATCHED THEN DELETE;
TRUNCATE total;
\copy total FROM '/dev/null'
COPY total TO STDOUT;
SELECT * FROM total FOR UPDATE;
BEGIN;
LOCK total;
ROLLBACK;
ALTER TABLE total ADD more int;
CREATE TABLE referring (shop text REFERENCES total (shop));
REFRESH MATERIALIZED VIEW sale;
REFRESH MATERIALIZED VIEW shown;
DROP TABLE total;
DROP VIEW total;
DROP MATERIALIZED VIEW sale;
CREATE UNLOGGED MATERIALIZED VIEW bad AS SELECT 1;
CREATE MATERIALIZED VIEW bad AS WITH gone AS (DELETE FROM sale RETURNING *) TABLE gone;
CREATE TEMPORARY TABLE scratch ();
CREATE MATERIALIZED VIEW bad AS TABLE scratch;
DROP TABLE scratch;

-- It follows renames, and keeps what it reads from changing.
ALTER TABLE sale RENAME amount TO price;
ALTER MATERIALIZED VIEW total RENAME takings TO income;
ALTER MATERIALIZED VIEW total RENAME TO totals;
COMMENT ON MATERIALIZED VIEW totals IS 'By shop';
REFRESH MATERIALIZED VIEW totals;
REFRESH MATERIALIZED VIEW best;
REINDEX TABLE totals;
VACUUM ANALYZE totals;
TABLE best;
ALTER TABLE sale ALTER price TYPE int;
DROP TABLE sale;
\d+ totals
\dm
SELECT matviewname, hasindexes, ispopulated, definition FROM pg_matviews ORDER BY 1;
SELECT table_name FROM information_schema.tables WHERE table_schema = 'public' ORDER BY 1;

-- Its query runs as its owner.
CREATE ROLE view_refresher;
CREATE MATERIALIZED VIEW who AS SELECT current_user::text AS name, count(*) FROM sale WITH NO DATA;
SET ROLE view_refresher;
REFRESH MATERIALIZED VIEW who;
RESET ROLE;
ALTER MATERIALIZED VIEW who OWNER TO view_refresher;
REFRESH MATERIALIZED VIEW who;
GRANT SELECT ON sale TO view_refresher;
REFRESH MATERIALIZED VIEW who;
SELECT *, current_user = session_user AS is_restored FROM who;
DROP OWNED BY view_refresher;
DROP ROLE view_refresher;
