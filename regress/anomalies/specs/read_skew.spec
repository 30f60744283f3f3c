# The accounts always add up to 100. a reads one before b's transfer and the other after it.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 50), (2, 50);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_first { SELECT balance FROM accounts WHERE id = 1; }
step a_second { SELECT balance FROM accounts WHERE id = 2; }
step a_commit { COMMIT; }

session b
step b_transfer
{
    UPDATE accounts SET balance = balance - 30 WHERE id = 1;
    UPDATE accounts SET balance = balance + 30 WHERE id = 2;
}

permutation a_first b_transfer a_second a_commit
