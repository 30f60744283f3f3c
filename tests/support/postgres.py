"""A throwaway PostgreSQL. PGBIN names its programs' folder; the default is Debian's version 15,
which weft follows, or else Debian's newest."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from support import ConnectionClosed, SqlError, wait_until
from support.server import Endpoint

PORT = 5432  # Only names the socket, which is in a folder of its own.
SETTINGS = {
    "listen_addresses": "",
    "fsync": "off",
    "synchronous_commit": "off",
    "full_page_writes": "off",
    "autovacuum": "off",  # It takes locks.
    "jit": "off",
    "log_min_messages": "fatal",
}


def find_programs():
    if "PGBIN" in os.environ:
        return Path(os.environ["PGBIN"])
    folders = [path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if not folders:
        raise SystemExit("PostgreSQL's server is not installed; set PGBIN if it is")
    return max(folders, key=lambda path: (path.parent.name == "15", float(path.parent.name)))


class Postgres(Endpoint):
    def __init__(self, settings=None, port=PORT):
        programs = find_programs()
        super().__init__(tempfile.mkdtemp(prefix="weft-postgres-"), port)
        settings = SETTINGS | (settings or {})
        self.process = None
        options = {"cwd": self.host, "stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL,
                   "env": {"PATH": os.environ["PATH"]}}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(self.host, nobody.pw_uid, nobody.pw_gid)
            options.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
        try:
            subprocess.run([programs / "initdb", "-D", "data", "-U", self.user, "-A", "trust",
                            "-E", "UTF8", "--locale=C", "--no-sync"], check=True, **options)
            self.process = subprocess.Popen(
                [programs / "postgres", "-D", "data", "-k", self.host, "-p", str(port),
                 *(f"--{name}={value}" for name, value in settings.items())],
                stderr=subprocess.DEVNULL, **options)
            wait_until(self._accepts_connections, "PostgreSQL to start")
        except BaseException:
            self.stop()
            raise

    def stop(self):
        if self.process:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()
        shutil.rmtree(self.host)

    def _accepts_connections(self):
        assert self.process.poll() is None, "PostgreSQL ended at start-up"
        try:
            self.connect().close()
            return True
        except (OSError, ConnectionClosed, SqlError):
            return False
