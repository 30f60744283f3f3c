-- pgcrypto, uuid-ossp and plpgsql.
SELECT digest('a', 'md5');
CREATE EXTENSION IF NOT EXISTS plpgsql WITH SCHEMA pg_catalog;
CREATE EXTENSION pgcrypto;
CREATE EXTENSION pgcrypto;
CREATE SCHEMA tools;
CREATE EXTENSION "uuid-ossp" SCHEMA tools;
\dx
\dx+ uuid-ossp

SELECT digest('abc', 'sha256'), digest('\x00'::bytea, 'MD5');
SELECT hmac('message', 'key', 'sha1'), hmac('', '', 'md5');
SELECT digest('abc', 'nothing');
SELECT length(gen_random_bytes(16)), public.gen_random_uuid() <> gen_random_uuid() AS differ;
SELECT gen_random_bytes(1025);
SELECT crypt('secret', '$2a$06$RQiOJ.3ELirrXwxIZY8q0O'), crypt('secret', '$1$abcdefgh');
SELECT kind, length(hash), crypt('secret', hash) = hash AS opens, crypt('guess', hash) = hash AS leaks
  FROM unnest('{bf,md5,des,xdes}'::text[]) kind, crypt('secret', gen_salt(kind)) hash;
SELECT left(gen_salt('bf', 8), 7);
SELECT gen_salt('bf', 3);
SELECT gen_salt('rot13');
SELECT crypt('secret', '');

SET search_path = public, tools;
SELECT uuid_nil(), uuid_ns_dns(), uuid_ns_url();
SELECT uuid_ns_oid(), uuid_ns_x500();
SELECT uuid_generate_v3(uuid_ns_dns(), 'example.com'),
  uuid_generate_v5(name => 'example.com', namespace => uuid_ns_dns());
SELECT substr(uuid_generate_v1()::text, 15, 1), substr(uuid_generate_v4()::text, 15, 1);
RESET search_path;

CREATE TABLE account (
  id uuid DEFAULT tools.uuid_generate_v4(),
  email text,
  hash bytea GENERATED ALWAYS AS (digest(email, 'md5')) STORED
);
CREATE UNIQUE INDEX ON account (digest(email, 'sha1'));
INSERT INTO account (email) VALUES ('a') RETURNING hash;
INSERT INTO account (email) VALUES ('a');
ALTER EXTENSION "uuid-ossp" SET SCHEMA public;
\d account
DROP FUNCTION digest(text, text);
DROP EXTENSION "uuid-ossp";
DROP EXTENSION "uuid-ossp" CASCADE;
SELECT uuid_nil();
DROP EXTENSION IF EXISTS "uuid-ossp", hstore;
DROP TABLE account;
ALTER EXTENSION pgcrypto SET SCHEMA tools;
DROP SCHEMA tools CASCADE;
SELECT extname FROM pg_extension;
