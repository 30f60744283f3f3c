# Rolling back to a savepoint gives a row lock its earlier mode: b's share lock is granted then,
# but its update has to wait for the end of a.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 100);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_share { SELECT balance FROM accounts FOR SHARE; }
step a_write { SAVEPOINT shared; UPDATE accounts SET balance = 0; }
step a_undo { ROLLBACK TO shared; }
step a_commit { COMMIT; }

session b
step b_share { SELECT balance FROM accounts FOR SHARE; }
step b_write { UPDATE accounts SET balance = balance + 1 RETURNING balance; }

permutation a_share a_write b_share a_undo b_write a_commit
