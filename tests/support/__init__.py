"""What the Python tests share: a wire-protocol client and server fixtures.

A test file is tests/FOLDER/NAME_test.py, written with unittest and run by tests/run:

    from support import ServerTestCase

    class Division(ServerTestCase):
        def test_by_zero(self):
            with self.assertSqlState("22012"):
                self.connect().query("SELECT 1 / 0")
"""

from .case import ServerTestCase, weft_only
from .client import Connection, Result, SqlError, wait_until
from .server import EXTERNAL, ROOT, WEFT, WEFTD, Server, start_server
from .wire import ConnectionClosed, Message, Wire

__all__ = [
    "EXTERNAL", "ROOT", "WEFT", "WEFTD", "Connection", "ConnectionClosed", "Message", "Result",
    "Server", "ServerTestCase", "SqlError", "Wire", "start_server", "wait_until", "weft_only",
]
