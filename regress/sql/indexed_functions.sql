-- The user's functions in indexes and generated columns.
CREATE FUNCTION tidy(word text, pad text DEFAULT ' ') RETURNS text IMMUTABLE LANGUAGE sql
AS 'SELECT lower(btrim(word, $2))';
CREATE FUNCTION key_of(word text) RETURNS text IMMUTABLE STRICT LANGUAGE plpgsql
AS $$ BEGIN RETURN coalesce(public.tidy(word), 'never'); END $$;
CREATE FUNCTION sum_up_to(last int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE total int := 0;
BEGIN FOR i IN 1..last LOOP total := total + i; END LOOP; RETURN total; END $$;

CREATE TABLE member (n int, email text, total int GENERATED ALWAYS AS (sum_up_to(n)) STORED);
INSERT INTO member VALUES (7, ' Ann'), (8, NULL), (9, NULL);
CREATE UNIQUE INDEX by_key ON member (key_of(email)) WHERE n > sum_up_to(3);
INSERT INTO member VALUES (6, 'ANN');
INSERT INTO member VALUES (10, 'ANN');
ALTER TABLE member RENAME email TO address;
ALTER TABLE member ADD twice int GENERATED ALWAYS AS (2 * sum_up_to(n)) STORED,
                   ALTER address TYPE varchar(9);
INSERT INTO member VALUES (10, 'ann ') ON CONFLICT (key_of(address)) WHERE n > sum_up_to(3)
DO UPDATE SET n = 11;
SET enable_seqscan = off;
SELECT * FROM member WHERE key_of(address) = 'ann' AND n > sum_up_to(3);
SELECT pg_get_indexdef('by_key'::regclass);
DROP FUNCTION key_of;
