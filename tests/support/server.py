"""Servers for tests.

WEFTD and WEFT name the programs under test. With WEFT_TEST_EXTERNAL=1, tests use the running
server that PGHOST, PGPORT and PGUSER name, which is how they are checked against PostgreSQL.
"""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

from .client import Connection, wait_until
from .wire import PATIENCE_SECONDS, Wire

ROOT = Path(__file__).resolve().parents[2]
WEFTD = os.path.abspath(os.environ.get("WEFTD", ROOT / "build/weftd"))
WEFT = os.path.abspath(os.environ.get("WEFT", ROOT / "build/weft"))
EXTERNAL = os.environ.get("WEFT_TEST_EXTERNAL") == "1"

READY = re.compile(r"^weftd: ready on (\S+):(\d+)\b.*\n", re.MULTILINE)
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|FATAL): \w+Sanitizer|: runtime error: ")


class Endpoint:
    """A running server, whoever started it."""

    def __init__(self, host, port, user="postgres"):
        self.host, self.port, self.user = host, port, user

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def connect(self, database="postgres", settings=None, user=None):
        return Connection(self.host, self.port, user or self.user, database, settings)

    def wire(self):
        return Wire(self.host, self.port)

    def create_database(self):
        name = f"test_{uuid.uuid4().hex[:12]}"
        with self.connect() as connection:
            connection.query(f"CREATE DATABASE {name}")
        return name

    def environment(self, database="postgres", settings=None):
        """The environment in which a libpq client reaches this server and no other."""
        options = (f"-c {name}=" + str(value).replace(" ", r"\ ")
                   for name, value in (settings or {}).items())
        return {
            **{name: value for name, value in os.environ.items() if not name.startswith("PG")},
            "PGHOST": self.host, "PGPORT": str(self.port), "PGUSER": self.user,
            "PGDATABASE": database, "PGOPTIONS": " ".join(options), "PGCLIENTENCODING": "UTF8",
        }

    def check(self):
        """Raises AssertionError if the server has crashed or a sanitizer has reported."""

    def stop(self):
        """Stops the server, if it is ours, and checks that it ended well."""


class Server(Endpoint):
    """A weftd of its own, on a free port and on a Unix socket in `directory`."""

    def __init__(self, settings=None, arguments=(), environment=None, program=WEFTD):
        self._directory = tempfile.TemporaryDirectory(prefix="weft-")
        self.directory = self._directory.name
        self._log_path = Path(self.directory, "log")
        self._final_log = None
        command = [program, "-p", "0", "-k", self.directory, *arguments]
        for name, value in (settings or {}).items():
            command += ["-c", f"{name}={value}"]
        with self._log_path.open("w") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log,
                                            stderr=log, env={**os.environ, **(environment or {})})
        try:
            ready = wait_until(self._ready_line, "weftd to start")
        except BaseException:
            self._end(signal.SIGKILL)
            raise
        super().__init__("127.0.0.1", int(ready[2]))

    def log(self):
        if self._final_log is not None:
            return self._final_log
        return self._log_path.read_text(errors="replace")

    def check(self):
        if self._final_log is None and self.process.poll() is not None:
            self._fail(f"ended by itself with status {self.process.returncode}")
        if SANITIZER_REPORT.search(self.log()):
            self._fail("has a sanitizer's report")

    def stop(self, stop_signal=signal.SIGTERM):
        if self._final_log is not None:
            return
        self._end(stop_signal)
        if self.process.returncode != 0:
            self._fail(f"ended with status {self.process.returncode}")
        self.check()

    def is_asleep(self):
        """Whether every thread is waiting for something."""
        states = []
        for path in Path(f"/proc/{self.process.pid}/task").glob("*/stat"):
            with contextlib.suppress(OSError):  # The thread has ended.
                states.append(path.read_text().rpartition(") ")[2][0])
        return set(states) == {"S"}

    def kill(self):
        """Ends the server as a crash would."""
        if self._final_log is None:
            self._end(signal.SIGKILL)
            self.check()

    def _ready_line(self):
        self.check()
        return READY.search(self.log())

    def _end(self, stop_signal):
        self.process.send_signal(stop_signal)
        try:
            self.process.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._final_log = self.log()
        self._directory.cleanup()

    def _fail(self, what):
        log = self.log()
        report = SANITIZER_REPORT.search(log)
        start = log.rfind("\n", 0, report.start()) + 1 if report else max(len(log) - 4000, 0)
        raise AssertionError(f"weftd {what}:\n{log[start:start + 12000]}")


def start_server(settings=None):
    if EXTERNAL:
        return Endpoint(os.environ["PGHOST"], int(os.environ["PGPORT"]), os.environ["PGUSER"])
    return Server(settings)
