# Serializable protocols of different families take turns, even on different rows. Those of one
# family do not, nor do the weaker levels.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
step a_ssi { SET weft.serializable = ssi; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_basic { SET weft.serializable = basic_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_thomas { SET weft.serializable = thomas; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_write { UPDATE t SET n = 1 WHERE id = 1; }
step a_commit { COMMIT; }

session b
setup { SET default_transaction_isolation = serializable; }
step b_occ { SET weft.serializable = occ; }
step b_strict { SET weft.serializable = strict_2pl; }
step b_mvto { SET weft.serializable = mvto; }
step b_write { UPDATE t SET n = 2 WHERE id = 2; }

session observer
step weaker { BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE t SET n = 3 WHERE id = 3; COMMIT; }
step turns
{
    SELECT mode, granted FROM pg_locks WHERE locktype = 'protocol_family' ORDER BY 1, 2;
    SELECT locktype, request FROM weft.waits;
}

permutation a_ssi a_write b_occ b_write a_commit
permutation a_basic a_write b_strict b_write a_commit
permutation a_thomas a_write b_mvto b_write a_commit
permutation a_ssi a_write b_mvto b_write turns weaker a_commit
permutation a_basic a_write b_mvto b_write turns a_commit
permutation a_thomas a_write b_occ b_write turns a_commit
