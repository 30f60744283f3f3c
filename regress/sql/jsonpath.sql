\pset format unaligned
\pset tuples_only
\set VERBOSITY terse
SET timezone = 'UTC';

-- The normal form.
SELECT unnest(ARRAY['lax $.a[*]', 'STRICT $."b c".*.**{1 to last}', '$[1, 2 to LAST - 1]', '$.a ? (@ > $min && !(@ == null) || exists(@.b))',
  '1 + 2 * -$.a - (3 - 4)', '(1).type()', '($ > 1) is unknown', '$ like_regex "a\\d" flag "mi"', '$ starts with $x',
  '.5e1 /* five */', '"\u00e9\x41\u{1F600}\n"', '$.size.size()', '$.last']::jsonpath[]);
SELECT format('SELECT %L::text::jsonpath', bad) FROM unnest(ARRAY['', '$.', '$ +', '@', 'last', '1a', '"open', '$ ? (1',
  '$.nothing()', '$ like_regex "a" flag "z"', '"\u0000"']) bad \gexec

CREATE TABLE doc (body jsonb, path jsonpath);
INSERT INTO doc VALUES ('{"a": [1, 2.5, {"b": "Xy"}, [3, 4], null], "c": {"a": "12", "t": true}}', '$.a[0]');
CREATE FUNCTION found(p jsonpath) RETURNS jsonb LANGUAGE sql AS
  $$ SELECT jsonb_path_query_array(body, p, '{"min": 2}') FROM doc $$;
SELECT p, found(p) FROM unnest(ARRAY['$.a.b', '$.*.size()', '$.a[last, 0 to 1, 9]', '$.c[0].t', '$.**.a.type()', '$.**{last}',
  '$.a ? (@ > $min)', 'strict $.a[*] ? (@ > 2)', '$.a ? (@ != null).type()', '$.a ? ((@ > 1) is unknown)',
  '$.a[*] ? (@.b like_regex "^x" flag "i" && @.b starts with "X")', '$.c ? (exists(@.t)).a.double() % 5',
  '-$.a[0 to 1].floor()', '$.a[1].ceiling() / 2', '$.c.keyvalue().key', '$.a[0] == 1', '$.a[0] == "1"',
  '$.a ? (1 / (@ - 1) > 0)']::jsonpath[]) p;

-- Errors, which `silent` and the operators suppress.
SELECT format('SELECT jsonb_path_query(body, %L) FROM doc', p) FROM unnest(ARRAY['strict $.z', 'strict $.a.b', 'strict $.a[9]',
  'strict $.c[*]', '$.a["x"]', '$.a + 1', '-$.c', '$.c.abs()', '$.a[2].b.double()', '1 / 0', '$none']) p \gexec
SELECT jsonb_path_query_array(body, 'strict $.a[0, 9]', silent => true, vars => '{}'), body @? 'strict $.z', body @@ '$.a' FROM doc;
SELECT jsonb_path_query_array(body, 'strict $.a[0, 9]', silent => true) FROM doc;
SELECT jsonb_path_match(body, '$.a') FROM doc;
SELECT jsonb_path_exists(body, '$', '[]') FROM doc;
SELECT body @? path, body @? '$.z', body @@ '$.c.t == true', jsonb_path_query_first(body, '$.a[*]'),
       jsonb_path_query_first(body, '$.z') IS NULL FROM doc;
SELECT * FROM doc, jsonb_path_query(body, '$.a[3][*]') item;

-- Dates and times.
SELECT jsonb_path_query('["2020-1-2", "2020-01-02 03:04:05", "2020-01-02T03:04:05+03", "12:00:01", "12:00:01-01:30"]', p)
  FROM unnest(ARRAY['$.datetime()', '$.datetime().type()']::jsonpath[]) p;
SELECT jsonb_path_query('["2020-01-01", "2020-01-02 00:00:01", "12:00:00"]', '$.datetime() ? (@ > "2020-01-02".datetime())');
SELECT jsonb_path_match('"2020-01-02 01:00:00+03"', '$.datetime() < "2020-01-02".datetime()');
SELECT jsonb_path_match_tz('"2020-01-02 01:00:00+03"', '$.datetime() < "2020-01-02".datetime()');
SELECT jsonb_path_query('"today"', '$.datetime()');

-- An error quotes long text whole, and a flag alone.
DO $$ BEGIN PERFORM jsonb_path_query(to_jsonb('x' || repeat('é', 400)), '$.datetime()');
EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', length(SQLERRM), right(SQLERRM, 2); END $$;
DO $$ BEGIN PERFORM jsonb_path_query('{}', ('strict $.x' || repeat('é', 400))::jsonpath);
EXCEPTION WHEN OTHERS THEN RAISE NOTICE '% %', length(SQLERRM), right(SQLERRM, 2); END $$;
SELECT '$ ? (@ like_regex "a" flag "zi")'::text::jsonpath;
SELECT '"\u{1F600}\uD83D\uDE00"'::jsonpath;
