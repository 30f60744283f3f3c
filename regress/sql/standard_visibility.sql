-- What information_schema shows to a role that does not own the objects.
CREATE ROLE standard_reader;
CREATE TABLE parent (a int PRIMARY KEY, b int UNIQUE);
CREATE TABLE child (a int REFERENCES parent, n int NOT NULL CHECK (n > 0));
CREATE VIEW listing AS SELECT a FROM parent;
CREATE DOMAIN open_code AS int CHECK (VALUE > 0);
CREATE DOMAIN closed_code AS int;
CREATE FUNCTION closed(n int) RETURNS int LANGUAGE sql SECURITY DEFINER AS 'SELECT 1';
CREATE PROCEDURE open(n int DEFAULT 7) LANGUAGE plpgsql AS 'BEGIN END';
REVOKE USAGE ON DOMAIN closed_code FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION closed FROM PUBLIC;
CREATE VIEW seen (what, name) AS
    SELECT 'constraint', table_name || ' ' || constraint_type
      FROM information_schema.table_constraints WHERE table_schema = 'public'
    UNION ALL SELECT 'key column', table_name || ' ' || column_name
      FROM information_schema.key_column_usage WHERE table_schema = 'public'
    UNION ALL SELECT 'reference', constraint_name::text
      FROM information_schema.referential_constraints
    UNION ALL SELECT 'check', check_clause
      FROM information_schema.check_constraints WHERE constraint_schema = 'public'
    UNION ALL SELECT 'used column', constraint_name::text
      FROM information_schema.constraint_column_usage WHERE table_schema = 'public'
    UNION ALL SELECT 'used table', constraint_name::text
      FROM information_schema.constraint_table_usage WHERE table_schema = 'public';
GRANT SELECT ON seen, listing, child TO standard_reader;
GRANT SELECT (b) ON parent TO standard_reader;
SELECT routine_name, routine_type, data_type, type_udt_name, dtd_identifier, routine_definition,
       external_language, parameter_style, sql_data_access, is_null_call, security_type
  FROM information_schema.routines WHERE routine_schema = 'public' ORDER BY 1;

-- A reader sees the keys over its columns, and no definition.
SET ROLE standard_reader;
SELECT * FROM seen ORDER BY 1, 2;
SELECT view_definition IS NULL FROM information_schema.views WHERE table_name = 'listing';
SELECT domain_name FROM information_schema.domains WHERE domain_schema = 'public';
SELECT routine_name, routine_definition FROM information_schema.routines
  WHERE routine_schema = 'public';
SELECT parameter_name, parameter_default FROM information_schema.parameters
  WHERE specific_schema = 'public';
RESET ROLE;

-- A writer sees the constraints that it may break.
GRANT UPDATE (n) ON child TO standard_reader;
SET ROLE standard_reader;
SELECT * FROM seen ORDER BY 1, 2;
RESET ROLE;

-- An owner sees what uses its table, whoever owns that.
ALTER TABLE parent OWNER TO standard_reader;
SET ROLE standard_reader;
SELECT * FROM seen WHERE what LIKE 'used%' ORDER BY 1, 2;
RESET ROLE;
REASSIGN OWNED BY standard_reader TO CURRENT_USER;
DROP OWNED BY standard_reader;
DROP ROLE standard_reader;
