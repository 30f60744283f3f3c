"""weft run --watch."""

import json
import unittest

from harness import InFolder
from support import WEFT

LOST_UPDATE = """
a: BEGIN;
a: SELECT n FROM stock WHERE id = {0};
b: UPDATE stock SET n = 4 WHERE id = {0};
a: UPDATE stock SET n = 3 WHERE id = {0};
a: COMMIT;
"""


class Watch(InFolder, unittest.TestCase):
    def watch(self, script, *options, then="true", status):
        self.write("init.sql", "CREATE TABLE stock (id int PRIMARY KEY, n int); "
                               "INSERT INTO stock VALUES (1, 5), (2, 5)")
        self.write("script.sql", script)
        return self.weft("run", "--watch", "--init", "init.sql", *options, "--", "sh", "-c",
                         f'"$0" -d "$DATABASE_URL" -f script.sql >/dev/null && {then}', WEFT,
                         status=status)

    def test_nothing_found(self):
        self.assertEqual(self.watch("UPDATE stock SET n = n - 1;", status=0),
                         "anomalies: 0\nverdict: no anomaly seen\n")

    def test_anomalies_of_one_pattern_are_one_finding(self):
        text = self.watch(LOST_UPDATE.format(1) + LOST_UPDATE.format(2), "--report", "a.html",
                          "--json=a.json", status=66)
        self.assertRegex(text, r"^1\. lost update on stock \(.*seen 2 times\)")
        self.assertIn("SELECT n FROM stock WHERE id = 1", (self.folder / "a.html").read_text())
        (finding,) = json.loads((self.folder / "a.json").read_text())["findings"]
        self.assertEqual(sorted(edge["kind"] for edge in finding["edges"]), ["rw", "ww"])
        for edge in finding["edges"]:
            for end in ("from", "to"):
                self.assertEqual(finding["steps"][edge[f"{end}_step"] - 1]["lane"], edge[end])

    def test_failed_command_keeps_its_status(self):
        self.assertIn("lost update", self.watch(LOST_UPDATE.format(1), then="exit 3", status=3))
