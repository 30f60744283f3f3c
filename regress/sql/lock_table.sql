-- LOCK TABLE, on tables and through views.
CREATE TABLE a (n int);
CREATE TABLE b (n int);
CREATE VIEW inner_view AS SELECT * FROM a;
CREATE VIEW outer_view AS SELECT * FROM inner_view WHERE n IN (SELECT n FROM b);
CREATE SEQUENCE counter;

LOCK a;
BEGIN;
LOCK outer_view IN SHARE ROW EXCLUSIVE MODE NOWAIT;
LOCK a, b IN ROW SHARE MODE;
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; -- No snapshot has been taken.
SELECT relation::regclass::text, mode FROM pg_locks
WHERE pid = pg_backend_pid() AND mode <> 'AccessShareLock' AND locktype = 'relation' ORDER BY 1, 2;
COMMIT;

BEGIN;
LOCK counter;
ROLLBACK;
BEGIN;
LOCK missing;
ROLLBACK;
