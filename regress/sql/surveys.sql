SELECT * FROM pg_timezone_names WHERE name IN ('UTC', 'Asia/Kolkata') ORDER BY 1;
SELECT is_dst = (abbrev = 'EDT') AS agrees FROM pg_timezone_names WHERE name = 'America/New_York';
SELECT numbackends FROM pg_stat_database WHERE datname = current_database();
CREATE TABLE part (id int, name text);
CREATE VIEW names AS SELECT name FROM part;
SELECT view_name, table_name FROM information_schema.view_table_usage WHERE view_schema = 'public';
SELECT view_name, column_name FROM information_schema.view_column_usage WHERE view_schema = 'public';
CREATE FUNCTION weigh(part, OUT grams int, units text[] = '{}') LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION plain(bigint) RETURNS int LANGUAGE sql AS 'SELECT 1';
SELECT routine_name, ordinal_position, parameter_mode, parameter_name, p.data_type, p.udt_name, parameter_default
  FROM information_schema.parameters p JOIN information_schema.routines USING (specific_schema, specific_name)
 WHERE specific_schema = 'public' ORDER BY 1, 2;
