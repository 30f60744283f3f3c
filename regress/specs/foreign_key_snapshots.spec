# At repeatable read, a parent must be in the snapshot and still be there, while a child counts even
# if the snapshot lacks it.

setup
{
    CREATE TABLE teams (id int PRIMARY KEY, name text);
    CREATE TABLE players (team int REFERENCES teams);
    CREATE TABLE fans (team int REFERENCES teams ON DELETE CASCADE);
    INSERT INTO teams VALUES (1, 'red');
}

teardown { DROP TABLE fans, players, teams; }

session a
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_look { SELECT count(*) FROM teams; }
step a_join { INSERT INTO players VALUES (1); }
step a_join_new { INSERT INTO players VALUES (2); }
step a_delete { DELETE FROM teams WHERE id = 1; }
step a_commit { COMMIT; }

session b
step b_found { INSERT INTO teams VALUES (2, 'blue'); }
step b_rename { UPDATE teams SET name = 'green'; }
step b_delete { DELETE FROM teams; }
step b_join { INSERT INTO players VALUES (1); }
step b_leave { DELETE FROM players; }
step b_cheer { INSERT INTO fans VALUES (1); }

permutation a_look b_found a_join_new a_commit
permutation a_look b_rename a_join a_commit
permutation a_look b_delete a_join a_commit
permutation a_look b_join a_delete a_commit
permutation a_look b_cheer a_delete a_commit
permutation b_join a_look b_leave a_delete a_commit
