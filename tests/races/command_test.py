"""The options of weft run --races, and what it says that it left out."""

import sys

from hunting import LOST, READ, WRITE, Hunting, titles
from support import ROOT, WEFT

RACE = READ + WRITE


class Command(Hunting):
    def test_failing_command_keeps_its_status_and_is_reported_on(self):
        done = self.weft("--races", "--", "sh", "-c", "psql -Xq; exit 3",
                         stdin="CREATE TABLE stock AS SELECT 1 AS id, 5 AS on_hand;" + RACE)
        self.assertEqual(done.returncode, 3)
        self.assertIn(LOST, done.stderr)

    def test_mistakes_show_before_the_command_runs(self):
        (self.folder / "bad").write_text("# fine\nnonsense\n")
        for options, message in (
                ("--possible", "need --races"), ("--races --budget soon", "whole number"),
                ("--races --update-baseline", "needs --baseline"), ("--races --watch", "together"),
                ("--races --baseline none", "none"), ("--races --baseline bad", "bad:2"),
                ("--races --save bad", "could not save")):
            done = self.weft(*options.split(), "--", "echo", "ran")
            self.assertEqual((done.returncode, done.stdout), (2, ""), options)
            self.assertIn(message, done.stderr)

    def test_baseline_survives_other_data(self):
        self.hunt(RACE, "--baseline", "accepted", "--update-baseline")
        report = self.hunt(RACE.replace("1", "2").replace("4", "6") +
                           "SELECT taken FROM shows; UPDATE shows SET taken = 0;",
                           "--baseline", "accepted")
        self.assertEqual(titles(report), ["lost update: shows.taken"])

    def test_source_is_shown_in_json_and_on_the_page(self):
        sql = RACE.replace(";", " /*file='shop.py',route='%2Fbuy'*/;")
        (finding,) = self.hunt(sql, "--report", "page.html")["findings"]
        self.assertEqual(finding["steps"][0]["source"], "file=shop.py, route=/buy")
        self.assertIn("file=shop.py", (self.folder / "page.html").read_text())

    def test_says_what_it_left_out(self):
        for sql, options, note in (
                (RACE, ["--budget", "0"], "1 pairs were left out"),
                (RACE, ["-c", "weft.record_limit=1kB"], "recording was full"),
                ("", [], "sent no statement"),
                (f"CREATE TEMP TABLE t (n int); {READ} TABLE t; {WRITE}", [], '"t" does not')):
            self.assertIn(note, " ".join(self.hunt(sql, *options)["notes"]))

    def test_parameters_stay_data_in_a_saved_spec(self):
        title = "x'); DROP TABLE stock; -- } \\ $1 {"
        program = f"""if True:
            import os, sys
            sys.path.insert(0, {str(ROOT / "tests")!r})
            from support import Connection
            db = Connection("127.0.0.1", int(os.environ["PGPORT"]))
            db.execute("SELECT on_hand FROM stock WHERE id = $1", ["1"])
            db.execute("UPDATE stock SET on_hand = 3-$1, title = $2 WHERE id = 1",
                       ["-1", {title!r}])
            """
        (finding,) = self.hunt("", "--save", "specs",
                               command=(sys.executable, "-c", program))["findings"]
        done = self.weft("--", WEFT, "spec", finding["spec"])
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stdout, r"1\|x'\); DROP TABLE stock; -- } \\ \$1 { *\| *4\|")
