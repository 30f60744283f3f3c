"""Triggers come back after a crash, and what they wrote is not written again."""

from directory import DirectoryTestCase

DEFINITIONS = """SELECT string_agg(pg_get_triggerdef(oid) || tgenabled::text, ';' ORDER BY tgname)
                 FROM pg_trigger"""


class TriggerTest(DirectoryTestCase):
    def test_they_are_recovered_and_do_not_fire_in_recovery(self):
        self.start()
        self.connect().query("""CREATE TABLE t (n int);
            CREATE TABLE audit (line text);
            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
                BEGIN INSERT INTO audit VALUES (TG_NAME || TG_NARGS); RETURN NEW; END $$;
            CREATE TRIGGER early BEFORE INSERT OR UPDATE OF n ON t FOR EACH ROW WHEN (NEW.n > 0)
                EXECUTE FUNCTION note('', 'two');
            CREATE CONSTRAINT TRIGGER late AFTER INSERT ON t INITIALLY DEFERRED FOR EACH ROW
                EXECUTE FUNCTION note();
            CREATE TRIGGER off AFTER INSERT ON t REFERENCING NEW TABLE added
                EXECUTE FUNCTION note();
            CREATE TRIGGER dropped AFTER INSERT ON t EXECUTE FUNCTION note();
            ALTER TABLE t DISABLE TRIGGER off""")
        self.connect().query("DROP TRIGGER dropped ON t")
        before = self.connect().value(DEFINITIONS)
        self.connect().query("BEGIN; DROP TRIGGER early ON t")
        for round_number in range(3):
            self.crash_and_restart()
            connection = self.connect()
            self.assertEqual(connection.value(DEFINITIONS), before)
            self.assertEqual(connection.rows("SELECT line FROM audit"),
                             [("early2",), ("late0",)] * round_number)
            connection.query("INSERT INTO t VALUES (1)")
            if round_number == 1:
                connection.query("CHECKPOINT")
