"""Runs seeded clients side by side. WEFT_TEST_SEED picks the seed, and WEFT_TEST_SCALE multiplies
the work. A seed fixes what each client asks for, but not how the clients interleave."""

import os
import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from support import ServerTestCase, SqlError, wait_until
from support.protocols import protocol_settings
from support.server import EXTERNAL
from support.wire import PATIENCE_SECONDS

SEED = int(os.environ.get("WEFT_TEST_SEED", 1))
SCALE = int(os.environ.get("WEFT_TEST_SCALE", 1))
RETRYABLE = ("40001", "40P01")


def attempt(connection, work, tolerated=()):
    """Runs `work()` in a transaction. Gives the error that aborted it, or None if it committed."""
    try:
        connection.query("BEGIN")
        work()
        assert connection.query("COMMIT").tag == "COMMIT"
        return None
    except SqlError as error:
        if error.sqlstate not in RETRYABLE + tolerated:
            raise
        if connection.status != "I":
            connection.query("ROLLBACK")
        return error


def retry(connection, work, tolerated=()):
    """Like attempt(), but tries until it commits or meets a tolerated error."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    pause_seconds = 0.0005
    while (error := attempt(connection, work, tolerated)) and error.sqlstate in RETRYABLE:
        assert time.monotonic() < deadline, f"starved, last by {error}"
        # Backs off as an application would, since clients that never wait could collide for ever.
        time.sleep(random.uniform(0, pause_seconds))
        pause_seconds = min(2 * pause_seconds, 0.05)
    return error


class LoadTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        print(f"WEFT_TEST_SEED={SEED}", file=sys.stderr)
        self.seeds = random.Random(SEED)
        self.admin = self.connect()

    def connect_as(self, protocol, settings=None):
        return self.connect({**protocol_settings(protocol), "deadlock_timeout": "5ms",
                             **(settings or {})})

    def abort_causes(self):
        return {cause for cause, in self.admin.rows(
            "SELECT cause FROM weft.outcomes WHERE outcome = 'abort'")}

    def assert_reclaimed(self, table):
        """Once the clients have gone, there is no lock, no remembered read and no old version."""
        if EXTERNAL:
            return
        wait_until(lambda: self.admin.value("SELECT count(*) FROM pg_stat_activity") == "1")
        self.assertEqual(self.admin.rows("SELECT locktype, mode, key FROM pg_locks "
                                         "WHERE pid IS DISTINCT FROM pg_backend_pid()"), [])
        rows = self.admin.value(f"SELECT count(*) FROM {table}")

        def is_pruned():  # The background thread may be in the middle of a row.
            self.admin.query(f"VACUUM {table}")
            return self.admin.value(f"SELECT count(*) FROM weft.versions('{table}')") == rows
        wait_until(is_pruned, "the old versions to go")

    def run_clients(self, connections, client, beside=()):
        """Gives the result of `client(connection, random)` on each connection, and then closes it.
        Meanwhile, each function of `beside` is called over and over with a connection and a
        random generator of its own."""
        finished = threading.Event()
        start = threading.Barrier(len(connections) + len(beside))

        def repeated(function):
            def loop(connection, rng):
                function(connection, rng)
                while not finished.is_set():
                    function(connection, rng)
            return loop

        def run(function, connection, seed):
            with connection:  # A client that fails must not leave the others waiting on its locks.
                start.wait()
                return function(connection, random.Random(seed))

        jobs = [(client, connection) for connection in connections]
        jobs += [(repeated(function), self.connect_as("statement_snapshot")) for function in beside]
        with ThreadPoolExecutor(len(jobs)) as pool:
            futures = [pool.submit(run, *job, self.seeds.getrandbits(64)) for job in jobs]
            try:
                results = [future.result() for future in futures[:len(connections)]]
            finally:
                finished.set()
        for future in futures:
            future.result()
        return results
