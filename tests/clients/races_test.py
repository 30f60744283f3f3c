"""weft run --races on the Django example, and its saved specs on PostgreSQL."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import ROOT, WEFT
from support.postgres import Postgres, find_programs

# What each race leaves in the tester's output, and no serial order would.
HARM = {
    "lost update: shop_product.stock": r"(?s)Kettle\| +4\n.*shop_order.*\(2 rows\)",
    "inserted twice: shop_redemption": r"(?s)show_shop_redemption.*\(2 rows\)",
    "unique violation: shop_subscriber": "ERROR:  duplicate key value",
}

SCHEMA = """
CREATE SCHEMA "Shop";
CREATE TYPE mood AS ENUM ('new', 'done');
CREATE DOMAIN amount AS int NOT NULL CHECK (VALUE > -100);
CREATE TABLE unrelated (n int);
CREATE TABLE "Shop"."Wallet" (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, credit amount,
    twice int GENERATED ALWAYS AS (2 * credit) STORED, notes jsonb DEFAULT '{}', tags text[]);
CREATE UNIQUE INDEX ON "Shop"."Wallet" ((tags[1])) WHERE credit > 0;
CREATE TABLE payments (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), state mood DEFAULT 'new');
CREATE TABLE lines (payment uuid REFERENCES payments);
CREATE VIEW credits AS SELECT id, credit FROM "Shop"."Wallet";
CREATE FUNCTION less(int) RETURNS int LANGUAGE sql AS 'SELECT $1 - 25';
INSERT INTO "Shop"."Wallet" (credit, tags) VALUES (30, '{a,"b c"}');
"""
PAYMENT = r"""
BEGIN;
SELECT credit FROM credits WHERE id = 1;
INSERT INTO payments DEFAULT VALUES RETURNING id \gset
INSERT INTO lines VALUES (:'id');
UPDATE "Shop"."Wallet" SET credit = less(30) WHERE id = 1;
COMMIT;
"""


class Races(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.postgres = cls.enterClassContext(Postgres())

    def hunt(self, status, *command, stdin="", **variables):
        folder = self.enterContext(tempfile.TemporaryDirectory(prefix="weft-"))
        done = subprocess.run([WEFT, "run", "--races", "--save", folder,
                               f"--json={folder}/report", "--", *command],
                              env=os.environ | variables, input=stdin, text=True,
                              capture_output=True)
        self.assertEqual(done.returncode, status, done.stderr)
        findings = json.loads(Path(folder, "report").read_text())["findings"]
        return {finding["title"]: Path(finding["spec"]).read_text() for finding in findings}

    def on_postgres(self, spec):
        tester = find_programs() / "../lib/pgxs/src/test/isolation/isolationtester"
        done = subprocess.run([tester, ""], input=spec, env=self.postgres.environment(),
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_django_example(self):
        command = "/usr/bin/python3", "-B", ROOT / "examples/django-shop/manage.py", "test", "shop"
        specs = self.hunt(66, *command)
        self.assertEqual(sorted(specs), sorted(HARM))
        for title, spec in specs.items():
            self.assertRegex(self.on_postgres(spec), HARM[title])
        self.assertEqual(self.hunt(0, *command, SHOP_FIXED="1"), {})

    def test_spec_brings_what_it_needs_and_takes_it_away(self):
        (spec,) = self.hunt(66, "psql", "-Xq", stdin=SCHEMA + PAYMENT).values()
        self.assertNotIn("unrelated", spec)
        for _ in range(2):
            output = self.on_postgres(spec)
            self.assertNotIn("ERROR", output)
            self.assertRegex(output, r'(?s)show_lines.*\(2 rows\).* 5\| +10\|{} *\|{a,"b c"}')
