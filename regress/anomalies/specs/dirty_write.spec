# Two transactions each give both accounts one value. If b may overwrite what a has not yet
# committed, the accounts end up different.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 0), (2, 0);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_first { UPDATE accounts SET balance = 10 WHERE id = 1; }
step a_second { UPDATE accounts SET balance = 10 WHERE id = 2; }
step a_commit { COMMIT; }

session b
step b_both
{
    UPDATE accounts SET balance = 20 WHERE id = 1;
    UPDATE accounts SET balance = 20 WHERE id = 2;
}

session observer
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_first b_both a_second a_commit outcome
