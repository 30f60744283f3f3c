# Each writes its own row and then the other's. b closes the cycle and is the one to find it.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 0), (2, 0);
}

teardown { DROP TABLE accounts; }

session a
setup { SET deadlock_timeout = '10min'; BEGIN; }
step a_own { UPDATE accounts SET balance = balance + 1 WHERE id = 1; }
step a_next { UPDATE accounts SET balance = balance + 1 WHERE id = 2; }
step a_commit { COMMIT; }

session b
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step b_own { UPDATE accounts SET balance = balance + 10 WHERE id = 2; }
step b_next { UPDATE accounts SET balance = balance + 10 WHERE id = 1; }
step b_commit { COMMIT; }

session observer
step settle { }
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_own b_own a_next(b_next) b_next(*) settle a_commit b_commit outcome
