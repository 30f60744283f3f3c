CREATE TABLE item (id int PRIMARY KEY, n int); CREATE TABLE audit (what text)

CREATE FUNCTION doubled(int) RETURNS int LANGUAGE sql AS 'SELECT $1 * 2'

CREATE FUNCTION adjust() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN NEW.n := doubled(NEW.n); RETURN NEW; END $$;
  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN INSERT INTO audit SELECT TG_OP || count(*) FROM fresh; RETURN NULL; END $$

CREATE TRIGGER adjust BEFORE INSERT OR UPDATE ON item FOR EACH ROW WHEN (NEW.n > 0)
  EXECUTE FUNCTION adjust();
  CREATE TRIGGER note AFTER INSERT ON item REFERENCING NEW TABLE AS fresh EXECUTE FUNCTION note();
  CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON item INITIALLY DEFERRED FOR EACH ROW
  EXECUTE FUNCTION adjust()

INSERT INTO item VALUES (1, 1), (2, 0)

UPDATE item SET n = n + 1

CREATE FUNCTION walk(most int) RETURNS SETOF text LANGUAGE plpgsql AS $$
  DECLARE entry record; whole item; seen int[] := '{}'; items CURSOR FOR SELECT * FROM item ORDER BY id;
  BEGIN
    FOR entry IN SELECT * FROM item ORDER BY id LOOP seen := seen || entry.n; END LOOP;
    OPEN items; FETCH items INTO whole; CLOSE items;
    EXECUTE 'SELECT $1 + 1' INTO most USING most;
    BEGIN INSERT INTO item VALUES (1, 0);
    EXCEPTION WHEN unique_violation THEN RETURN NEXT SQLERRM; END;
    RAISE NOTICE 'seen %', seen;
    RETURN NEXT format('%s %s %s', seen, whole, most);
    RETURN QUERY SELECT what FROM audit;
  END $$

SELECT * FROM walk(1)

CREATE PROCEDURE settle(INOUT total int) LANGUAGE plpgsql AS $$
  BEGIN UPDATE item SET n = 0; COMMIT; DELETE FROM item; ROLLBACK; total := count(*) FROM item; END $$

CALL settle(NULL)

DO $$ BEGIN RAISE EXCEPTION 'no %', 1 USING DETAIL = 'none'; END $$

SELECT * FROM item ORDER BY id; SELECT * FROM audit
