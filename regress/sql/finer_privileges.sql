-- Privileges on columns, functions and types, and the predefined roles.
CREATE ROLE finer_clerk;
CREATE ROLE finer_other;
GRANT CREATE ON SCHEMA public TO finer_clerk;
CREATE TABLE staff (id int PRIMARY KEY, name text, pay int CHECK (pay > 0), code int UNIQUE, tags text[]);
CREATE INDEX ON staff ((pay + 1));
INSERT INTO staff VALUES (1, 'ann', 10, 7);
GRANT SELECT (id, name), INSERT (id, name), UPDATE (name, tags), REFERENCES (id) ON staff TO finer_clerk;
GRANT DELETE (id) ON staff TO finer_clerk;
GRANT SELECT (nothing) ON staff TO finer_clerk;
\dp staff
SET ROLE finer_clerk;
SELECT id, name, (SELECT count(*) FROM staff) FROM staff;
SELECT a.name FROM staff a JOIN staff b USING (id);
SELECT pay FROM staff;
SELECT * FROM staff;
SELECT staff FROM staff;
SELECT ctid FROM staff;
SELECT id FROM staff ORDER BY pay;
SELECT j.pay FROM (staff JOIN (SELECT 1 AS id) one USING (id)) j;
SELECT 1 FROM staff a JOIN staff b USING (pay);
SELECT id FROM staff FOR UPDATE;
INSERT INTO staff VALUES (2, 'bob') RETURNING name;
INSERT INTO staff VALUES (3, 'cy', 1);
INSERT INTO staff VALUES (3, 'cy') RETURNING pay;
INSERT INTO staff VALUES (2, 'di') ON CONFLICT (id) DO UPDATE SET name = excluded.name;
INSERT INTO staff VALUES (2, 'di') ON CONFLICT (id) DO UPDATE SET pay = 1;
INSERT INTO staff VALUES (2, 'di') ON CONFLICT ON CONSTRAINT staff_code_key DO NOTHING;
UPDATE staff SET tags = '{a}' WHERE id = 1;
UPDATE staff SET tags[2] = 'b' WHERE id = 1;
UPDATE staff SET name = pay::text;
UPDATE staff SET pay = 1;
MERGE INTO staff USING (SELECT 1 AS n) one ON id = n WHEN MATCHED THEN UPDATE SET name = 'eve';
MERGE INTO staff USING (SELECT 1 AS n) one ON id = n WHEN MATCHED THEN UPDATE SET pay = 1;
DELETE FROM staff WHERE id = 2;
COPY staff (id, name) TO STDOUT;
COPY staff TO STDOUT;
\copy staff (id, name) FROM '/dev/null'
\copy staff FROM '/dev/null'
CREATE TABLE badge (holder int REFERENCES staff (id));
ALTER TABLE badge ADD FOREIGN KEY (holder) REFERENCES staff (code);
SELECT has_table_privilege('staff', 'SELECT'), has_any_column_privilege('staff', 'SELECT'),
       has_column_privilege('staff', 'name', 'UPDATE'), has_column_privilege('staff', 'pay', 'SELECT');
SELECT column_name FROM information_schema.columns WHERE table_name = 'staff' ORDER BY 1;
SELECT column_name, privilege_type FROM information_schema.column_privileges
 WHERE table_name = 'staff' ORDER BY 1, 2;
GRANT SELECT (id) ON staff TO finer_other;

-- A view gives no more than its owner has.
CREATE VIEW own AS SELECT id, name, (SELECT max(pay) FROM staff) AS top FROM staff;
UPDATE own SET name = name RETURNING top;
SELECT top FROM own;
RESET ROLE;
CREATE VIEW roster AS SELECT id, name, pay * 12 AS yearly, pay FROM staff;
GRANT SELECT (id, name), UPDATE (name) ON roster TO finer_other;
SET ROLE finer_other;
SELECT name FROM roster JOIN (SELECT 1 AS id) one USING (id);
SELECT yearly FROM roster;
UPDATE roster SET name = 'fay' WHERE id = 2 RETURNING name;
UPDATE roster SET name = 'fay' WHERE yearly > 0;
UPDATE roster SET pay = 1;
RESET ROLE;

-- Options, REVOKE and owners.
GRANT ALL (pay) ON staff TO finer_clerk WITH GRANT OPTION;
SET ROLE finer_clerk;
GRANT SELECT (pay) ON staff TO finer_other;
RESET ROLE;
REVOKE SELECT (pay) ON staff FROM finer_clerk;
REVOKE SELECT, INSERT ON staff FROM finer_clerk CASCADE;
ALTER TABLE staff OWNER TO finer_other;
SELECT attname, attacl FROM pg_attribute WHERE attrelid = 'staff'::regclass AND attnum > 0 ORDER BY attnum;
ALTER TABLE staff OWNER TO CURRENT_USER;

-- Functions and types.
CREATE FUNCTION secret() RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE TYPE mood AS ENUM ('ok');
CREATE VIEW revealing AS SELECT secret();
GRANT SELECT ON revealing TO finer_clerk;
SET ROLE finer_clerk;
PREPARE ask AS SELECT secret();
EXECUTE ask;
RESET ROLE;
REVOKE EXECUTE ON FUNCTION secret FROM PUBLIC;
REVOKE USAGE ON TYPE mood FROM PUBLIC;
GRANT SELECT ON FUNCTION secret() TO finer_clerk;
GRANT USAGE ON TYPE _mood TO finer_clerk;
CREATE OR REPLACE FUNCTION secret() RETURNS int LANGUAGE sql AS 'SELECT 2';
SET ROLE finer_clerk;
EXECUTE ask;
TABLE revealing;
ALTER TABLE badge ADD moods mood[];
SELECT has_function_privilege('secret()', 'EXECUTE'), has_type_privilege('mood', 'USAGE');
RESET ROLE;
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO finer_clerk;
GRANT USAGE ON TYPE mood TO finer_clerk;
ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT EXECUTE ON ROUTINES TO finer_other;
ALTER DEFAULT PRIVILEGES GRANT USAGE ON TYPES TO finer_other;
CREATE FUNCTION later() RETURNS int LANGUAGE sql AS 'SELECT 3';
CREATE DOMAIN age AS int;
\ddp
SELECT proname, proacl FROM pg_proc WHERE proname IN ('secret', 'later') ORDER BY 1;
SELECT typname, typacl FROM pg_type WHERE typname IN ('mood', 'age') ORDER BY 1;
SELECT routine_name, grantee FROM information_schema.role_routine_grants WHERE routine_schema = 'public' ORDER BY 1, 2;
ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO PUBLIC;
SET ROLE finer_clerk;
EXECUTE ask;
ALTER TABLE badge ADD moods mood[];
RESET ROLE;

-- Predefined roles.
CREATE SCHEMA hidden CREATE TABLE vault (n int);
GRANT pg_read_all_data, pg_monitor TO finer_other;
GRANT pg_write_all_data, pg_checkpoint TO finer_clerk;
SET ROLE finer_clerk;
INSERT INTO hidden.vault VALUES (1);
TABLE hidden.vault;
CHECKPOINT;
SET ROLE finer_other;
TABLE hidden.vault;
DELETE FROM hidden.vault;
CHECKPOINT;
SELECT state FROM pg_stat_activity WHERE pid = pg_backend_pid();
SELECT role_name FROM information_schema.enabled_roles ORDER BY 1;
RESET ROLE;
ALTER ROLE pg_monitor LOGIN;
DROP ROLE pg_monitor;
GRANT pg_database_owner TO finer_clerk;

DROP OWNED BY finer_clerk, finer_other;
DROP ROLE finer_clerk, finer_other;
SELECT count(attacl) FROM pg_attribute WHERE attrelid IN ('staff'::regclass, 'roster'::regclass);
