-- ALTER DEFAULT PRIVILEGES.
CREATE ROLE dflt_maker;
CREATE ROLE dflt_reader;
CREATE SCHEMA dflt AUTHORIZATION dflt_maker;
CREATE VIEW defaults AS
SELECT defaclrole::regrole, defaclnamespace::regnamespace, defaclobjtype, defaclacl
FROM pg_default_acl ORDER BY 2, 3;
ALTER DEFAULT PRIVILEGES FOR ROLE dflt_maker IN SCHEMA dflt GRANT SELECT ON TABLES TO dflt_reader;
ALTER DEFAULT PRIVILEGES FOR ROLE dflt_maker GRANT USAGE ON SCHEMAS TO PUBLIC;
SET ROLE dflt_maker;
CREATE TABLE dflt.first (id serial);
ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO dflt_reader WITH GRANT OPTION;
ALTER DEFAULT PRIVILEGES REVOKE GRANT OPTION FOR UPDATE ON SEQUENCES FROM dflt_reader;
ALTER DEFAULT PRIVILEGES REVOKE TRUNCATE ON TABLES FROM dflt_maker;
CREATE TABLE dflt.second (id serial);
CREATE VIEW dflt.third AS SELECT 1;
TRUNCATE dflt.second;
ALTER DEFAULT PRIVILEGES FOR ROLE dflt_reader GRANT SELECT ON TABLES TO dflt_maker;
ALTER DEFAULT PRIVILEGES GRANT USAGE ON TABLES TO dflt_reader;
ALTER DEFAULT PRIVILEGES IN SCHEMA dflt GRANT USAGE ON SCHEMAS TO dflt_reader;
RESET ROLE;
CREATE TABLE dflt.anothers ();
CREATE SCHEMA dflt_later AUTHORIZATION dflt_maker;
SELECT nspacl FROM pg_namespace WHERE nspname = 'dflt_later';
SELECT relname, relacl FROM pg_class WHERE relnamespace = 'dflt'::regnamespace ORDER BY 1;
TABLE defaults;

-- An entry that changes nothing goes.
ALTER DEFAULT PRIVILEGES FOR ROLE dflt_maker GRANT TRUNCATE ON TABLES TO dflt_maker;
DROP TABLE dflt.first, dflt.second;
DROP VIEW dflt.third;
ALTER DEFAULT PRIVILEGES FOR ROLE dflt_maker REVOKE ALL ON SEQUENCES FROM dflt_reader;
TABLE defaults;
DROP ROLE dflt_reader;
DROP OWNED BY dflt_reader;
DROP ROLE dflt_reader;
DROP TABLE dflt.anothers;
DROP OWNED BY dflt_maker;
TABLE defaults;
DROP ROLE dflt_maker;
