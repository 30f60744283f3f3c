"""Runs weft as a user would: by its arguments, or on a pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import tempfile
import termios
import time
from pathlib import Path

from support import WEFT
from support.wire import PATIENCE_SECONDS

ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\r")


def bare_environment(**variables):
    """One that names no server."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("PG", "POSTGRES_")) and name != "NO_COLOR"}
    return {**kept, **variables}


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def children_of(pid):
    children = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(path.read_text().rpartition(")")[2].split()[1]) == pid:
                children.append(int(path.parent.name))
        except OSError:
            pass
    return children


class InFolder:
    """For a TestCase: each test works in an empty folder."""

    def setUp(self):
        super().setUp()
        folder = tempfile.TemporaryDirectory(prefix="weft-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def weft(self, *arguments, status=0, stdin="", environment=None):
        """Gives standard output and standard error as one text."""
        done = subprocess.run(
            [WEFT, *arguments], cwd=self.folder, env=environment or bare_environment(),
            input=stdin.encode(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            timeout=PATIENCE_SECONDS)
        output = done.stdout.decode(errors="replace")
        self.assertEqual(done.returncode, status, output)
        return output


class Terminal:
    """weft on a pseudo-terminal. `raw` is all that it has written, escape sequences included."""

    def __init__(self, arguments, folder, environment):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 50, 200, 0, 0))
        self.process = subprocess.Popen(
            [WEFT, *arguments], cwd=folder, stdin=slave, stdout=slave, stderr=slave,
            env={"LC_ALL": "C.UTF-8", **environment, "TERM": "xterm", "HOME": str(folder),
                 "INPUTRC": os.devnull},
            start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)
        self.raw, self._seen = b"", 0

    def press(self, keys):
        os.write(self.master, keys.encode())

    def expect(self, wanted):
        """Waits for the text, and gives what came before it."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            text = ESCAPE_SEQUENCE.sub("", self.raw.decode(errors="replace"))
            found = text.find(wanted, self._seen)
            if found >= 0:
                before, self._seen = text[self._seen:found], found + len(wanted)
                return before
            if not self._read(deadline):
                raise AssertionError(f"did not see {wanted!r} in:\n{text}")

    def enter(self, line, prompt="weft> "):
        """Types a line, and gives what is printed before the next prompt."""
        self.press(line + "\r")
        self.expect("\n")
        return self.expect(prompt)

    def wait(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self._read(deadline):
            pass
        return self.process.wait(PATIENCE_SECONDS)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def _read(self, deadline):
        if not select.select([self.master], [], [], max(deadline - time.monotonic(), 0))[0]:
            return False
        try:
            data = os.read(self.master, 65536)
        except OSError:  # The other side has closed.
            return False
        self.raw += data
        return bool(data)
