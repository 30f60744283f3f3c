# A MERGE that has waited for a writer chooses its action again, from the row as it then is.

setup
{
  CREATE TABLE stock (id int PRIMARY KEY, units int, note text);
  INSERT INTO stock VALUES (1, 10, 'first'), (2, 10, 'first');
}

teardown { DROP TABLE stock; }

session writer
setup { BEGIN; }
step drain { UPDATE stock SET units = 0 WHERE id = 1; }
step add { UPDATE stock SET units = 50 WHERE id = 1; }
step renumber { UPDATE stock SET id = 9 WHERE id = 1; }
step remove { DELETE FROM stock WHERE id = 1; }
step commit { COMMIT; }

session merger
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step merge
{
  MERGE INTO stock USING (VALUES (1), (2)) wanted(n) ON id = n
  WHEN MATCHED AND units = 0 THEN DELETE
  WHEN MATCHED THEN UPDATE SET units = units - 1, note = 'updated'
  WHEN NOT MATCHED THEN INSERT VALUES (n, 0, 'inserted');
}
step rollback { ROLLBACK; }
step show { SELECT * FROM stock ORDER BY id; }

permutation add merge commit show
permutation drain merge commit show
permutation renumber merge commit show
permutation remove merge commit show
permutation add snapshot merge commit rollback show
