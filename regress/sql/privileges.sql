-- Owners, GRANT, REVOKE and membership.
CREATE ROLE priv_owner;
CREATE ROLE priv_ann;
CREATE ROLE priv_bob;
CREATE ROLE priv_team ROLE priv_ann;
CREATE ROLE priv_aloof NOINHERIT IN ROLE priv_team;
CREATE SCHEMA priv AUTHORIZATION priv_owner;
SET search_path = priv;
SET ROLE priv_owner;
CREATE TABLE t (id serial PRIMARY KEY, n int CHECK (n < 100));
INSERT INTO t (n) VALUES (1);
CREATE VIEW v AS SELECT n FROM t;
CREATE VIEW invoked WITH (security_invoker) AS SELECT n FROM t;
GRANT SELECT ON v, invoked TO PUBLIC;

-- The schema comes first.
SET ROLE priv_ann;
SELECT * FROM priv.v;
SELECT * FROM v;
SET ROLE priv_owner;
GRANT USAGE ON SCHEMA priv TO PUBLIC;
SET ROLE priv_ann;
CREATE TABLE mine ();
SELECT * FROM t;
SELECT * FROM v;
SELECT * FROM invoked;
SELECT * FROM v FOR UPDATE;
EXPLAIN SELECT * FROM t;
GRANT SELECT ON t TO priv_ann;
PREPARE reading AS SELECT n FROM t;
EXECUTE reading;

-- A write needs SELECT only if it reads.
SET ROLE priv_owner;
GRANT INSERT, UPDATE ON t TO priv_team;
SET ROLE priv_ann;
INSERT INTO t (n) VALUES (2);
INSERT INTO t VALUES (10, 2);
INSERT INTO t VALUES (10, 2) ON CONFLICT DO NOTHING;
INSERT INTO t VALUES (10, 2) ON CONFLICT (id) DO NOTHING;
INSERT INTO t VALUES (11, 2) RETURNING id;
UPDATE t SET n = 3;
UPDATE t SET n = n + 1;
UPDATE t SET n = 4 WHERE id = 1;
UPDATE t SET n = 4 RETURNING t;
MERGE INTO t USING (SELECT 1 AS k) s ON id = k WHEN MATCHED THEN UPDATE SET n = 5;
DELETE FROM t;
TRUNCATE t;
CREATE TEMP TABLE copied (LIKE t);
DROP TABLE t;
GRANT INSERT ON t TO priv_bob;
BEGIN;
LOCK t;
LOCK t IN ACCESS SHARE MODE;
ROLLBACK;

-- A prepared statement follows each change.
SET ROLE priv_owner;
GRANT SELECT ON ALL TABLES IN SCHEMA priv TO priv_team;
GRANT USAGE ON ALL SEQUENCES IN SCHEMA priv TO priv_team;
SET ROLE priv_ann;
EXECUTE reading;
INSERT INTO t (n) VALUES (2) RETURNING id;
SELECT setval('t_id_seq', 50);
MERGE INTO t USING (SELECT 1 AS k) s ON id = k WHEN MATCHED THEN UPDATE SET n = 5;
MERGE INTO t USING (SELECT 1 AS k) s ON id = k WHEN MATCHED THEN DELETE;
SET ROLE priv_aloof;
EXECUTE reading;
RESET ROLE;
REVOKE priv_team FROM priv_ann;
SET ROLE priv_ann;
EXECUTE reading;
RESET ROLE;

-- An identity column, unlike a serial one, needs no right to its sequence.
CREATE TABLE numbered (id int GENERATED ALWAYS AS IDENTITY);
GRANT INSERT, UPDATE ON numbered TO PUBLIC;
SET ROLE priv_ann;
INSERT INTO numbered DEFAULT VALUES;
UPDATE numbered SET id = DEFAULT;
SELECT nextval('numbered_id_seq');
RESET ROLE;
DROP TABLE numbered;

-- Membership.
REVOKE priv_team FROM priv_ann;
GRANT priv_aloof TO priv_team;
GRANT priv_team TO priv_aloof;
GRANT priv_team TO priv_bob WITH ADMIN OPTION;
SET SESSION AUTHORIZATION priv_aloof;
SET ROLE priv_owner;
GRANT priv_team TO priv_ann;
SET ROLE priv_team;
SELECT count(*) FROM t;
RESET ROLE;
SET SESSION AUTHORIZATION priv_bob;
GRANT priv_team TO priv_ann;
RESET SESSION AUTHORIZATION;
SELECT r.rolname, m.rolname, admin_option
FROM pg_auth_members JOIN pg_roles r ON r.oid = roleid JOIN pg_roles m ON m.oid = member
WHERE r.rolname = 'priv_team' ORDER BY 2;
SELECT pg_has_role('priv_aloof', 'priv_team', 'MEMBER'), pg_has_role('priv_aloof', 'priv_team', 'USAGE'),
       pg_has_role('priv_bob', 'priv_team', 'MEMBER WITH ADMIN OPTION');

-- Grant options.
GRANT DELETE ON t TO PUBLIC WITH GRANT OPTION;
GRANT DELETE ON t TO priv_ann WITH GRANT OPTION;
SET ROLE priv_ann;
GRANT DELETE, TRUNCATE ON t TO priv_bob WITH GRANT OPTION;
SET ROLE priv_bob;
GRANT DELETE ON t TO priv_ann WITH GRANT OPTION;
RESET ROLE;
SELECT relname, relacl FROM pg_class WHERE relnamespace = 'priv'::regnamespace ORDER BY 1;
SELECT has_table_privilege('priv_bob', 't', 'DELETE WITH GRANT OPTION'),
       has_table_privilege('priv_bob', 't', 'truncate'), has_table_privilege('public', 'v', 'SELECT'),
       has_sequence_privilege('priv_bob', 't_id_seq', 'USAGE'),
       has_schema_privilege('priv_bob', 'priv', 'CREATE');
REVOKE DELETE ON t FROM priv_ann;
REVOKE GRANT OPTION FOR DELETE ON t FROM priv_ann CASCADE;
SELECT grantee, privilege_type, is_grantable FROM information_schema.table_privileges
WHERE table_schema = 'priv' AND table_name = 't' AND grantee <> 'priv_owner' ORDER BY 1, 2;

-- Mistakes.
GRANT USAGE ON t TO priv_ann;
GRANT CONNECT ON SCHEMA priv TO priv_ann;
GRANT flying ON t TO priv_ann;
GRANT SELECT ON SEQUENCE t TO priv_ann;
GRANT SELECT ON t_pkey TO priv_ann;
GRANT SELECT ON t TO priv_nobody;
GRANT SELECT ON missing TO priv_ann;

-- An owner can give up its own privileges, and its views lose them too.
REVOKE ALL ON t FROM priv_owner;
SELECT * FROM v;
GRANT ALL ON t TO priv_owner;

-- Roles that are in use.
DROP ROLE priv_ann;
SET ROLE priv_bob;
DROP OWNED BY priv_ann;
RESET ROLE;
DROP OWNED BY priv_ann;
DROP ROLE priv_ann;
REASSIGN OWNED BY priv_owner TO priv_team;
DROP ROLE priv_owner;
SELECT relname, relowner::regrole, relacl FROM pg_class
WHERE relnamespace = 'priv'::regnamespace ORDER BY 1;
SELECT nspacl FROM pg_namespace WHERE nspname = 'priv';
SET ROLE priv_bob;
ALTER TABLE t ADD COLUMN by_a_member int;
RESET ROLE;
DROP OWNED BY priv_team;
DROP ROLE priv_team, priv_bob, priv_aloof;
SELECT count(*) FROM pg_namespace WHERE nspname = 'priv';
