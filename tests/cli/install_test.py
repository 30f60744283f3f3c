"""make install and make uninstall, on a copy of the programs under test."""

import shutil
import subprocess
import unittest
from pathlib import Path

from harness import InFolder, bare_environment
from support import WEFT

ROOT = Path(__file__).resolve().parents[2]


class Install(InFolder, unittest.TestCase):
    def setUp(self):
        super().setUp()
        self.build, self.prefix = self.folder / "build", self.folder / "stage/opt"
        self.build.mkdir()
        for name in ("weft", "weftd"):
            shutil.copy(Path(WEFT).with_name(name), self.build)

    def make(self, target):
        done = subprocess.run(
            ["make", "-s", target, f"BUILD={self.build}", f"DESTDIR={self.folder}/stage",
             "PREFIX=/opt", "-o", self.build / "weft", "-o", self.build / "weftd"],
            cwd=ROOT, env=bare_environment(MAKEFLAGS=""), capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_installed_programs_run_and_are_removed(self):
        self.make("install")
        shutil.rmtree(self.build)
        self.assertEqual(
            subprocess.check_output([self.prefix / "bin/weft", "run", "--", "psql", "-XAtc",
                                     "SELECT 1"], cwd=self.folder, env=bare_environment()), b"1\n")
        self.make("uninstall")
        self.assertEqual([path for path in self.prefix.rglob("*") if path.is_file()], [])

    def test_install_adds_nothing_to_the_build_folder(self):
        """Under sudo it would leave files that their user cannot clean away."""
        self.make("all")
        built = sorted(self.build.rglob("*"))
        self.make("install")
        self.assertEqual(sorted(self.build.rglob("*")), built)
