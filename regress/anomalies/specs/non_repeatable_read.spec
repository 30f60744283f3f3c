# a reads one row twice, and b changes it in between.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 100);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_read { SELECT balance FROM accounts WHERE id = 1; }
step a_read_again { SELECT balance FROM accounts WHERE id = 1; }
step a_commit { COMMIT; }

session b
step b_write { UPDATE accounts SET balance = 50 WHERE id = 1; }

permutation a_read b_write a_read_again a_commit
