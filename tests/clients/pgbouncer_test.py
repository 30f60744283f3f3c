"""Many clients share two of weft's connections through PgBouncer in transaction mode."""

import os
import subprocess
import tempfile
from pathlib import Path

from support import ConnectionClosed, ServerTestCase, wait_until
from support.server import Endpoint

PORT = 6432  # Only names the socket, which is in a folder of its own.
CONFIGURATION = """
[databases]
* = host={server.host} port={server.port} user={server.user}
[pgbouncer]
unix_socket_dir = {folder}
listen_port = {port}
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_check_delay = 0
server_reset_query_always = {reset}
"""


class PgBouncerTest(ServerTestCase):
    def start_pool(self, reset=0):
        folder = tempfile.TemporaryDirectory(prefix="weft-pgbouncer-")
        self.addCleanup(folder.cleanup)
        path = Path(folder.name, "pgbouncer.ini")
        path.write_text(CONFIGURATION.format(server=self.server, folder=folder.name, port=PORT,
                                             reset=reset))
        command = ["/usr/sbin/pgbouncer", "--quiet", path]
        if os.geteuid() == 0:  # PgBouncer refuses to run as root.
            subprocess.run(["chown", "-R", "nobody", folder.name], check=True)
            command += ["--user", "nobody"]
        process = subprocess.Popen(command)
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)
        self.pool = Endpoint(folder.name, PORT)
        wait_until(self.accepts_connections, "PgBouncer to start")

    def accepts_connections(self):
        try:
            self.client()
            return True
        except (OSError, ConnectionClosed):
            return False

    def client(self):
        connection = self.pool.connect(self.database)
        self.addCleanup(connection.close)
        return connection

    def test_pgbench_keeps_its_balances(self):
        self.start_pool()
        for arguments in (["-i"], ["-c8", "-t25", "-n"], ["-c8", "-t25", "-n", "-Mextended"]):
            done = subprocess.run(["pgbench", *arguments], env=self.pool.environment(self.database),
                                  capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(self.client().value("""
            SELECT count(*) = 400 AND sum(delta) = (SELECT sum(abalance) FROM pgbench_accounts)
            FROM pgbench_history"""), "t")

    def test_a_reported_setting_follows_its_client(self):
        self.start_pool()
        tokyo, paris = self.client(), self.client()
        tokyo.query("SET TimeZone = 'Asia/Tokyo'")
        paris.query("SET TimeZone = 'Europe/Paris'")
        self.assertEqual(tokyo.value("SHOW TimeZone"), "Asia/Tokyo")
        self.assertEqual(paris.value("SHOW TimeZone"), "Europe/Paris")

    def test_a_failed_transaction_keeps_its_connection(self):
        self.start_pool()
        failed, other = self.client(), self.client()
        with self.assertSqlState("22012"):
            failed.query("BEGIN; SELECT 1 / 0")
        self.assertEqual(other.value("SELECT 1"), "1")
        with self.assertSqlState("25P02"):
            failed.query("SELECT 1")

    def test_the_reset_query_clears_the_session(self):
        self.start_pool(reset=1)
        client = self.client()
        for _ in range(3):
            self.assertEqual(client.value("SHOW lock_timeout"), "0")
            client.query("CREATE TEMP TABLE t (); PREPARE p AS SELECT 1; SET lock_timeout = 5")
