# An INSERT writes its row before it waits to learn whether the key is free, so a dirty scan finds both.
setup { CREATE TABLE t (id int PRIMARY KEY, note text); INSERT INTO t VALUES (1, 'first'); }
teardown { DROP TABLE t; }

session reader
setup { SET weft.read_uncommitted = dirty; BEGIN ISOLATION LEVEL READ UNCOMMITTED; }
step change { UPDATE t SET note = 'changed'; }
step scan { SELECT * FROM t; }
step commit { COMMIT; }

session writer
step add { INSERT INTO t VALUES (1, 'rival'); }

permutation change add scan commit scan
