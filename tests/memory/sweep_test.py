"""Refuses each allocation of each script in turn. sweep.c says what must hold."""

import re
import subprocess
import unittest
from pathlib import Path

from support import WEFTD, weft_only
from support.protocols import FOR_ANY_SQL, protocol_settings
from support.wire import PATIENCE_SECONDS

SWEEP = Path(WEFTD).parent / "tests/memory/sweep"
SCRIPTS = Path(__file__).parent / "scripts"


@weft_only
class Sweep(unittest.TestCase):
    def sweep(self, script, errors=(), settings=None):
        """`errors` are the SQLSTATEs that the script raises with memory to spare."""
        arguments = [word for pair in (settings or {}).items() for word in pair]
        run = subprocess.run([SWEEP, SCRIPTS / f"{script}.sql", *arguments], capture_output=True,
                             text=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(run.returncode, 0, run.stderr[-4000:])
        self.assertEqual(re.findall(r"^ERROR (\w+)", run.stdout, re.MULTILINE), list(errors))
        self.assertGreater(int(re.search(r"^(\d+) failures", run.stdout, re.MULTILINE)[1]), 500)

    def test_queries(self):
        self.sweep("queries", ["23505", "22012"])

    def test_definitions(self):
        self.sweep("definitions", ["23503"])

    def test_routines(self):
        self.sweep("routines", ["P0001"])

    def test_conflicts(self):
        self.sweep("conflicts", ["55P03", "55P03", "40001"])

    def test_protocols(self):
        for protocol in FOR_ANY_SQL:
            with self.subTest(protocol):
                self.sweep("protocol", settings=protocol_settings(protocol))

    def test_protocols_that_lock_first(self):
        self.sweep("locks_first")
