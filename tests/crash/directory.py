"""What the tests of the data directory share."""

import os
import random
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import WEFTD, ConnectionClosed, Server, ServerTestCase, weft_only
from support.wire import PATIENCE_SECONDS

HUNG_UP = (ConnectionClosed, ConnectionError)
FILE_HEADER_BYTES, FRAME_HEADER_BYTES, CHECKSUM_BYTES = 36, 16, 4
FRAME_MAGIC = b"\xf7wfr"


def seeded_random():
    seed = int(os.environ.get("SEED") or random.randrange(1 << 32))
    print(f"SEED={seed}", file=sys.stderr)
    return random.Random(seed)


def read_directory(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def write_directory(path, files):
    path.mkdir(exist_ok=True)
    for file in path.iterdir():
        file.unlink()
    for name, contents in files.items():
        (path / name).write_bytes(contents)


def frames(contents):
    """Where each frame of a file starts and ends."""
    spans, start = [], FILE_HEADER_BYTES
    while contents[start:start + 4] == FRAME_MAGIC:
        length = int.from_bytes(contents[start + 4:start + 12], "big")
        spans.append((start, start + FRAME_HEADER_BYTES + length + CHECKSUM_BYTES))
        start = spans[-1][1]
    return spans


@weft_only
class DirectoryTestCase(unittest.TestCase):
    """Each test has a `folder`, in which the data directory `data` does not exist yet."""

    assertSqlState = ServerTestCase.assertSqlState

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="weft-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.data = self.folder / "data"

    def start(self, settings=None, **options):
        self.server = Server(settings, ["-D", str(self.data)], **options)
        self.addCleanup(self.server.kill)
        return self.server

    def connect(self, *arguments, **options):
        connection = self.server.connect(*arguments, **options)
        self.addCleanup(connection.close)
        return connection

    def crash_and_restart(self, settings=None):
        self.server.kill()
        self.start(settings)
        return self.connect()

    def assertRefused(self, *phrases):
        """The start fails with all of the phrases in its message, and changes nothing."""
        def state():
            times = {path: (path.stat().st_mtime_ns, path.stat().st_mode)
                     for path in [self.data, *self.data.iterdir()]}
            return read_directory(self.data), times
        before = state()
        done = subprocess.run([WEFTD, "-p", "0", "-k", "", "-D", self.data], text=True,
                              capture_output=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 1, done.stderr)
        for phrase in phrases:
            self.assertIn(phrase, done.stderr)
        self.assertEqual(state(), before)
