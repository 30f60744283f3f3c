"""The table and the moves that the tests of locking share."""

from support import ServerTestCase, SqlError, wait_until
from support.protocols import protocol_settings

TABLE = """CREATE TABLE t (id int PRIMARY KEY, n int);
           INSERT INTO t SELECT id, 0 FROM unnest(ARRAY[1, 3, 5, 7, 10, 16, 20, 30]) id"""


def touch(key):
    return f"UPDATE t SET n = n + 1 WHERE id = {key}"


def read(key):
    return f"SELECT n FROM t WHERE id = {key}"


class LockTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.observer = self.connect()
        self.observer.query(TABLE)

    def begin(self, protocol="statement_snapshot", sql="SELECT 1", settings=None):
        """A connection whose open transaction has run `sql`."""
        connection = self.connect({**protocol_settings(protocol), **(settings or {})})
        self.passes(connection, f"BEGIN; {sql}")
        return connection

    def is_blocked(self, connection):
        """Waits until the query that was sent either ends or waits for a lock."""
        wait_until(lambda: connection.poll() or self.observer.blockers(connection))
        return not connection.poll()

    def passes(self, connection, sql):
        connection.send(sql)
        self.assertFalse(self.is_blocked(connection), f"waits: {sql}")
        return connection.result()

    def blocks(self, connection, sql, *behind):
        """Leaves `sql` waiting, for exactly those connections if any are named."""
        connection.send(sql)
        self.assertTrue(self.is_blocked(connection), f"does not wait: {sql}")
        if behind:
            self.assertEqual(self.observer.blockers(connection), {other.pid for other in behind})

    def fails(self, connection, sqlstate, sql=None):
        """The error of `sql`, or else of the query that is under way."""
        if sql:
            connection.send(sql)
        with self.assertSqlState(sqlstate) as caught:
            connection.result()
        return caught.exception

    def would_wait(self, sql, protocol="statement_snapshot"):
        """Tries `sql` in a transaction of its own, of which nothing is left afterwards."""
        connection = self.begin(protocol)
        connection.send(sql)
        waits = self.is_blocked(connection)
        if waits:
            connection.cancel()
            self.fails(connection, "57014")
        else:
            connection.result()
        connection.query("ROLLBACK")
        connection.close()
        return waits

    def check_waits(self, waiting=(), passing=(), protocol="statement_snapshot"):
        found = [sql for sql in (*waiting, *passing) if self.would_wait(sql, protocol)]
        self.assertEqual(found, list(waiting))

    def outcome(self, connection):
        """The SQLSTATE of the query that is under way, or "ok"."""
        try:
            connection.result()
        except SqlError as error:
            return error.sqlstate
        return "ok"

    def locks(self, connection, locktype, column="mode"):
        return sorted(value for (value,) in self.observer.rows(
            f"""SELECT {column} FROM pg_locks WHERE pid = {connection.pid} AND granted
                AND locktype = '{locktype}' AND mode <> 'AccessShareLock'"""))
