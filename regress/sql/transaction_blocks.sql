\set QUIET off
CREATE TABLE log (id int PRIMARY KEY);

-- Outside a block, and BEGIN inside one.
COMMIT;
ROLLBACK;
COMMIT AND CHAIN;
SAVEPOINT a;
RELEASE a;
ROLLBACK TO a;
SET TRANSACTION READ ONLY;
SET LOCAL lock_timeout = 5;
SHOW lock_timeout;
START TRANSACTION;
BEGIN READ ONLY;
INSERT INTO log VALUES (1);
SELECT 1;
COMMIT;

-- One Query message is one transaction, unless it says otherwise.
INSERT INTO log VALUES (1) \; SELECT 1 / 0;
INSERT INTO log VALUES (2) \; COMMIT \; INSERT INTO log VALUES (3) \; SELECT 1 / 0;
INSERT INTO log VALUES (4) \; BEGIN \; INSERT INTO log VALUES (5);
ROLLBACK;
INSERT INTO log VALUES (6) \; SAVEPOINT a;
SELECT 1 \; DISCARD ALL;
TABLE log;

-- Modes are fixed by the first query, and by a savepoint.
BEGIN ISOLATION LEVEL REPEATABLE READ;
SHOW transaction_isolation;
SET transaction_isolation = 'serializable';
SELECT current_setting('transaction_isolation');
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
ROLLBACK;
BEGIN READ ONLY;
SAVEPOINT a;
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
ROLLBACK TO a;
SET TRANSACTION READ WRITE;
ROLLBACK TO a;
SET TRANSACTION DEFERRABLE;
ROLLBACK TO a;
RELEASE a;
SELECT 1;
SET TRANSACTION READ WRITE;
ROLLBACK;
BEGIN;
SAVEPOINT a;
SET TRANSACTION READ ONLY;
CREATE TABLE refused ();
ROLLBACK TO a;
SHOW transaction_read_only;
SET TRANSACTION READ ONLY;
RELEASE a;
SHOW transaction_read_only;
RELEASE a;
ROLLBACK;

-- AND CHAIN keeps the modes, even past an error.
BEGIN ISOLATION LEVEL REPEATABLE READ, DEFERRABLE;
INSERT INTO log VALUES (7);
COMMIT AND CHAIN;
INSERT INTO log VALUES (7);
COMMIT AND CHAIN;
SELECT current_setting('transaction_isolation'), current_setting('transaction_deferrable');
INSERT INTO log VALUES (8);
ROLLBACK AND CHAIN;
SELECT id FROM log ORDER BY id;
COMMIT;

-- But an error first undoes what the failed transaction itself had chosen.
BEGIN READ ONLY;
SELECT 1 / 0;
ROLLBACK AND CHAIN;
SHOW transaction_read_only;
COMMIT;

SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY;
SHOW TRANSACTION ISOLATION LEVEL;
DELETE FROM log;
RESET ALL;
SHOW transaction_read_only;

-- Settings follow transactions and savepoints.
BEGIN;
SET lock_timeout = '1s';
SAVEPOINT a;
SET lock_timeout = '2s';
SELECT 1 / 0;
ROLLBACK TO a;
SHOW lock_timeout;
SET LOCAL lock_timeout = '3s';
SHOW lock_timeout;
COMMIT;
SHOW lock_timeout;
SET lock_timeout = 1, 2;
SET search_path = "Mixed Case", 'a,b', public;
SHOW search_path;
SET TIME ZONE 'Europe/Berlin';
SHOW timezone;
SET shop.region TO 'north';
SHOW shop.region;
DISCARD ALL;
SHOW search_path;

-- A commit that fails ends the block.
CREATE TABLE entries (id int REFERENCES log DEFERRABLE INITIALLY DEFERRED);
BEGIN;
SAVEPOINT a;
INSERT INTO entries VALUES (99);
COMMIT;
SELECT count(*) FROM entries;

-- Roles.
CREATE ROLE block_clerk;
CREATE ROLE block_other;
BEGIN;
SET LOCAL ROLE block_clerk;
SELECT current_user, session_user = current_user AS is_same, current_setting('is_superuser');
COMMIT;
SHOW role;
SET ROLE nobody_at_all;
SET SESSION AUTHORIZATION block_clerk;
SELECT current_user, session_user;
SET ROLE block_other;
BEGIN;
SET SESSION AUTHORIZATION block_other;
ROLLBACK;
SELECT current_user, session_user;
RESET SESSION AUTHORIZATION;
SHOW is_superuser;
DROP ROLE block_clerk, block_other;
