# A new reference holds its parent's key, and nothing else of it. Whichever of a reference and a
# deletion comes second waits for the first, and then fails or cascades.

setup
{
    CREATE TABLE teams (id int PRIMARY KEY, name text);
    CREATE TABLE players (team int REFERENCES teams, name text);
    CREATE TABLE fans (team int REFERENCES teams ON DELETE CASCADE);
    INSERT INTO teams VALUES (1, 'red'), (2, 'blue');
    INSERT INTO players VALUES (2, 'ann');
}

teardown { DROP TABLE fans, players, teams; }

session a
setup { BEGIN; }
step a_join { INSERT INTO players VALUES (1, 'bob'); }
step a_cheer { INSERT INTO fans VALUES (1); }
step a_rename { UPDATE players SET name = name || '!' WHERE team = 2; }
step a_leave { DELETE FROM players WHERE team = 2; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { BEGIN; }
step b_rename { UPDATE teams SET name = 'green' WHERE id = 1; }
step b_renumber { UPDATE teams SET id = 3 WHERE id = 1; }
step b_delete { DELETE FROM teams WHERE id = 1; }
step b_delete_blue { DELETE FROM teams WHERE id = 2; }
step b_lock_blue { SELECT name FROM teams WHERE id = 2 FOR UPDATE; }
step b_commit { COMMIT; }
step b_rollback { ROLLBACK; }
step b_fans { SELECT count(*) FROM fans; }

permutation a_join b_rename b_renumber a_commit b_commit
permutation a_join b_delete a_rollback b_commit
permutation b_delete a_join b_commit a_commit
permutation b_renumber a_join b_rollback a_commit
permutation a_cheer b_delete a_commit b_commit b_fans
permutation a_leave b_delete_blue a_commit b_commit
permutation a_leave b_delete_blue a_rollback b_commit
# Only the second update of a row checks its unchanged key.
permutation b_lock_blue a_rename a_rename b_commit a_commit
