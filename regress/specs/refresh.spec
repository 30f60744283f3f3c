# Whom a refresh keeps waiting, and what an older snapshot sees after it.

setup
{
    CREATE TABLE counter AS SELECT 1 AS n;
    CREATE MATERIALIZED VIEW kept AS SELECT n FROM counter;
    CREATE UNIQUE INDEX ON kept (n);
    UPDATE counter SET n = 2;
}

teardown { DROP TABLE counter CASCADE; }

session reader
step old_snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS started; }
step read { SELECT * FROM kept; }
step read_by_key { SELECT * FROM kept WHERE n = 2; }
step rival { REFRESH MATERIALIZED VIEW CONCURRENTLY kept; }
step finish { COMMIT; }

session refresher
setup { BEGIN; }
step replace { REFRESH MATERIALIZED VIEW kept; }
step update { REFRESH MATERIALIZED VIEW CONCURRENTLY kept; }
step commit { COMMIT; }

permutation replace read commit
permutation update read commit read
permutation update rival commit read
permutation old_snapshot replace commit read read_by_key finish
permutation old_snapshot update commit read read_by_key finish
