"""Each target runs the inputs that were kept for it."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import corpus
from support import ROOT, WEFTD, weft_only

REPLAY = Path(WEFTD).parent / "tests/fuzz-replay"


@weft_only
class Corpus(unittest.TestCase):
    def test_every_target(self):
        for target in corpus.targets():
            with self.subTest(target), tempfile.TemporaryDirectory() as folder:
                paths = corpus.unpack(corpus.load(target), Path(folder))
                self.assertTrue(paths)
                replay = subprocess.run([REPLAY, f"--target={target}", *paths], cwd=ROOT,
                                        stderr=subprocess.PIPE, text=True, errors="replace")
                before, _, last = replay.stderr.rpartition(f"running {folder}/")
                if replay.returncode != 0:
                    name, _, report = last.partition("\n")
                    self.fail(f"{Path(folder, name).read_bytes()}\n{report}" if before else last)
