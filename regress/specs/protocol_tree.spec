# The tree protocol is not two-phase: a lets go of the root and then locks further down, which
# basic_2pl refuses. b follows it, and cannot overtake.
#
#   1 - 2 - 4
#     \ 3

setup
{
    CREATE TABLE nodes (id int PRIMARY KEY, parent int REFERENCES nodes, n int DEFAULT 0);
    INSERT INTO nodes VALUES (1, NULL), (2, 1), (3, 1), (4, 2);
}

teardown { DROP TABLE nodes; }

session a
step a_tree { SET weft.serializable = tree; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_basic { SET weft.serializable = basic_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read_root { SELECT n FROM nodes WHERE id = 1; }
step a_write_root { UPDATE nodes SET n = n + 1 WHERE id = 1; }
step a_descend { SELECT weft.lock('nodes', '2', 'exclusive'); SELECT weft.unlock('nodes', '1'); }
step a_write_leaf { UPDATE nodes SET n = n + 1 WHERE id = 4; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { SET weft.serializable = tree; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_read_root { SELECT n FROM nodes WHERE id = 1; }
step b_sibling { UPDATE nodes SET n = n + 10 WHERE id = 3; }
step b_follow { SELECT n FROM nodes WHERE id = 2; }
step b_scan { SELECT sum(n) FROM nodes; }
step b_insert { INSERT INTO nodes VALUES (5, 3); }
step b_commit { COMMIT; }

permutation a_tree a_write_root b_read_root a_descend b_sibling b_follow a_write_leaf a_commit b_commit
permutation a_basic a_write_root a_descend a_write_leaf a_rollback b_commit
permutation a_tree a_write_root a_descend b_read_root b_commit a_rollback

# Even a read's lock is exclusive.
permutation a_tree a_read_root b_read_root a_commit b_commit

# The first lock may be anywhere, but a scan or a change of shape takes the whole table.
permutation a_tree a_write_leaf b_sibling b_commit a_commit
permutation a_tree a_write_leaf b_scan a_commit b_commit
permutation a_tree a_write_leaf b_insert a_commit b_commit

# In one table it takes turns with the two-phase protocols.
permutation a_basic a_write_leaf b_sibling a_commit b_commit
