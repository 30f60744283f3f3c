# Under snapshot the first to update a row wins, and the second waits. Under first_committer_wins
# nobody waits, and the first to commit wins. Unlike occ, it does not validate its reads.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
step a_begin { SET weft.repeatable_read = first_committer_wins; BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_snapshot { BEGIN ISOLATION LEVEL SNAPSHOT; }
step a_read { SELECT n FROM t WHERE id = 1; }
step a_lock { SELECT n FROM t WHERE id = 1 FOR UPDATE; }
step a_write { UPDATE t SET n = n + 1 WHERE id = 1; }
step a_undone_write { SAVEPOINT s; UPDATE t SET n = n + 1 WHERE id = 1; ROLLBACK TO s; }
step a_write_other { UPDATE t SET n = 1 WHERE id = 2; }
step a_commit { COMMIT; }

session b
setup { SET weft.repeatable_read = first_committer_wins; BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_write { UPDATE t SET n = n + 10 WHERE id = 1; }
step b_commit { COMMIT; }

session observer
step outcome { SELECT id, n FROM t ORDER BY id; }

permutation a_begin a_write b_write b_commit a_commit outcome
permutation a_snapshot a_write b_write b_commit a_commit outcome
permutation a_begin a_read b_write b_commit a_write_other a_commit outcome

# FOR UPDATE counts as a write, and a write that was rolled back does not.
permutation a_begin a_lock b_write b_commit a_commit
permutation a_begin a_undone_write b_write b_commit a_commit
