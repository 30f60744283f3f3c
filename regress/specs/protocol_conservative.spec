# conservative_2pl takes all its locks together, and holds none while it waits. So the two orders that
# deadlock under basic_2pl do not.

setup
{
    CREATE TABLE t (id int PRIMARY KEY, n int, note text);
    INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
}

teardown { DROP TABLE t; }

session a
setup { SET weft.serializable = conservative_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_declare { SELECT weft.declare_locks(NULL, ARRAY['t:1', 't:2']); }
step a_declare_new { SELECT weft.declare_locks(NULL, ARRAY['t:4']); }
step a_declare_table { SELECT weft.declare_locks(ARRAY['t'], NULL); }
step a_write { UPDATE t SET n = 1 WHERE id = 1; UPDATE t SET n = 1 WHERE id = 2; }
step a_insert { INSERT INTO t VALUES (4, 1); }
step a_unlock { SELECT weft.unlock('t', '2'); }
step a_commit { COMMIT; }

session b
setup { SET weft.serializable = conservative_2pl; BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_declare { SELECT weft.declare_locks(NULL, ARRAY['t:3', 't:2']); }
step b_declare_new { SELECT weft.declare_locks(ARRAY['t:4'], NULL); }
step b_write { UPDATE t SET n = n + 10 WHERE id IN (2, 3) RETURNING id, n; }
step b_read_new { SELECT n FROM t WHERE id = 4; }
step b_commit { COMMIT; }

session observer
step settle
{
    DO $$ BEGIN
        WHILE EXISTS (SELECT FROM pg_locks WHERE key = 'id = 3') LOOP END LOOP;
        WHILE NOT EXISTS (SELECT FROM weft.waits) LOOP END LOOP;
    END $$;
}
step held { SELECT DISTINCT key, granted FROM pg_locks WHERE locktype = 'tuple' ORDER BY 1, 2; }
step take_free_row { UPDATE t SET n = 100 WHERE id = 3; }

permutation a_declare b_declare settle held take_free_row a_write a_commit held b_write b_commit
permutation a_declare b_declare a_write a_unlock b_write b_commit a_commit

# A key with no row, and a whole table.
permutation a_declare_new b_declare_new a_insert a_commit b_read_new b_commit
permutation a_declare_table b_declare a_commit b_commit
