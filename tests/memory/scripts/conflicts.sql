CREATE TABLE doctor (id int PRIMARY KEY, shifts int CHECK (shifts >= 0))

INSERT INTO doctor VALUES (1, 1), (2, 1)

-- Increments of one row, side by side.
BEGIN; SET LOCAL weft.increment_locks = on; UPDATE doctor SET shifts = shifts + 2 WHERE id = 1
other: BEGIN; SET LOCAL weft.increment_locks = on; UPDATE doctor SET shifts = shifts - 1 WHERE id = 1
other: ROLLBACK
COMMIT

SELECT * FROM doctor ORDER BY id

-- A lock that is shared, refused, and waited for.
BEGIN; SELECT id FROM doctor WHERE id = 1 FOR SHARE
other: BEGIN; SELECT id FROM doctor WHERE id = 1 FOR SHARE
other: SAVEPOINT one; SELECT id FROM doctor WHERE id = 1 FOR UPDATE NOWAIT
other: ROLLBACK TO one; SET LOCAL lock_timeout = 1; LOCK doctor

-- Write skew, which the watcher reports and SSI refuses.
UPDATE doctor SET shifts = 1
BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL weft.watch = warn; SELECT sum(shifts) FROM doctor
other: BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL weft.watch = warn;
  SELECT count(*) FROM doctor WHERE shifts > 0
UPDATE doctor SET shifts = 0 WHERE id = 1
other: UPDATE doctor SET shifts = 0 WHERE id = 2; COMMIT
COMMIT

UPDATE doctor SET shifts = 1
BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT sum(shifts) FROM doctor
other: BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT sum(shifts) FROM doctor
UPDATE doctor SET shifts = 0 WHERE id = 1
other: UPDATE doctor SET shifts = 0 WHERE id = 2; COMMIT
COMMIT

SELECT * FROM doctor ORDER BY id
