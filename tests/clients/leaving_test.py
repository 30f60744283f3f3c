"""The commands of docs/leaving.md carry a database between weft and PostgreSQL unchanged."""

import subprocess
from pathlib import Path

from support import ROOT, ServerTestCase
from support.manual import Reader, examples_of
from support.postgres import Postgres

SCRIPTS = [Path(__file__).with_name("shop.sql"), *(ROOT / "regress/sql" / name for name in (
    "describe.sql", "stored_expressions.sql"))]


def url(server, database):
    return f"host={server.host} port={server.port} user={server.user} dbname={database}"


class LeavingTest(ServerTestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.postgres = Postgres({"timezone": "UTC"})
        cls.addClassCleanup(cls.postgres.stop)

    def new_databases(self):
        return [url(server, server.create_database()) for server in (self.server, self.postgres)]

    def run_client(self, *command):
        done = subprocess.run(command, env=self.environment({"timezone": "UTC"}),
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def dump(self, database):
        lines = self.run_client("pg_dump", "-d", database).splitlines(keepends=True)
        varying = ("\\restrict", "\\unrestrict", "-- Dumped from")
        return "".join(line for line in lines if not line.startswith(varying))

    def move(self, heading, weft, postgres):
        example, = (example for example in examples_of(ROOT / "docs/leaving.md")
                    if example.heading == heading)
        with Reader({**self.environment(), "WEFT_URL": weft, "POSTGRES_URL": postgres}) as reader:
            return reader.run_shell(example.text)

    def check_moves(self, heading, from_weft):
        for script in SCRIPTS:
            with self.subTest(script.name):
                weft, postgres = self.new_databases()
                self.run_client("psql", "-Xq", "-d", weft if from_weft else postgres, "-f", script)
                done = self.move(heading, weft, postgres)
                self.assertEqual(done.returncode, 0, done.stdout)
                dump = self.dump(postgres)
                self.assertIn("CREATE TABLE", dump)
                self.assertEqual(self.dump(weft), dump)

    def test_to_postgres(self):
        self.check_moves("To PostgreSQL", from_weft=True)

    def test_from_postgres(self):
        self.check_moves("From PostgreSQL", from_weft=False)

    def test_a_rule_stops_the_restore_and_leaves_nothing(self):
        weft, postgres = self.new_databases()
        self.run_client("psql", "-X", "-d", postgres, "-c", """
            CREATE TABLE t (n int);
            CREATE RULE quiet AS ON UPDATE TO t DO INSTEAD NOTHING""")
        empty = self.dump(weft)
        done = self.move("From PostgreSQL", weft, postgres)
        self.assertNotEqual(done.returncode, 0)
        self.assertRegex(done.stdout, r"(?i)ERROR: .*rule.* not supported")
        self.assertEqual(self.dump(weft), empty)
