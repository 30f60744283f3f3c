# Two may write one deferred key without waiting. The first to write never looks back, so it is the
# second who waits at its commit, and fails.

setup { CREATE TABLE ranks (place int UNIQUE INITIALLY DEFERRED); }

teardown { DROP TABLE ranks; }

session a
setup { BEGIN; }
step a_take { INSERT INTO ranks VALUES (1); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { BEGIN; }
step b_take { INSERT INTO ranks VALUES (1); }
step b_move { UPDATE ranks SET place = 2; }
step b_commit { COMMIT; }

permutation a_take b_take a_commit b_commit
permutation a_take b_take b_commit a_commit
permutation a_take b_take b_commit a_rollback
permutation a_take b_take b_move b_commit a_commit
