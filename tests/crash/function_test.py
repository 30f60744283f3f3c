"""Functions and extensions come back after a crash, from the log and from a checkpoint."""

from directory import DirectoryTestCase


class FunctionTest(DirectoryTestCase):
    def test_they_are_recovered_before_what_uses_them(self):
        self.start()
        self.connect().query("""CREATE TABLE t (word text);
            CREATE EXTENSION pgcrypto;
            CREATE UNIQUE INDEX ON t (digest(word, 'md5'));
            CREATE TYPE mood AS ENUM ('ok');
            CREATE FUNCTION add(m mood = 'ok') RETURNS SETOF t LANGUAGE sql SET search_path = public
                AS 'INSERT INTO t VALUES (m) RETURNING *';
            SELECT add()""")
        definition = "SELECT pg_get_functiondef('add'::regproc)"
        before = self.connect().value(definition)
        for _ in range(2):
            self.crash_and_restart()
            connection = self.connect()
            self.assertEqual(connection.value(definition), before)
            with self.assertSqlState("23505"):
                connection.query("SELECT add()")
            connection.query("CHECKPOINT")

    def test_what_a_procedure_has_committed_stays(self):
        self.start()
        self.connect().query("""CREATE TABLE t (word text);
            CREATE FUNCTION folded(word text) RETURNS text IMMUTABLE LANGUAGE plpgsql
                AS 'BEGIN RETURN lower(word); END';
            CREATE UNIQUE INDEX ON t (folded(word));
            CREATE PROCEDURE add(words text[]) LANGUAGE plpgsql AS $$
                DECLARE word text;
                BEGIN
                  FOREACH word IN ARRAY words LOOP INSERT INTO t VALUES (word); COMMIT; END LOOP;
                END $$""")
        for words, stored in [("{a,A}", "{a}"), ("{b,A}", "{a,b}")]:
            with self.assertSqlState("23505"):
                self.connect().query(f"CALL add('{words}')")
            self.crash_and_restart()
            self.assertEqual(self.connect().value("SELECT ARRAY(TABLE t ORDER BY 1)"), stored)
            self.connect().query("CHECKPOINT")
