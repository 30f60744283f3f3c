-- Each rule of the protocols that let a client lock and unlock, and the error for breaking it.
CREATE TABLE t (id int PRIMARY KEY, n int, code int UNIQUE);
INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
CREATE TABLE pairs (a int, b text, PRIMARY KEY (a, b));
INSERT INTO pairs VALUES (1, 'x,y');
CREATE TABLE keyless (n int);
CREATE TABLE nodes (id int PRIMARY KEY, parent int REFERENCES nodes, n int);
INSERT INTO nodes VALUES (1, NULL), (2, 1), (3, 1), (4, 2);
CREATE TABLE others (id int PRIMARY KEY, parent int REFERENCES others);
CREATE PROCEDURE try(VARIADIC statements text[]) LANGUAGE plpgsql AS $$
DECLARE
    statement text;
    rule text;
BEGIN
    FOREACH statement IN ARRAY statements LOOP
        BEGIN
            EXECUTE statement;
        EXCEPTION WHEN OTHERS THEN
            GET STACKED DIAGNOSTICS rule = PG_EXCEPTION_DETAIL;
            RAISE NOTICE '%: % % (%)', statement, SQLSTATE, SQLERRM, split_part(rule, ':', 1);
        END;
    END LOOP;
END $$;
\set SHOW_CONTEXT never
SET default_transaction_isolation = serializable;

-- Who offers what.
CALL try($$SELECT weft.lock('t', '1', 'share')$$, $$SELECT weft.unlock('t', '1')$$,
         $$SELECT weft.downgrade('t', '1')$$, $$SELECT weft.declare_locks('{t}', '{}')$$);
SET weft.serializable = '2pl';
CALL try($$SELECT weft.lock('t', '1', 'share')$$, $$SELECT weft.unlock('t', '1')$$);

-- Bad arguments.
SET weft.serializable = basic_2pl;
CALL try($$SELECT weft.lock('t', '1', 'strong')$$, $$SELECT weft.lock('t', 'one', 'share')$$,
         $$SELECT weft.lock('t', NULL, 'share')$$, $$SELECT weft.lock('keyless', '1', 'share')$$,
         $$SELECT weft.lock('t_pkey', '1', 'share')$$, $$SELECT weft.lock('pairs', '1', 'share')$$,
         $$SELECT weft.lock('pairs', '(1,"x,y")', 'share')$$, $$SELECT weft.unlock('pairs', '1,"x,y"')$$);
BEGIN READ ONLY;
SELECT weft.lock('t', '1', 'exclusive');
ROLLBACK;

-- Only what is held can be given up.
CALL try($$SELECT weft.unlock('t', '1')$$, 'SELECT FROM t WHERE id = 1',
         $$SELECT weft.downgrade('t', '1')$$, $$SELECT weft.unlock('t', '1')$$,
         $$SELECT weft.unlock('t', '1')$$);

-- The two-phase rule. What is still held can be used, and so can a new key that was locked in time.
CALL try('SELECT FROM t WHERE id IN (1, 2)', $$SELECT weft.lock('t', '3', 'exclusive')$$,
         $$SELECT weft.lock('t', '7', 'exclusive')$$, $$SELECT weft.unlock('t', '1')$$,
         'SELECT FROM t WHERE id = 2', 'UPDATE t SET n = 1 WHERE id = 3',
         $$SELECT weft.lock('t', '1', 'share')$$, 'SELECT FROM t WHERE id = 1',
         'UPDATE t SET n = 1 WHERE id = 2', 'SELECT FROM t WHERE id > 3', 'SELECT FROM t',
         'INSERT INTO t VALUES (8)', 'INSERT INTO keyless VALUES (1)',
         'UPDATE t SET code = 1 WHERE id = 3',
         $$SELECT weft.downgrade('t', '3')$$, 'SELECT FROM t WHERE id = 3', 'DELETE FROM t WHERE id = 3');
CALL try($$SELECT weft.lock('others', '1', 'exclusive')$$, $$SELECT weft.lock('t', '1', 'share')$$,
         $$SELECT weft.unlock('t', '1')$$, 'INSERT INTO others VALUES (1)');

-- The strict rule.
SET weft.serializable = strict_2pl;
CALL try('UPDATE t SET n = 2 WHERE id = 1', 'INSERT INTO t VALUES (9)', 'DELETE FROM t WHERE id = 9',
         $$SELECT weft.unlock('t', '1')$$, $$SELECT weft.downgrade('t', '1')$$,
         $$SELECT weft.unlock('t', '9')$$);

-- The conservative rule.
SET weft.serializable = conservative_2pl;
CALL try('SELECT FROM t WHERE id = 1', 'INSERT INTO t VALUES (9)',
         $$SELECT weft.lock('t', '1', 'share')$$, $$SELECT weft.declare_locks('{nowhere}', NULL)$$,
         $$SELECT weft.declare_locks('{NULL}', NULL)$$);
CALL try($$SELECT weft.declare_locks('{t:1, nodes}', '{t:2, t:9, keyless}')$$,
         'SELECT FROM t WHERE id = 1', 'UPDATE t SET code = 2 WHERE id = 2',
         'INSERT INTO t VALUES (9, 0, 9)', 'SELECT FROM nodes', 'INSERT INTO keyless VALUES (1)',
         'UPDATE t SET n = 0 WHERE id = 1', 'SELECT FROM t WHERE id = 3', 'SELECT FROM t',
         'INSERT INTO t VALUES (10)', 'UPDATE t SET id = 10 WHERE id = 2', 'DELETE FROM nodes',
         'SELECT FROM pairs', $$SELECT weft.declare_locks('{t}', NULL)$$);

-- The tree rules.
SET weft.serializable = tree;
CALL try('SELECT FROM t WHERE id = 1', 'SELECT FROM nodes WHERE id = 1',
         'SELECT FROM others WHERE id = 1', 'SELECT FROM nodes WHERE id = 4',
         $$SELECT weft.unlock('nodes', '2')$$, $$SELECT weft.lock('nodes', '2', 'share')$$,
         $$SELECT weft.downgrade('nodes', '2')$$, $$SELECT weft.unlock('nodes', '1')$$,
         'UPDATE nodes SET n = 1 WHERE id = 4', 'UPDATE nodes SET n = 2 WHERE id = 4',
         $$SELECT weft.lock('nodes', '1', 'exclusive')$$, $$SELECT weft.lock('nodes', '3', 'exclusive')$$,
         'SELECT FROM nodes', 'SELECT FROM nodes WHERE id = 9', 'INSERT INTO nodes VALUES (5, 4)',
         'UPDATE nodes SET parent = 1 WHERE id = 4', 'DELETE FROM nodes WHERE id = 4');

RESET ALL;
TABLE t ORDER BY id;
TABLE nodes ORDER BY id;
