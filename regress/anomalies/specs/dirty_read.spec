# b reads a balance that a has written and then takes back.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 100);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_write { UPDATE accounts SET balance = 0 WHERE id = 1; }
step a_rollback { ROLLBACK; }

session b
step b_read { SELECT balance FROM accounts WHERE id = 1; }

permutation a_write b_read a_rollback
