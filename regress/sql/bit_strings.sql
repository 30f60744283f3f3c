\set VERBOSITY terse
CREATE TABLE flags (fixed bit(4) DEFAULT B'0101' PRIMARY KEY, free varbit(6), one bit DEFAULT B'1');
INSERT INTO flags VALUES (DEFAULT, '10'), (X'F', ''), ('0011', 'b101101');
INSERT INTO flags VALUES ('1');
INSERT INTO flags VALUES ('0000', X'FF');
SELECT '2'::varbit;
\d flags
SELECT *, fixed & B'0110' AS both, fixed | '1000' AS either, fixed # X'F' AS one_of, ~fixed AS opposite, fixed << 1 AS up,
       fixed >> 2 AS down, fixed || free AS joined, length(free), bit_count(fixed), get_bit(fixed, 1), set_bit(fixed, 0, 1)
  FROM flags ORDER BY fixed;
SELECT free FROM flags WHERE fixed = B'0011' OR free < B'1' OR free = fixed ORDER BY 1;
SELECT fixed & free FROM flags;
SELECT B'101'::bit(5), B'101'::bit(2), B'101'::varbit(2), X'FFFFFFFF'::int, B'101'::int8;
SELECT ('x' || md5('a key for an advisory lock'))::bit(64)::bigint;
SELECT X'1FFFFFFFF'::int;
CREATE VIEW masked AS SELECT fixed & B'0110' AS bits FROM flags;
SELECT pg_get_viewdef('masked');
SELECT * FROM masked ORDER BY 1;
SELECT substring(B'10101' FROM 2 FOR 2), substring(B'10101' FROM 4), substring(B'101' FROM -1 FOR 3), octet_length(B'101010101');
SELECT position(B'01' IN B'1001'), position(B'11' IN B'1001'), position(B'' IN B'1'), position(B'' IN B'');
SELECT overlay(B'1111' PLACING B'00' FROM 2), overlay(B'1111' PLACING B'0' FROM 2 FOR 3);
SELECT bit_and(fixed), bit_or(fixed), bit_xor(fixed), bit_or(fixed) FILTER (WHERE false) AS none FROM flags;
SELECT fixed, bit_xor(fixed) OVER (ORDER BY fixed) FROM flags;
SELECT bit_or(free) FROM flags;
SELECT oid, oid::regprocedure FROM pg_proc WHERE proargtypes[0] = 'bit'::regtype
   AND proname IN ('substring', 'position', 'overlay', 'octet_length', 'bit_and', 'bit_or', 'bit_xor') ORDER BY 1;
