\x on
SELECT * FROM types ORDER BY id;
\x off
SELECT id, a::text = b::text AS same FROM types a JOIN types_again b USING (id) ORDER BY id;
SELECT * FROM shop.items ORDER BY size;
SELECT name FROM shop.items WHERE size = 'medium';
SELECT * FROM shop.sales ORDER BY id;
SELECT * FROM shop.cheap ORDER BY name;
TABLE emptied;
TABLE rewritten;
SELECT nextval('shop.tickets') FROM generate_series(1, 2);
SELECT relname, relkind, relpersistence, reloptions FROM pg_class
    WHERE relnamespace IN ('shop'::regnamespace, 'public'::regnamespace) ORDER BY 1;
SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'shop'::regnamespace ORDER BY 1;
SELECT pg_get_indexdef('shop.items_by_name'::regclass);
SELECT obj_description('shop'::regnamespace, 'pg_namespace'),
    col_description('shop.items'::regclass, 2);
SELECT rolname, rolinherit, rolcreatedb, rolconnlimit, rolvaliduntil, left(rolpassword, 13)
    FROM pg_authid WHERE rolname IN ('reader', 'writer', 'doomed') ORDER BY 1;
SELECT datname, datdba::regrole, datconnlimit FROM pg_database
    WHERE datname IN ('other', 'later', 'doomed') ORDER BY 1;
SELECT setconfig FROM pg_db_role_setting ORDER BY 1;
\set VERBOSITY sqlstate
INSERT INTO shop.items (name) VALUES ('CUP');
INSERT INTO shop.items (name, price) VALUES ('Jar', -1);
INSERT INTO shop.sales (item) VALUES (3);
INSERT INTO shop.items (name) VALUES ('Jar') RETURNING id > 4 AS is_new, price, doubled, origin;
\connect other
TABLE only_one.t;
SELECT to_regnamespace('public');
