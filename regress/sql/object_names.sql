CREATE SCHEMA other;
CREATE TABLE t (id serial, "Odd" int);
CREATE TABLE other.t (id int);
CREATE TABLE "Mixed Case" ();
CREATE TYPE other.mood AS ENUM ('ok');

SELECT 't'::regclass, 'public.t'::regclass, 'OTHER.T'::regclass, '"Mixed Case"'::regclass;
SELECT 'pg_class'::regclass::oid, 1259::regclass, '1259'::regclass, 0::regclass, 7::regclass;
SELECT 't'::text::regclass = 't'::regclass, ARRAY['t', 'other.t']::regclass[];
SELECT 'int'::regtype, 'varchar(3)[]'::regtype, 'char'::regtype, '_int4'::regtype, 'other.mood[]'::regtype;
SELECT 'array_in'::regproc::oid, 'now'::regproc, 'abs(int)'::regprocedure, 1397::regproc;
SELECT 'other'::regnamespace, 11::regnamespace, 'postgres'::regrole::oid;
SELECT to_regclass('nothing'), to_regclass('no.t'), to_regtype('nothing'), to_regproc('abs'),
       to_regprocedure('abs(text)'), to_regnamespace('nothing'), to_regrole('nobody');
SELECT pg_typeof(1), pg_typeof(NULL::text), pg_typeof('ok'::other.mood);

\set VERBOSITY sqlstate
SELECT 'nothing'::regclass;
SELECT 'no.t'::regclass;
SELECT ''::regclass;
SELECT 'a.b.c.d'::regclass;
SELECT '99999999999'::regclass;
SELECT pg_get_expr('1', 0);
SELECT 'nothing'::regtype;
SELECT 'abs'::regproc;
SELECT 'abs'::regprocedure;
SELECT 'a.b'::regnamespace;
SELECT 'nobody'::regrole;
SELECT pg_get_serial_sequence('t', 'odd');
SELECT has_table_privilege('t', 'select, fly');
SELECT has_table_privilege('nobody', 't', 'select');
\set VERBOSITY default

-- Exactly the hidden names are qualified.
SET search_path = other, public;
SELECT 't'::regclass, 'public.t'::regclass, 'mood'::regtype,
       pg_table_is_visible('public.t'::regclass), pg_type_is_visible('mood'::regtype);
RESET search_path;

SELECT format_type(1043, 14), format_type(1042, -1), format_type(1042, NULL), format_type(1231, 327686),
       format_type(0, NULL), format_type(7, NULL), format_type(NULL, NULL);
SELECT pg_get_serial_sequence('t', 'id'), pg_get_serial_sequence('t', 'Odd'), pg_get_userbyid(7);
SELECT pg_get_indexdef(7), pg_get_constraintdef(7), pg_get_viewdef('t'::regclass), pg_table_is_visible(7);
SELECT has_table_privilege('t', 'select with grant option'), has_table_privilege('public', 't', 'insert'),
       has_table_privilege('public', 'pg_class', 'SELECT'), has_column_privilege('t', 9::int2, 'update'),
       has_schema_privilege('other', 'usage'), pg_has_role('postgres', 'member');
SELECT acldefault('r', 10), acldefault('d', 10);
SELECT * FROM pg_options_to_table('{a=1,b,c=x=y}');
SELECT * FROM pg_get_keywords() WHERE word IN ('select', 'abort', 'left', 'char');
