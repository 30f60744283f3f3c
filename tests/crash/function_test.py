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
