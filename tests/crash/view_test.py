"""Materialized views and row types come back after a crash, from the log and from a checkpoint."""

from directory import DirectoryTestCase


class ViewTest(DirectoryTestCase):
    def test_a_materialized_view_keeps_its_last_committed_refresh(self):
        self.start()
        connection = self.connect()
        connection.query("""CREATE TABLE t AS SELECT 1 AS n;
            CREATE MATERIALIZED VIEW kept AS SELECT n, t AS whole FROM t;
            CREATE MATERIALIZED VIEW unfilled AS TABLE t WITH NO DATA;
            CREATE UNIQUE INDEX ON kept (n)""")
        for n, how in enumerate(["", "CONCURRENTLY", ""], start=2):
            connection.query(f"UPDATE t SET n = {n}; REFRESH MATERIALIZED VIEW {how} kept")
            if how:
                connection.query("CHECKPOINT")
            connection.query(f"BEGIN; DELETE FROM t; REFRESH MATERIALIZED VIEW {how} kept")
            self.crash_and_restart()
            connection = self.connect()
            self.assertEqual(connection.value("SELECT array_agg(whole) FROM kept"), f"{{({n})}}")
            with self.assertSqlState("55000"):
                connection.query("TABLE unfilled")
