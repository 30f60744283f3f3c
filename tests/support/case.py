"""The base class of tests that need a server."""

import contextlib
import unittest

from .client import SqlError
from .server import EXTERNAL, start_server

weft_only = unittest.skipIf(EXTERNAL, "needs a weftd of its own")


class ServerTestCase(unittest.TestCase):
    """Each test has `server` and an empty `database` to itself, and fails if the server does."""

    server_settings = {}

    def setUp(self):
        self.server = start_server(self.server_settings)
        self.addCleanup(self.server.stop)
        self.database = self.server.create_database() if EXTERNAL else "postgres"

    def connect(self, settings=None):
        connection = self.server.connect(self.database, settings)
        self.addCleanup(connection.close)
        return connection

    def environment(self, settings=None):
        """For psql, weft and other libpq clients."""
        return self.server.environment(self.database, settings)

    @contextlib.contextmanager
    def assertSqlState(self, sqlstate):
        """Afterwards, the yielded object's `exception` is the SqlError."""
        with self.assertRaises(SqlError) as caught:
            yield caught
        self.assertEqual(caught.exception.sqlstate, sqlstate, caught.exception)
