-- The signatures of input routines, by which drivers tell arrays from other types.
SELECT DISTINCT typinput::regprocedure::text FROM pg_type
WHERE typname IN ('_int4', 'int4', 'varchar', 'numeric', 'timestamptz', 'record') ORDER BY 1;
SELECT 'array_in(cstring,oid,integer)'::regprocedure::oid,
       'enum_in(cstring,oid)'::regprocedure::oid, 'domain_in(cstring,oid,int4)'::regprocedure::oid;

CREATE TABLE t (a int PRIMARY KEY, b int, c int);
CREATE INDEX sorted ON t (a DESC, b NULLS FIRST) INCLUDE (c);
SELECT property, array_agg(pg_index_column_has_property('sorted', n, property) ORDER BY n)
FROM generate_series(0, 4) n,
     unnest('{ASC,desc,nulls_first,nulls_last,orderable,distance_orderable,search_array,
              search_nulls,other}'::text[]) property
GROUP BY 1 ORDER BY 1;
SELECT pg_index_column_has_property('t', 1, 'asc');

SELECT relid::regclass, schemaname, relname FROM pg_statio_user_tables;
SELECT relname FROM pg_statio_all_tables WHERE schemaname = 'public';
SELECT relid::regclass, indexrelid::regclass, schemaname, relname, indexrelname
FROM pg_stat_user_indexes ORDER BY indexrelname;

-- A signature that is built as an array matches the catalog's, also in a hashed join.
SELECT proname FROM pg_proc
WHERE proname = 'lower' AND proargtypes = ARRAY['text'::regtype]::oidvector;
SELECT proname FROM pg_proc JOIN pg_cast ON ARRAY[casttarget]::oidvector = proargtypes
WHERE proname = 'lower' AND castsource = 'varchar'::regtype;
SELECT count(DISTINCT v) FROM (VALUES (ARRAY[25, 23]::oidvector), ('25 23'), ('25')) vectors (v);
