# With weft.increment_locks, additions to one row do not wait for each other, unless a CHECK makes
# one depend on how another ends. So the last ticket is sold once.

setup
{
    CREATE TABLE shows (id int PRIMARY KEY, tickets int CHECK (tickets >= 0));
    INSERT INTO shows VALUES (1, 2);
}

teardown { DROP TABLE shows; }

session a
setup { SET weft.increment_locks = on; BEGIN; }
step a_sell { UPDATE shows SET tickets = tickets - 1 WHERE id = 1; }
step a_read { SELECT tickets FROM shows; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { SET weft.increment_locks = on; BEGIN; }
step b_off { SET weft.increment_locks = off; }
step b_sell { UPDATE shows SET tickets = tickets - 1 WHERE id = 1; }
step b_commit { COMMIT; }

session c
setup { SET weft.increment_locks = on; }
step c_sell { UPDATE shows SET tickets = tickets - 1 WHERE id = 1; }
step c_double { UPDATE shows SET tickets = tickets * 2 WHERE id = 1; }

session observer
step held { SELECT mode, key FROM pg_locks WHERE locktype = 'tuple'; }
step outcome { SELECT tickets FROM shows; }

permutation a_sell b_sell held a_read outcome b_commit a_read a_commit outcome
permutation a_sell b_off b_sell a_commit b_commit outcome
permutation a_sell b_sell c_sell b_commit a_commit outcome
permutation a_sell b_sell c_sell b_commit a_rollback outcome
permutation a_sell c_double a_commit b_commit outcome
