# A BEFORE trigger fires once, on the row as it is after the wait, and locks it even if it skips it.

setup
{
  CREATE TABLE stock (id int PRIMARY KEY, units int);
  CREATE TABLE seen (line text);
  INSERT INTO stock VALUES (1, 10);
  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO seen VALUES (format('%s %s -> %s', TG_OP, OLD, NEW));
    IF NEW.units = 0 THEN RETURN NULL; END IF;
    IF NEW.units = 99 THEN NEW.id := 2; END IF;
    RETURN coalesce(NEW, OLD);
  END $$;
  CREATE TRIGGER note BEFORE UPDATE OR DELETE ON stock FOR EACH ROW EXECUTE FUNCTION note();
}

teardown { DROP TABLE stock, seen; DROP FUNCTION note; }

session first
setup { BEGIN; }
step add { UPDATE stock SET units = units + 5; }
step skipped { UPDATE stock SET units = 0; }
step rekey { UPDATE stock SET units = 99; }
step remove { DELETE FROM stock; }
step commit { COMMIT; }

session second
step take { UPDATE stock SET units = units - 1 WHERE units < 50; }
step take_if_ten { DELETE FROM stock WHERE units = 10; }
step upsert { INSERT INTO stock VALUES (1, 1) ON CONFLICT (id) DO UPDATE SET units = stock.units * 2; }
step merge { MERGE INTO stock USING (SELECT 1) s(n) ON id = n WHEN MATCHED AND units = 10 THEN DELETE WHEN MATCHED THEN UPDATE SET units = 7; }
step share_key { SELECT * FROM stock FOR KEY SHARE; }
step disable { ALTER TABLE stock DISABLE TRIGGER note; }
step show { SELECT * FROM stock; SELECT * FROM seen ORDER BY line; }

permutation add take commit show
permutation add take_if_ten commit show
permutation add upsert commit show
permutation add merge commit show
permutation remove take commit show
permutation skipped take commit show
permutation add share_key commit
permutation rekey share_key commit
permutation add disable commit take show
