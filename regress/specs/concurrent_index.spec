# CREATE INDEX CONCURRENTLY waits for the writers that began before it, and lets later ones go on.
# Both kinds of row end up in the index, and a duplicate from either fails the build.

setup
{
    CREATE TABLE tickets (number int);
    INSERT INTO tickets VALUES (1);
}

teardown { DROP TABLE tickets; }

session early
setup { BEGIN; }
step early_insert { INSERT INTO tickets VALUES (2); }
step early_commit { COMMIT; }

session builder
step build { CREATE UNIQUE INDEX CONCURRENTLY one_each ON tickets (number); }
step is_valid { SELECT indisvalid FROM pg_index WHERE indexrelid = 'one_each'::regclass; }

session late
setup { SET enable_seqscan = off; }
step late_insert { INSERT INTO tickets VALUES (3); }
step late_duplicate { INSERT INTO tickets VALUES (2); }
step late_read { SELECT number FROM tickets WHERE number > 0 ORDER BY number; }

permutation early_insert build late_insert early_commit is_valid late_read late_duplicate
permutation early_insert build late_duplicate early_commit is_valid late_insert late_read
