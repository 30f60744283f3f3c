# occ never waits while it runs, and fails only at COMMIT. ssi makes the second writer wait, and lets
# a transaction commit whose read has since been overwritten.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
step a_occ { SET weft.serializable = occ; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_ssi { SET weft.serializable = ssi; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read { SELECT n FROM t WHERE id = 1; }
step a_read_gap { SELECT count(*) FROM t WHERE id > 3; }
step a_write { UPDATE t SET n = n + 1 WHERE id = 1 RETURNING n; }
step a_write_other { UPDATE t SET n = 1 WHERE id = 2; }
step a_commit { COMMIT; }

session b
setup { SET weft.serializable = occ; }
step b_begin { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_2pl { BEGIN ISOLATION LEVEL TWO PHASE LOCKING; SELECT n FROM t WHERE id = 1; }
step b_lock_table { BEGIN; LOCK TABLE t IN SHARE MODE; }
step b_write { UPDATE t SET n = n + 10 WHERE id = 1 RETURNING n; }
step b_insert { INSERT INTO t VALUES (4, 0); }
step b_commit { COMMIT; }

session observer
step outcome { SELECT id, n FROM t ORDER BY id; }

# Two writers of one row: the first to commit wins, though it wrote second.
permutation a_occ b_begin a_write b_write b_commit a_read a_commit outcome
permutation a_ssi a_write b_write a_commit outcome

# A stale read, and a phantom.
permutation a_occ a_read b_write a_write_other a_commit
permutation a_ssi a_read b_write a_write_other a_commit
permutation a_occ a_read_gap b_insert a_write_other a_commit

# A change to what it has not read does no harm.
permutation a_occ a_write_other b_write b_insert a_commit outcome

# It honours another protocol's row lock at its commit, and a table lock at once.
permutation b_2pl a_occ a_write a_commit b_commit
permutation b_lock_table a_occ a_write b_commit a_commit
