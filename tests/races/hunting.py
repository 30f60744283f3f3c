"""Runs SQL under weft run --races, as if an application's tests had sent it."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import WEFT
from support.wire import PATIENCE_SECONDS

SCHEMA = """
CREATE TABLE stock (id serial PRIMARY KEY, title text, on_hand int, views int DEFAULT 0);
CREATE TABLE orders (id serial PRIMARY KEY, stock_id int REFERENCES stock,
                     status text DEFAULT 'paid', at timestamptz DEFAULT clock_timestamp());
CREATE TABLE refunds (id serial PRIMARY KEY, order_id int REFERENCES orders);
CREATE TABLE log (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), note text);
CREATE TABLE tags (name text PRIMARY KEY);
CREATE TABLE shows (id int PRIMARY KEY, taken int, seats int CHECK (seats >= 0), extras jsonb);
INSERT INTO stock (title, on_hand) VALUES ('Kettle', 5), ('Pan', 7);
INSERT INTO orders (stock_id) VALUES (1);
INSERT INTO shows VALUES (1, 9, 10, '{"a": 1}');
"""
READ = "SELECT on_hand FROM stock WHERE id = 1;"
WRITE = "UPDATE stock SET on_hand = 4 WHERE id = 1;"
LOST = "lost update: stock.on_hand"


class Hunting(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="weft-")))

    def weft(self, *arguments, stdin=""):
        return subprocess.run([WEFT, "run", *arguments], input=stdin, cwd=self.folder, text=True,
                              capture_output=True, timeout=PATIENCE_SECONDS)

    def hunt(self, sql, *options, schema=SCHEMA, command=("psql", "-Xqo", "/dev/null")):
        """Gives the report, having checked the exit status against it."""
        (self.folder / "schema.sql").write_text(schema)
        done = self.weft("--races", "--init", "schema.sql", "--json", *options, "--", *command,
                         stdin=sql)
        self.assertIn(done.returncode, (0, 66), done.stderr)
        report = json.loads(done.stdout)
        if "--update-baseline" not in options:
            self.assertEqual(done.returncode == 66, bool(titles(report)))
        return report

    def assertFinds(self, sql, *likely, **keywords):
        with self.subTest(sql):
            report = self.hunt(sql, **keywords)
            self.assertEqual(titles(report), sorted(likely))
            self.assertNotIn("replayed", " ".join(report["notes"]))

    def assertPossible(self, sql, possible):
        with self.subTest(sql):
            report = self.hunt(sql, "--possible")
            self.assertEqual((titles(report), titles(report, "possible")), ([], [possible]))


def titles(report, rank="likely"):
    return sorted(finding["title"] for finding in report["findings"] if finding["rank"] == rank)
