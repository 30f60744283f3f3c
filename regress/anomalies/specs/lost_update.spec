# Each reads 100 and writes back that plus its own deposit, of 10 or 20. If both commit, one
# deposit is lost. Where reads lock, the two writes deadlock.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 100);
}

teardown { DROP TABLE accounts; }

session a
setup { SET deadlock_timeout = '10min'; BEGIN; }
step a_read { SELECT balance FROM accounts WHERE id = 1; }
step a_write { UPDATE accounts SET balance = 110 WHERE id = 1; }
step a_commit { COMMIT; }

session b
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step b_read { SELECT balance FROM accounts WHERE id = 1; }
step b_write { UPDATE accounts SET balance = 120 WHERE id = 1; }
step b_commit { COMMIT; }

session observer
step settle { }
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_read b_read a_write(b_write) b_write(*) settle a_commit b_commit outcome
