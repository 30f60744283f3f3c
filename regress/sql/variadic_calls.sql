-- VARIADIC passes an array where a function takes any number of arguments.
SELECT concat(VARIADIC ARRAY[1, NULL, 3]), concat_ws('-', VARIADIC ARRAY[[1, 2], [3, 4]]),
       format('%2$s %1$L', VARIADIC ARRAY['a', 'b']), num_nulls(VARIADIC ARRAY[NULL, 2]);
SELECT concat(VARIADIC NULL::int[]) IS NULL, concat(VARIADIC '{}'::int[]),
       format('plain', VARIADIC NULL::text[]);
SELECT json_build_object(VARIADIC ARRAY['a', '1']), jsonb_build_array(VARIADIC '{}'::int[]),
       jsonb_extract_path('{"a": [5, 6]}', VARIADIC '{a,1}');
SELECT concat_ws('-', VARIADIC '{}'::text[]), json_extract_path('[1]', VARIADIC '{}'),
       jsonb_extract_path_text('[1]', VARIADIC '{NULL}'), jsonb_build_object(VARIADIC '{}'::text[]);
CREATE TEMP VIEW joined AS SELECT concat_ws(',', VARIADIC ARRAY[1, 2]);
SELECT pg_get_viewdef('joined'), * FROM joined;
SELECT concat(VARIADIC 1);
