CREATE TABLE people (id int, email text, team int, is_active bool, tags text[]);
INSERT INTO people VALUES (1, 'Ann@x', 1, true), (2, 'ann@x', 1, false), (3, NULL, NULL, true);

CREATE INDEX ON people (team DESC, id NULLS FIRST) INCLUDE (email);
CREATE INDEX ON people ((id + team), (id * 2));
CREATE INDEX ON people USING hash (email);
CREATE INDEX ON people (email text_pattern_ops) WITH (fillfactor = 90);
CREATE INDEX ON people USING gin (tags);
CREATE UNIQUE INDEX ON people (lower(email));
CREATE UNIQUE INDEX ON people (lower(email)) WHERE is_active;
CREATE UNIQUE INDEX one_team ON people (team, is_active) NULLS NOT DISTINCT;
CREATE INDEX IF NOT EXISTS one_team ON people (id);
SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = 'people'::regclass ORDER BY 1;

INSERT INTO people VALUES (4, 'ANN@x', 2, true);
INSERT INTO people VALUES (4, 'ANN@x', 2, false);
INSERT INTO people VALUES (5, NULL, NULL, true);
-- Only the predicate's column changes, and that brings the row into the index.
UPDATE people SET is_active = true WHERE id = 4;
-- A message has the column's name of today.
ALTER TABLE people RENAME email TO address;
INSERT INTO people VALUES (6, 'ann@X', 3, true);

-- A dropped index stops refusing rows at once, and a rollback brings it back.
BEGIN;
DROP INDEX one_team;
INSERT INTO people VALUES (5, NULL, NULL, true);
ROLLBACK;
INSERT INTO people VALUES (5, NULL, NULL, true);
BEGIN;
CREATE UNIQUE INDEX ON people (id);
ROLLBACK;
INSERT INTO people VALUES (1, 'again', 9, true);

BEGIN;
CREATE INDEX inverse ON people ((1 / id));
SAVEPOINT indexed;
DROP INDEX inverse;
INSERT INTO people (id, team) VALUES (0, 0);
ROLLBACK TO indexed;
INSERT INTO people (id, team) VALUES (0, 0);
ROLLBACK;

-- A concurrent build that fails leaves an invalid index, which REINDEX can finish.
CREATE UNIQUE INDEX CONCURRENTLY one_id ON people (id);
SELECT indisvalid FROM pg_index WHERE indexrelid = 'one_id'::regclass;
DELETE FROM people WHERE address = 'again';
REINDEX INDEX CONCURRENTLY one_id;
SELECT indisvalid FROM pg_index WHERE indexrelid = 'one_id'::regclass;
INSERT INTO people VALUES (1, 'again', 9, true);
REINDEX TABLE people;
SELECT address FROM people WHERE id = 2;

\set VERBOSITY sqlstate
CREATE INDEX ON people (missing);
CREATE INDEX ON people ((id + random()));
CREATE INDEX ON people (id) WHERE now() > '2000-01-01';
CREATE INDEX ON people ((1 / (id - 1)));
CREATE INDEX ON people (ctid);
CREATE INDEX ON people USING other (id);
CREATE UNIQUE INDEX ON people USING hash (id);
CREATE INDEX ON people USING gin (id);
CREATE INDEX ON people (id text_ops);
CREATE INDEX ON people (id no_ops);
CREATE INDEX ON people (id) INCLUDE ((id + 1));
CREATE INDEX people ON people (id);
CREATE INDEX ON one_id (id);
BEGIN;
CREATE INDEX CONCURRENTLY ON people (id);
ROLLBACK;
