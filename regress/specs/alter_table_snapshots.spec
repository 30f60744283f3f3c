# What an older snapshot sees after a change of definition, and what a change sees of newer rows.

setup
{
    CREATE TABLE notes (id int, body varchar(5));
    INSERT INTO notes VALUES (1, 'one');
}

teardown { DROP TABLE notes; }

session old
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step old_start { SELECT 1 AS started; }
step old_read { SELECT * FROM notes WHERE id = 1; }
step old_require { ALTER TABLE notes ALTER body SET NOT NULL; }
step old_rewrite { ALTER TABLE notes ALTER id TYPE numeric; SELECT * FROM notes; }
step old_commit { COMMIT; }

session new
step add_column { ALTER TABLE notes ADD size int DEFAULT 3; }
step widen { ALTER TABLE notes ALTER body TYPE text; }
step renumber { UPDATE notes SET id = 5; CREATE INDEX ON notes (id); }
step insert_null { INSERT INTO notes VALUES (2, NULL); }

permutation old_start add_column widen old_read old_commit
permutation old_start renumber old_read old_commit
permutation old_read add_column old_commit
permutation old_start insert_null old_require old_commit
permutation old_start insert_null old_rewrite old_commit
