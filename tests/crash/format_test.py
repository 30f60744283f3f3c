"""Every release must read format1/data, which is never to be made again.

format1/checkpoint.sql and format1/log.sql are what went into it, and format1/check.out is what
PostgreSQL prints for format1/check.sql after those two.
"""

import shutil
import subprocess
from pathlib import Path

from directory import DirectoryTestCase

FIXTURE = Path(__file__).parent / "format1"


class Format1(DirectoryTestCase):
    maxDiff = None

    def psql(self, name):
        environment = self.server.environment(settings={"timezone": "UTC"})
        with (FIXTURE / name).open() as script:
            return subprocess.run(["psql", "-XAaq"], stdin=script, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT, encoding="utf-8", check=True,
                                  env={**environment, "LC_ALL": "C.UTF-8"}).stdout

    def check(self):
        self.assertEqual(self.psql("check.sql"), (FIXTURE / "check.out").read_text("utf-8"))

    def test_as_it_was_left(self):
        shutil.copytree(FIXTURE / "data", self.data)
        self.start()
        self.check()

    def test_after_a_checkpoint_by_this_release(self):
        shutil.copytree(FIXTURE / "data", self.data)
        self.start()
        self.connect().query("CHECKPOINT")
        self.crash_and_restart()
        self.check()

    def test_the_same_history_logged_by_this_release(self):
        self.start()
        self.psql("checkpoint.sql")
        self.psql("log.sql")
        self.crash_and_restart()
        self.check()

    def test_its_relations_gain_row_types_that_last(self):
        shutil.copytree(FIXTURE / "data", self.data)
        self.start()
        self.connect().query("""
            CREATE TABLE kept AS SELECT o, c FROM shop.sales o, shop.cheap c ORDER BY 1, 2 LIMIT 1;
            CREATE TYPE younger AS ENUM ('x');
            ALTER TABLE shop.sales ADD mark younger[]""")
        question = "SELECT pg_typeof(o), pg_typeof(o)::oid, pg_typeof(c), to_json(kept) FROM kept"
        before = self.connect().rows(question)
        self.assertEqual(before[0][0], "shop.sales")
        self.crash_and_restart()
        self.assertEqual(self.connect().rows(question), before)
