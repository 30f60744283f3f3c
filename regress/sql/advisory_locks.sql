-- Advisory locks: their two lifetimes, their counting, and how pg_locks shows them.
CREATE VIEW held AS
    SELECT classid, objid, objsubid, mode FROM pg_locks
    WHERE locktype = 'advisory' AND pid = pg_backend_pid() ORDER BY 1, 2, 3, 4;

SELECT pg_advisory_lock(1), pg_advisory_lock(1), pg_advisory_lock_shared(-1, 2),
       pg_try_advisory_lock(4294967298);
SELECT * FROM held;
SELECT pg_advisory_unlock(1), pg_advisory_unlock(1), pg_advisory_unlock(1);
SELECT pg_advisory_unlock(-1, 2), pg_advisory_unlock_shared(-1, 2), pg_advisory_unlock(1, 2);
SELECT pg_advisory_unlock_all();
SELECT * FROM held;

BEGIN;
SELECT pg_advisory_xact_lock(1), pg_advisory_lock(1), pg_advisory_lock(2);
SELECT pg_advisory_unlock(1), pg_advisory_unlock(1);
SAVEPOINT s;
SELECT pg_try_advisory_xact_lock_shared(3, 4);
SELECT * FROM held;
ROLLBACK TO s;
SELECT * FROM held;
ROLLBACK;
SELECT * FROM held;

-- Keys are often made by hashing a name. The lengths cover whole and partial blocks.
SELECT sum(hashtext(name)), sum(hashtextextended(name, n - 20)) FROM generate_series(0, 37) n,
    left('é0123456789abcdefghijklmnopqrstuvwxyz', n) name;
