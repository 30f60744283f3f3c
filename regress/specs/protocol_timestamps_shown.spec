# weft.timestamps shows each version's writer and youngest reader, here by the sessions' names.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int);
    INSERT INTO t VALUES (1, 0), (2, 0);
    CREATE SEQUENCE a;
    CREATE SEQUENCE b;
    CREATE VIEW stamps AS SELECT 'a' AS name, last_value FROM a UNION SELECT 'b', last_value FROM b;
}

teardown { DROP VIEW stamps; DROP TABLE t; DROP SEQUENCE a, b; }

session a
setup { SET weft.serializable = mvto; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_start { SELECT setval('a', weft.own_timestamp()) > 0 AS has_timestamp; }
step a_read { SELECT n FROM t WHERE id = 1; }
step a_commit { COMMIT; }

session b
setup { SET weft.serializable = mvto; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_start { SELECT setval('b', weft.own_timestamp()) > last_value AS is_younger FROM a; }
step b_write { UPDATE t SET n = n + 1 WHERE id = 2; }
step b_commit { COMMIT; }

session observer
step has_none { SELECT weft.own_timestamp() IS NULL AS has_none; }
step show
{
    SELECT data, is_committed, writer.name AS writer, reader.name AS reader
    FROM weft.timestamps('t')
    LEFT JOIN stamps writer ON writer.last_value = write_timestamp
    LEFT JOIN stamps reader ON reader.last_value = read_timestamp
    ORDER BY data;
}

permutation has_none a_start b_start a_read b_write show b_commit show a_commit
