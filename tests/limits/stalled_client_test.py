"""A client that has stopped reading, or writing, still loses its locks when it is due to."""

from support import ServerTestCase, wait_until, weft_only, wire

MORE_THAN_A_SOCKET_HOLDS = 32 << 20
# Each leaves the server waiting for the client in a place of its own.
STALLS = {
    "rows": [wire.query("SELECT repeat('x', 10000) FROM generate_series(1, 1e12)")],
    "copy out": [wire.query(
        "COPY (SELECT repeat('x', 10000) FROM generate_series(1, 1e12)) TO STDOUT")],
    "copy in": [wire.query("COPY other FROM STDIN")],
    "notices": [wire.query(
        "DO $$ BEGIN LOOP RAISE NOTICE '%', repeat('x', 4000); END LOOP; END $$")],
}
WIDE = "SELECT " + ", ".join(f"1 AS {'c' * 60}" for _ in range(1600))
BETWEEN_STATEMENTS = [wire.parse(WIDE, "wide"),
                      *[wire.describe("S", "wide")] * (MORE_THAN_A_SOCKET_HOLDS // 120000)]


@weft_only
class StalledClients(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.observer = self.connect()
        self.observer.query("CREATE TABLE t AS SELECT 0 AS n; CREATE TABLE other (n int)")

    def stall(self, messages, settings=None):
        """Gives a connection that has locked the row, and for which the server has to wait."""
        client = self.connect(settings)
        client.query("BEGIN; UPDATE t SET n = -1")
        client.write(*messages)
        wait_until(self.server.is_asleep, "the server to wait for the client")
        return client

    def assertRowIsFreed(self, connection):
        self.assertEqual(connection.value("UPDATE t SET n = n RETURNING n"), "0")

    def test_others_go_on(self):
        for messages in (*STALLS.values(), BETWEEN_STATEMENTS):
            client = self.stall(messages)
            self.observer.query("VACUUM t")
            self.observer.query("CREATE TABLE u (); DROP TABLE u; NOTIFY news")
            self.assertEqual(self.connect().value("SELECT n FROM t"), "0")
            self.observer.query(f"SELECT pg_terminate_backend({client.pid})")
            self.assertRowIsFreed(self.observer)

    def test_cancel(self):
        for name, messages in STALLS.items():
            with self.subTest(name):
                self.stall(messages).cancel()
                self.assertRowIsFreed(self.observer)

    def test_wound(self):
        policy = {"weft.deadlock_policy": "wound_wait"}
        for name, messages in {**STALLS, "between": BETWEEN_STATEMENTS}.items():
            with self.subTest(name):
                older = self.connect(policy)
                older.query("BEGIN; SELECT n FROM t")
                self.stall(messages, policy)
                self.assertRowIsFreed(older)
                older.query("COMMIT")

    def test_deadlines(self):
        firm = "SET weft.deadline_kind = firm; SET weft.deadline = '200ms'"
        for sql, stalls in ((firm, {**STALLS, "between": BETWEEN_STATEMENTS}),
                            ("SET statement_timeout = '200ms'", STALLS)):
            for name, messages in stalls.items():
                with self.subTest(name, sql=sql):
                    self.stall([wire.query(sql), *messages])
                    self.assertRowIsFreed(self.observer)

    def test_what_was_written_is_whole_when_the_client_reads_again(self):
        client = self.stall(STALLS["notices"])
        client.cancel()
        *notices, error, _ = client.read_until("Z")
        self.assertEqual({notice.fields()["M"] for notice in notices}, {"x" * 4000})
        self.assertEqual(error.fields()["C"], "57014")
        self.assertEqual(client.value("ROLLBACK; SELECT 1"), "1")
