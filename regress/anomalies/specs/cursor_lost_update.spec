# a fetches 100 and writes 110 back through its cursor. b's deposit of 20 is lost if it gets in
# while the cursor rests on the row.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 100);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_declare { DECLARE account CURSOR FOR SELECT balance FROM accounts WHERE id = 1; }
step a_fetch { FETCH account; }
step a_write { UPDATE accounts SET balance = 110 WHERE CURRENT OF account; }
step a_commit { COMMIT; }

session b
step b_deposit { UPDATE accounts SET balance = balance + 20 WHERE id = 1; }

session observer
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_declare a_fetch b_deposit a_write a_commit outcome
