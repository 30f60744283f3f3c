"""No password reaches a view or the log, and no client writes a line of the log."""

import contextlib

from support import ServerTestCase, SqlError, weft_only, wire

STATEMENTS = [
    "CREATE USER clerk PASSWORD 'sesame'",
    "alter role clerk with login encrypted password/**/$$sesame$$ connection limit 3",
    "SELECT 1; ALTER USER clerk PASSWORD E'sesame'; SELECT 2",
    "DO $$ BEGIN EXECUTE E'\\nALTER ROLE clerk PASSWORD ''sesame'''; END $$",
    "DO $$ BEGIN EXECUTE format('ALTER ROLE %I PASSWORD %L', 'clerk', 'sesame'); END $$",
    "ALTER ROLE nobody PASSWORD 'sesame'",
    "ALTER ROLE clerk PASSWORD sesame",
    "ALTER ROLE clerk PASSWORD 'sesame",
]


@weft_only
class Passwords(ServerTestCase):
    server_settings = {"weft.record": "on", "weft.watch": "log"}

    def setUp(self):
        super().setUp()
        self.client, self.other = self.connect(), self.connect()

    def tearDown(self):
        self.assert_cut("SELECT statement FROM weft.recorded_statements")
        self.assertNotIn("sesame", self.server.log())

    def assert_cut(self, query, connection=None):
        texts = "\n".join(text for text, in (connection or self.other).rows(query))
        self.assertRegex(texts, "(?im)password$")
        self.assertNotIn("sesame", texts)

    def test_activity(self):
        for statement in STATEMENTS:
            with contextlib.suppress(SqlError):
                self.client.query(statement)
            self.assert_cut(f"SELECT query FROM pg_stat_activity WHERE pid = {self.client.pid}")

    def test_prepared_statements_and_portals(self):
        self.client.query("BEGIN")
        self.client.send_messages(wire.parse(STATEMENTS[0], "s"), wire.bind([], "s", "p"),
                                  wire.execute("p"), wire.sync())
        self.client.result()
        for view in ("pg_prepared_statements", "pg_cursors"):
            self.assert_cut(f"SELECT statement FROM {view}", self.client)

    def test_anomaly(self):
        self.client.query("CREATE USER clerk; CREATE TABLE t AS SELECT 0 AS n")
        self.client.query("BEGIN; SELECT n FROM t")
        self.other.query("UPDATE t SET n = 1")
        self.client.query(f"{STATEMENTS[3]}; {STATEMENTS[1]}; UPDATE t SET n = 2; COMMIT")
        self.assert_cut("SELECT statement FROM weft.anomaly_statements")

    def test_a_key_cannot_forge_a_line(self):
        self.client.query(STATEMENTS[0])
        self.client.query("CREATE TABLE t (key text PRIMARY KEY, n int);"
                          "INSERT INTO t VALUES (E'a\\nforged', 0)")
        self.client.query("BEGIN; SELECT n FROM t")
        self.other.query("UPDATE t SET n = 1")
        self.client.query("UPDATE t SET n = 2; COMMIT")
        self.assertIn("a?forged", self.server.log())

    def test_other_statements_are_whole(self):
        self.client.query(STATEMENTS[0])
        statement = "CREATE TABLE users (password text DEFAULT 'none')"
        self.client.query(statement)
        self.assertIn((statement,), self.other.rows("SELECT query FROM pg_stat_activity"))
