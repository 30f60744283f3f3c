-- Code that runs as its owner cannot change who the session is.
\set VERBOSITY terse
CREATE ROLE borrowed_owner;
CREATE SCHEMA lent AUTHORIZATION borrowed_owner;
SET search_path = lent;
SET ROLE borrowed_owner;
CREATE FUNCTION reset_role() RETURNS name LANGUAGE sql SECURITY DEFINER
  AS 'RESET ROLE; SELECT current_user';
CREATE FUNCTION reset_user() RETURNS name LANGUAGE sql SECURITY DEFINER
  AS 'SET SESSION AUTHORIZATION DEFAULT; SELECT current_user';
CREATE FUNCTION plain(text, text) RETURNS text LANGUAGE sql AS 'SELECT set_config($1, $2, true)';
CREATE FUNCTION nested(text, text) RETURNS text LANGUAGE sql SECURITY DEFINER
  AS 'SELECT plain($1, $2)';
CREATE TABLE parent (id int PRIMARY KEY);
CREATE TABLE child (id int REFERENCES parent ON UPDATE CASCADE
  CHECK (id = 1 OR plain('role', 'none') <> ''));
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1);
RESET ROLE;
SELECT reset_role();
\echo :SQLSTATE
SELECT reset_user();
SELECT nested('role', 'none');
SELECT nested('session_authorization', session_user);
UPDATE parent SET id = 2;

-- Other settings are free, and so is the role once the function has returned or failed.
SELECT nested('application_name', 'lent');
BEGIN;
SET LOCAL ROLE borrowed_owner;
SELECT reset_role();
ROLLBACK;
SELECT current_user = session_user AS is_restored;
SELECT plain('role', 'borrowed_owner');
SET client_min_messages = warning;
DROP SCHEMA lent CASCADE;
DROP ROLE borrowed_owner;
