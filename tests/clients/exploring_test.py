"""weft explore beside a real PostgreSQL: the same findings there, and specs that reproduce."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import ROOT, WEFT
from support.postgres import Postgres

SPECS = ROOT / "examples" / "specs"


def weft(*arguments):
    return subprocess.run([WEFT, *arguments], capture_output=True, text=True, timeout=300)


class BesidePostgres(unittest.TestCase):
    def setUp(self):
        server = self.enterContext(Postgres())
        self.address = f"host={server.host} port={server.port} user={server.user} dbname=postgres"

    def test_same_findings(self):
        for name in "checkout", "transfers":
            options = ["explore", "--limit", "40", "--seed", "1", SPECS / f"{name}.spec"]
            ours, theirs = weft(*options), weft(*options, "-d", self.address)
            self.assertEqual((ours.returncode, theirs.returncode), (1, 1), theirs.stderr)
            # Only weft can name a finding's class, which comes before the count.
            heading = r"^(\d+\. .*) \(.*(seen .*)\)|^(verdict: .*)"
            found = [re.findall(heading, done.stdout, re.M) for done in (ours, theirs)]
            self.assertGreater(len(found[0]), 1, ours.stdout)
            self.assertEqual(*found)

    def test_saved_spec_sells_the_last_ticket_twice(self):
        saved = Path(self.enterContext(tempfile.TemporaryDirectory())) / "race.spec"
        weft("explore", "--save", saved, SPECS / "checkout.spec")
        self.assertRegex(weft("spec", "-d", self.address, saved).stdout,
                         r"1\|bob *\n *2\|ann *\n\(2 rows\)")
