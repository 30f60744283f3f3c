CREATE SCHEMA shop; CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE TYPE pair AS (a int, b text);
  CREATE DOMAIN positive AS int CHECK (VALUE > 0); CREATE SEQUENCE tickets

CREATE TABLE parent (id positive PRIMARY KEY, mood mood DEFAULT 'glad', number serial,
  twice int GENERATED ALWAYS AS (id * 2) STORED)

CREATE TABLE child (id int UNIQUE DEFERRABLE, parent int REFERENCES parent ON DELETE CASCADE
  ON UPDATE SET NULL DEFERRABLE INITIALLY DEFERRED, note text CHECK (note <> ''))

INSERT INTO child VALUES (1, 1, 'a'), (2, 2, 'b'), (3, 3, 'c'); INSERT INTO parent VALUES (1), (2), (3)

DELETE FROM parent WHERE id = 1; UPDATE parent SET id = 4 WHERE id = 2; UPDATE child SET id = id + 1

INSERT INTO child VALUES (9, 9)

CREATE INDEX ON child (lower(note)) WHERE id > 0

ALTER TABLE child ADD extra pair DEFAULT (1, 'x'), ALTER id TYPE bigint, ALTER note SET NOT NULL

ALTER TABLE child RENAME note TO remark; ALTER TYPE mood ADD VALUE 'calm'; COMMENT ON TABLE child IS 'x'

CREATE VIEW late AS SELECT id, remark FROM child WHERE id > 3 WITH CHECK OPTION

UPDATE late SET remark = 'd'; SELECT pg_get_viewdef('late')

CREATE MATERIALIZED VIEW shop.counted AS SELECT count(*) FROM child

REFRESH MATERIALIZED VIEW shop.counted

BEGIN
CREATE ROLE reader; GRANT SELECT ON child TO reader
ALTER TABLE child ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON child USING (id = 3)
SET LOCAL ROLE reader; SELECT id FROM child
ROLLBACK

CREATE TEMP TABLE scratch ON COMMIT DROP AS SELECT id FROM child

SELECT attname FROM pg_attribute WHERE attrelid = 'child'::regclass AND attnum > 0 ORDER BY attnum

VACUUM ANALYZE child

SELECT id, mood, twice FROM parent ORDER BY id; SELECT * FROM child ORDER BY id

DROP TABLE parent, child CASCADE; DROP SCHEMA shop CASCADE
