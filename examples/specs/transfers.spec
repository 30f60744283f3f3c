# Two transfers between the same accounts, in opposite directions, while an audit adds them up.

setup
{
  CREATE TABLE accounts (owner text PRIMARY KEY, balance int NOT NULL);
  INSERT INTO accounts VALUES ('ann', 100), ('bob', 100);
}

invariant { SELECT sum(balance) = 200 FROM accounts }

session ann
setup { BEGIN }
step ann_debit { UPDATE accounts SET balance = balance - 10 WHERE owner = 'ann' }
step ann_credit { UPDATE accounts SET balance = balance + 10 WHERE owner = 'bob' }
step ann_done { COMMIT }

session bob
setup { BEGIN }
step bob_debit { UPDATE accounts SET balance = balance - 25 WHERE owner = 'bob' }
step bob_credit { UPDATE accounts SET balance = balance + 25 WHERE owner = 'ann' }
step bob_done { COMMIT }

session audit
step audit_ann { BEGIN; SELECT balance FROM accounts WHERE owner = 'ann' }
step audit_bob { SELECT balance FROM accounts WHERE owner = 'bob'; COMMIT }
