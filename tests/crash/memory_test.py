"""Memory: that it is given back, how it is counted, and life at its limit."""

from pathlib import Path

from churn import Churn
from directory import DirectoryTestCase
from support import SqlError

LIMITED = {"weft.max_memory": "16MB"}


class Steadiness(DirectoryTestCase):
    def test_churn_and_old_snapshots(self):
        self.start({"weft.checkpoint_log_size": "1GB"})
        if any(mark in Path(f"/proc/{self.server.process.pid}/exe").read_bytes()
               for mark in (b"__asan_init", b"__tsan_init")):
            self.skipTest("a sanitizer holds on to freed memory")
        churn = Churn(self.server, 20_000)
        self.addCleanup(churn.connection.close)
        level = churn.peak_kb(churn.mixed_step, 120_000)
        self.assertLess(churn.peak_kb(churn.mixed_step, 450_000), 1.1 * level)
        for isolation in ("repeatable read", "serializable"):
            self.assertLess(churn.peak_kb_under_snapshot(isolation, 200_000), 2 * level, isolation)

    def test_live_and_dead_rows(self):
        def counts_after(sql):
            connection.query(sql)
            connection.query("VACUUM t")
            return connection.rows("SELECT n_live_tup, n_dead_tup FROM pg_stat_user_tables")[0]
        self.start()
        connection, reader = self.connect(), self.connect()
        self.assertEqual(counts_after("CREATE TABLE t AS SELECT generate_series(1, 100) AS n"),
                         ("100", "0"))
        self.assertEqual(counts_after("BEGIN; INSERT INTO t TABLE t; ROLLBACK"), ("100", "0"))
        reader.query("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE t")
        self.assertEqual(counts_after("DELETE FROM t WHERE n > 70"), ("70", "30"))
        for _ in range(3):  # The versions in between are nobody's.
            self.assertEqual(counts_after("UPDATE t SET n = n WHERE n <= 20"), ("70", "50"))
        reader.query("COMMIT")
        self.assertEqual(counts_after("SELECT"), ("70", "0"))
        connection = self.crash_and_restart()
        self.assertEqual(counts_after("SELECT"), ("70", "0"))


class Limit(DirectoryTestCase):
    def fill(self):
        """Adds rows until not even one fits, and gives their number."""
        count = 0
        with self.server.connect() as connection:
            connection.query("CREATE TABLE IF NOT EXISTS t (n serial PRIMARY KEY, m int UNIQUE)")
            for step in (10_000, 300, 1):
                with self.assertRaises(SqlError) as caught:
                    while count < 1_000_000:
                        count += connection.query(
                            f"INSERT INTO t (m) SELECT NULL FROM generate_series(1, {step})").count
                self.assertEqual(caught.exception.sqlstate, "53200")
                connection.query("VACUUM t")
        return count

    def test_the_server_and_its_data_go_on(self):
        self.start(LIMITED)
        count = self.fill()
        connection = self.connect()
        with self.assertSqlState("53200"):
            connection.query("SELECT array_agg(repeat('x', n)) FROM t")
        self.assertEqual(connection.value("SELECT count(*) FROM t"), str(count))
        connection.query("CHECKPOINT")
        self.assertEqual(self.crash_and_restart().value("SELECT count(*) FROM t"), str(count))

    def test_ways_out(self):
        self.start(LIMITED)
        count = self.fill()
        for way_out in (["DELETE FROM t"], ["TRUNCATE t"], ["DROP TABLE t"],
                        ["BEGIN ISOLATION LEVEL SERIALIZABLE", "DELETE FROM t WHERE n % 2 = 0",
                         "DELETE FROM t", "COMMIT"]):
            with self.subTest(way_out):
                connection = self.connect()
                for sql in way_out:
                    connection.query(sql)
                connection.query("VACUUM")
                self.assertGreater(self.fill(), count // 2)

    def test_far_past_the_limit_after_a_restart(self):
        self.start()
        self.connect().query("CREATE DATABASE other")
        self.connect().query("CREATE TABLE t (n int)")
        self.connect("other").query("CREATE TABLE t AS SELECT generate_series(1, 400000) AS n")
        connection = self.crash_and_restart({"weft.max_memory": "8MB"})
        for sql in ("INSERT INTO t VALUES (1)", "CREATE TABLE u ()",
                    "SELECT pg_advisory_xact_lock(n) FROM generate_series(1, 1000000) n"):
            with self.assertSqlState("53200"):
                connection.query(sql)
        for _ in range(20):
            self.assertEqual(self.connect().rows("TABLE t"), [])
        connection.query("DROP DATABASE other")
        connection.query("INSERT INTO t VALUES (1)")
