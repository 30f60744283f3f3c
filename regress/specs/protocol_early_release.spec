# strict_2pl may release share locks, which 2pl may not. basic_2pl may release exclusive ones too, so
# others use what it has not committed, wait for it at their commits, and fall if it does.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
step a_2pl { BEGIN ISOLATION LEVEL TWO PHASE LOCKING; }
step a_strict { SET weft.serializable = strict_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_basic { SET weft.serializable = basic_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read { SELECT n FROM t WHERE id = 1; }
step a_savepoint { SAVEPOINT s; }
step a_write { UPDATE t SET n = n + 1 WHERE id = 1; }
step a_unlock { SELECT weft.unlock('t', '1'); }
step a_downgrade { SELECT weft.downgrade('t', '1'); }
step a_undo { ROLLBACK TO s; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { SET weft.serializable = basic_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_read { SELECT n FROM t WHERE id = 1; }
step b_write { UPDATE t SET n = n + 10 WHERE id = 1 RETURNING n; }
step b_pass_on { UPDATE t SET n = 20 WHERE id = 2; SELECT weft.unlock('t', '2'); }
step b_commit { COMMIT; }

session c
setup { SET weft.serializable = basic_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step c_pass_on { UPDATE t SET n = (SELECT n + 1 FROM t WHERE id = 2) WHERE id = 3; SELECT weft.unlock('t', '3'); }
step c_commit { COMMIT; }
teardown { SET client_min_messages = error; ROLLBACK; }

session d
setup { SET weft.serializable = strict_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step d_read { SELECT n FROM t WHERE id = 3; }
step d_commit { COMMIT; }
step d_settle { }
teardown { SET client_min_messages = error; ROLLBACK; }

session observer
step overwrite { UPDATE t SET n = n + 100 WHERE id = 1; }
step outcome { SELECT id, n FROM t ORDER BY id; }

permutation a_2pl a_read a_unlock a_rollback b_commit
permutation a_strict a_read b_write a_unlock b_commit a_commit
permutation a_strict a_write b_read a_unlock a_rollback b_commit
permutation a_basic a_write b_write a_unlock outcome b_commit a_commit outcome

# A downgrade lets readers in, and keeps writers out.
permutation a_basic a_write b_read a_downgrade b_write a_commit b_commit

# A chain three deep commits in order, or falls as one.
permutation a_basic a_write a_unlock b_read b_pass_on c_pass_on d_read
    d_commit(c_commit) c_commit(b_commit) b_commit a_commit outcome
permutation a_basic a_write a_unlock b_read b_pass_on c_pass_on d_read
    d_commit a_rollback d_settle c_commit b_commit outcome

# So does it if a savepoint takes the write back.
permutation a_basic a_savepoint a_write a_unlock b_write a_undo b_commit a_commit outcome

# A writer under another protocol never builds on an uncommitted version.
permutation a_basic a_write a_unlock overwrite a_rollback b_commit outcome
