"""weftd's command line, start-up messages and exit statuses."""

import os
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import WEFTD, Connection, Server, weft_only, wire


@weft_only
class Flags(unittest.TestCase):
    def run_weftd(self, *arguments, environment=None):
        return subprocess.run([WEFTD, "-p", "0", "-k", "", *arguments], capture_output=True,
                              text=True, env={**os.environ, **(environment or {})},
                              timeout=wire.PATIENCE_SECONDS, check=False)

    def assertFails(self, status, words, *arguments, environment=None):
        outcome = self.run_weftd(*arguments, environment=environment)
        self.assertEqual(outcome.returncode, status, outcome.stderr)
        self.assertRegex(outcome.stderr, r"\Aweftd: .*\n\Z")
        self.assertIn(words, outcome.stderr)

    def test_help_and_version(self):
        self.assertIn("Examples:", self.run_weftd("--help").stdout)
        self.assertRegex(self.run_weftd("--version").stdout, r"\Aweftd \d+\.\d+\.\d+\n\Z")

    def test_bad_flags(self):
        for words, *arguments in [
                ("unknown flag", "-x"), ("unknown flag", "--port"), ("needs a value", "-p"),
                ("unexpected argument", "data"), ("valid range", "-p", "70000"),
                ("invalid value", "-pfive"), ("requires a value", "-c", "port"),
                ("nearest first: weft.serializable", "-c", "weft.serialisable=ssi"),
                ("Available values: ssi, 2pl", "--weft.serializable=best"),
                ("cannot be changed", "-c", "server_version=16")]:
            with self.subTest(arguments):
                self.assertFails(2, words, *arguments)

    def test_failures_to_start(self):
        self.assertFails(1, "without a password", "-h", "*")
        self.assertFails(1, "without a password", "-h", "127.0.0.1,0.0.0.0")
        self.assertFails(1, "No such file", "-k", "/nonexistent")
        self.assertFails(1, "too long", "-k", "/" + "x" * 200)
        self.assertFails(1, "ssl_cert_file", "-c", "weft.require_tls=on")
        self.assertFails(1, "No such file", "--ssl_cert_file=/nonexistent", "--ssl_key_file=/none")
        self.assertFails(1, "password file", environment={"WEFT_PASSWORD_FILE": "/nonexistent"})
        self.assertFails(1, "first line", environment={"WEFT_PASSWORD_FILE": os.devnull})
        self.assertFails(1, "not both",
                         environment={"WEFT_PASSWORD": "a", "WEFT_PASSWORD_FILE": os.devnull})

    def test_busy_port_and_socket(self):
        with Server() as server:
            port = str(server.port)
            self.assertFails(3, "already in use", "-p", port)
            self.assertFails(3, "already in use", "-p", port, "-h", "", "-k", server.directory)
            Connection(server.directory, server.port).close()

    def test_abandoned_socket_is_replaced_and_removed(self):
        with tempfile.TemporaryDirectory() as directory:
            path = Path(directory, ".s.PGSQL.7")
            with socket.socket(socket.AF_UNIX) as abandoned:
                abandoned.bind(str(path))
            with Server(arguments=["-h", "", "-p", "7", "-k", directory]):
                Connection(directory, 7).close()
            self.assertFalse(path.exists())

    def test_several_hosts_share_the_port(self):
        with Server(arguments=["-h", "127.0.0.1, 127.0.0.2,127.0.0.1"]) as server:
            self.assertIn(f"ready on 127.0.0.1:{server.port}\n", server.log())
            with Connection("127.0.0.2", server.port) as connection:
                self.assertEqual(connection.value("SHOW port"), str(server.port))

    def test_says_what_it_keeps_and_whom_it_trusts(self):
        with Server() as server:
            self.assertIn("nothing is kept", server.log())
            self.assertIn("this machine are trusted", server.log())
