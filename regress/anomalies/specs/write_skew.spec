# Either account may be overdrawn while the two together are not. Each transaction checks the sum
# and withdraws it from a different account. Where reads lock, the two writes deadlock.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 50), (2, 50);
}

teardown { DROP TABLE accounts; }

session a
setup { SET deadlock_timeout = '10min'; BEGIN; }
step a_check { SELECT sum(balance) FROM accounts; }
step a_write { UPDATE accounts SET balance = balance - 100 WHERE id = 1; }
step a_commit { COMMIT; }

session b
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step b_check { SELECT sum(balance) FROM accounts; }
step b_write { UPDATE accounts SET balance = balance - 100 WHERE id = 2; }
step b_commit { COMMIT; }

session observer
step settle { }
step outcome { SELECT sum(balance) FROM accounts; }

permutation a_check b_check a_write(b_write) b_write(*) settle a_commit b_commit outcome
