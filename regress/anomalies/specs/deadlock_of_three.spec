# a waits for b, b for c, and c for a. c closes the cycle and is the one to find it.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE accounts; }

session a
setup { SET deadlock_timeout = '10min'; BEGIN; }
step a_own { UPDATE accounts SET balance = balance + 1 WHERE id = 1; }
step a_next { UPDATE accounts SET balance = balance + 1 WHERE id = 2; }
step a_commit { COMMIT; }

session b
setup { SET deadlock_timeout = '10min'; BEGIN; }
step b_own { UPDATE accounts SET balance = balance + 10 WHERE id = 2; }
step b_next { UPDATE accounts SET balance = balance + 10 WHERE id = 3; }
step b_commit { COMMIT; }

session c
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step c_own { UPDATE accounts SET balance = balance + 100 WHERE id = 3; }
step c_next { UPDATE accounts SET balance = balance + 100 WHERE id = 1; }
step c_commit { COMMIT; }

session observer
step settle { }
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_own b_own c_own a_next b_next(c_next) c_next(*) settle b_commit a_commit c_commit outcome
