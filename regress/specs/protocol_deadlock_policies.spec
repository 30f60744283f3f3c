# The older transaction waits under wait_die, and preempts under wound_wait. The younger one dies
# under wait_die, and waits under wound_wait.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session older
step o_wait_die { SET weft.deadlock_policy = wait_die; BEGIN; }
step o_wound_wait { SET weft.deadlock_policy = wound_wait; BEGIN; }
step o_write { UPDATE t SET n = n + 1 WHERE id = 1; }
step o_commit { COMMIT; }

session younger
step y_wait_die { SET weft.deadlock_policy = wait_die; BEGIN; }
step y_wound_wait { SET weft.deadlock_policy = wound_wait; BEGIN; }
step y_write { UPDATE t SET n = n + 10 WHERE id = 1; }
step y_commit { COMMIT; }

session observer
step outcome { SELECT n FROM t WHERE id = 1; }

permutation o_wait_die y_wait_die y_write o_write y_commit o_commit outcome
permutation o_wound_wait y_wound_wait o_write y_write o_commit y_commit outcome
permutation o_wait_die y_wait_die o_write y_write(*) y_commit o_commit outcome

# A victim's next transaction keeps its age, so an empty one comes first.
permutation y_wound_wait y_commit o_wound_wait y_wound_wait y_write o_write(*) o_commit y_commit outcome
