# a takes its timestamp first, so it is the older, and then comes late.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
step a_timestamp { SET weft.serializable = timestamp; BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN PERFORM 1 FROM t WHERE id = 3; END'; }
step a_thomas { SET weft.serializable = thomas; BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN PERFORM 1 FROM t WHERE id = 3; END'; }
step a_mvto { SET weft.serializable = mvto; BEGIN ISOLATION LEVEL SERIALIZABLE; DO 'BEGIN PERFORM 1 FROM t WHERE id = 3; END'; }
step a_read { SELECT n FROM t WHERE id = 1; }
step a_overwrite { UPDATE t SET n = 1 WHERE id = 1; }
step a_overwrite_more { UPDATE t SET n = 1, note = 'a' WHERE id = 1; }
step a_add { UPDATE t SET n = n + 1 WHERE id = 1; }
step a_insert { INSERT INTO t VALUES (4, 1); }
step a_commit { COMMIT; }

session b
setup { SET weft.serializable = timestamp; SET default_transaction_isolation = serializable; }
step b_begin { BEGIN; }
step b_read { SELECT n FROM t WHERE id = 1; }
step b_read_gap { SELECT n FROM t WHERE id = 4; }
step b_overwrite { UPDATE t SET n = 2 WHERE id = 1; }
step b_commit { COMMIT; }

session observer
step outcome { SELECT id, n FROM t WHERE id = 1; }

# The late write that timestamp rejects, and the others skip.
permutation a_timestamp b_overwrite a_overwrite a_commit outcome
permutation a_thomas b_overwrite a_overwrite a_commit outcome
permutation a_mvto b_overwrite a_overwrite a_commit outcome

# It is not skipped if it reads the row, if it assigns more than the younger write did, if somebody
# has read in between, or if the younger write might yet be rolled back.
permutation a_thomas b_overwrite a_add a_commit
permutation a_thomas b_overwrite a_overwrite_more a_commit
permutation a_thomas b_read b_overwrite a_overwrite a_commit
permutation a_thomas b_begin b_overwrite a_overwrite a_commit b_commit

# The late read that timestamp and thomas reject, and mvto serves.
permutation a_timestamp b_overwrite a_read a_commit
permutation a_thomas b_overwrite a_read a_commit
permutation a_mvto b_overwrite a_read a_commit

# Nobody may write under a younger read, even one that found nothing.
permutation a_mvto b_read a_overwrite a_commit
permutation a_mvto b_read_gap a_insert a_commit

# Schedules are recoverable: the younger waits for the older's write to commit.
permutation a_timestamp a_overwrite b_read a_commit
