# a sees no money in either account, so it withdraws 10 with a fee of 1: it comes before b's
# deposit. c's report shows the deposit and no withdrawal, so a comes after it. Without c, which
# only reads, the history would be serializable.

setup
{
    CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
    INSERT INTO accounts VALUES (1, 0), (2, 0);
}

teardown { DROP TABLE accounts; }

session a
setup { BEGIN; }
step a_check { SELECT sum(balance) FROM accounts; }
step a_withdraw { UPDATE accounts SET balance = balance - 11 WHERE id = 2; }
step a_commit { COMMIT; }

session b
step b_deposit { UPDATE accounts SET balance = balance + 20 WHERE id = 1; }

session c
step c_report
{
    BEGIN READ ONLY;
    SELECT balance FROM accounts WHERE id = 1;
    SELECT balance FROM accounts WHERE id = 2;
    COMMIT;
}

session observer
step outcome { SELECT id, balance FROM accounts ORDER BY id; }

permutation a_check b_deposit c_report a_withdraw a_commit outcome
