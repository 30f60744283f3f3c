# Under mv2pl a READ ONLY transaction reads a snapshot, takes no row or range locks and never aborts.
# Under 2pl it locks like any other.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session reader
step r_mv2pl { SET weft.serializable = mv2pl; BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY; }
step r_2pl { SET weft.serializable = '2pl'; BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY; }
step r_read { SELECT id, n FROM t WHERE id <= 2 ORDER BY id; }
step r_locks
{
    SELECT locktype, mode FROM pg_locks
    WHERE pid = pg_backend_pid() AND relation = 't'::regclass ORDER BY 1, 2;
}
step r_commit { COMMIT; }

session a
step a_mv2pl { SET weft.serializable = mv2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_ssi { SET weft.serializable = ssi; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read { SELECT n FROM t WHERE id = 2; }
step a_write { UPDATE t SET n = 1 WHERE id = 1; }
step a_commit { COMMIT; }

session b
step b_write { BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET n = 2 WHERE id = 2; COMMIT; }

permutation a_mv2pl a_write r_mv2pl r_read r_locks a_commit b_write r_read r_commit
permutation a_mv2pl a_write r_2pl r_read a_commit r_locks b_write r_commit

# Its writers lock what they read.
permutation a_mv2pl a_read b_write a_commit

# The read-only anomaly beside ssi writers: a comes before b, and the reader sees b without a. It is
# the writer that fails, even if the reader has yet to read what it writes.
permutation a_ssi a_read b_write r_mv2pl r_read a_write a_commit r_commit
permutation a_ssi a_read b_write r_mv2pl r_locks a_write a_commit r_read r_commit
