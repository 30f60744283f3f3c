"""ActiveRecord migrates, queries and dumps its schema on weft as it does on PostgreSQL."""

import subprocess
from pathlib import Path

from support import ServerTestCase
from support.postgres import Postgres


class ActiveRecordTest(ServerTestCase):
    maxDiff = None

    def output(self, environment):
        done = subprocess.run(["ruby", Path(__file__).with_name("active_record.rb")],
                              env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_same_rows_and_schema(self):
        with Postgres() as postgres:
            expected = self.output(postgres.environment())
        self.assertIn('add_foreign_key "books", "authors"', expected)
        self.assertEqual(self.output(self.environment()), expected)
