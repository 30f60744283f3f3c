-- Stored expressions print in the normal form, plain and pretty.
CREATE TYPE mood AS ENUM ('sad', 'ok');
CREATE TYPE pair AS (x int, y text);
CREATE SEQUENCE counter;
CREATE TABLE t (
  i int DEFAULT -1, b bigint DEFAULT 5, n numeric(6,2) DEFAULT 1.5, f float8 DEFAULT 0.1,
  s text DEFAULT 'it''s', v varchar(5) DEFAULT 'a', c char(2) DEFAULT 'b', m mood DEFAULT 'ok',
  a int[] DEFAULT '{}', e text[] DEFAULT ARRAY[]::text[], j jsonb DEFAULT '{"k": 1}',
  d date DEFAULT '2020-02-03', at timestamptz DEFAULT CURRENT_TIMESTAMP(2), p pair,
  span interval DEFAULT interval '1 day -2 hours', ok bool DEFAULT true,
  next int DEFAULT nextval('counter'), who name DEFAULT CURRENT_USER, big bigint DEFAULT 3000000000,
  CONSTRAINT c01 CHECK (i + 1 * 2 - (i - 3) > (i + 1) * -i),
  CONSTRAINT c02 CHECK (n BETWEEN 0 AND 9.5 OR NOT (ok AND i IS NULL) AND (ok OR b <> 1)),
  CONSTRAINT c03 CHECK (s IN ('a', 'b') AND i NOT IN (1, 2) AND m = 'ok'),
  CONSTRAINT c04 CHECK (s LIKE 'a%' AND v ~ '^x' AND s || c IS DISTINCT FROM 'z'),
  CONSTRAINT c05 CHECK (CASE WHEN ok THEN i ELSE b END > CASE m WHEN 'ok' THEN 1 END),
  CONSTRAINT c06 CHECK (coalesce(i, 0) < greatest(b, 1, nullif(i, 2))),
  CONSTRAINT c07 CHECK (a[1] = (a[2:])[1] AND (p).x > 0 AND j['k'] IS NOT NULL AND j ->> 'k' = s),
  CONSTRAINT c08 CHECK (s::int::numeric(4,1) > (i + 1)::float8 AND 'abc'::varchar(2) = s),
  CONSTRAINT c09 CHECK (extract(year FROM d) > 2000 AND trim(both 'x' FROM s) = substring(s FROM 2 FOR 3)),
  CONSTRAINT c10 CHECK (position('a' IN s) > 0 AND (at AT TIME ZONE 'UTC') > '2000-01-01'),
  CONSTRAINT c11 CHECK ((i > 0) IS NOT TRUE AND i = ANY (a) AND p <> ROW(1, 'a')::pair));

\pset format unaligned
\pset tuples_only on
SELECT adnum, pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = 't'::regclass ORDER BY 1;
SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 't'::regclass ORDER BY conname;
SELECT pg_get_constraintdef(oid, true) FROM pg_constraint WHERE conrelid = 't'::regclass ORDER BY conname;

CREATE UNIQUE INDEX k ON t (lower(s), (i + 1) DESC, b NULLS FIRST, (s::int)) INCLUDE (n)
  WITH (fillfactor = 70) WHERE m = 'ok';
SELECT pg_get_indexdef('k'::regclass), pg_get_indexdef('k'::regclass, 2, true);
SELECT indkey, indoption, pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid, true)
  FROM pg_index WHERE indexrelid = 'k'::regclass;

-- They follow renames, and search_path.
ALTER TABLE t RENAME s TO "Text";
ALTER TYPE mood RENAME TO feeling;
ALTER SEQUENCE counter RENAME TO tally;
SET search_path = '';
SELECT pg_get_indexdef('public.k'::regclass);
SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adnum IN (8, 17) ORDER BY adnum;
