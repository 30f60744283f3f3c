# A row that leaves a policy's reach while a statement waits for it is neither changed nor shown.

setup
{
    CREATE ROLE policy_waiter;
    CREATE TABLE task AS SELECT 1 AS id, true AS is_shared;
    GRANT ALL ON task TO PUBLIC;
    ALTER TABLE task ENABLE ROW LEVEL SECURITY;
    CREATE POLICY shared ON task USING (is_shared);
}

teardown { DROP TABLE task; DROP ROLE policy_waiter; }

session owner
setup { BEGIN; }
step hide { UPDATE task SET is_shared = false; }
step commit { COMMIT; }

session waiter
setup { SET ROLE policy_waiter; }
step delete { DELETE FROM task RETURNING id; }
step lock { SELECT * FROM task FOR UPDATE; }
teardown { RESET ROLE; }

permutation hide delete commit
permutation hide lock commit
