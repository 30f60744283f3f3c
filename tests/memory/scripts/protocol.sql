-- Run under each protocol.
CREATE TABLE account (id int PRIMARY KEY, owner text UNIQUE, balance int CHECK (balance >= 0))

INSERT INTO account VALUES (1, 'a', 10), (2, 'b', 20), (3, 'c', 30)

BEGIN
SELECT sum(balance) FROM account WHERE id BETWEEN 1 AND 2
UPDATE account SET balance = balance + 1 WHERE id = 1
SAVEPOINT one; DELETE FROM account WHERE id = 2; ROLLBACK TO one
UPDATE account SET owner = 'd' WHERE id = 3; INSERT INTO account VALUES (4, 'c', 0)
COMMIT

bind: UPDATE account SET balance = 5 WHERE id = $1

DELETE FROM account WHERE owner = 'b'

SELECT * FROM account ORDER BY id
