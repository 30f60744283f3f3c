"""Runs regress/anomalies under every protocol. Its README.md has the table that the runs must
match, and docs/anomalies.md the table that is made from them."""

import re
import subprocess
import unittest

from locks_first import adapt
from support import ROOT, WEFT, ServerTestCase
from support.expected import check_expected
from support.protocols import LEVELS, NEED_LOCKS_FIRST, available, protocol_settings
from support.wire import PATIENCE_SECONDS

CATALOGUE = ROOT / "regress/anomalies"


class Transcript:
    """The output of a spec. Indexing by a step's name gives the numbers in its rows."""

    def __init__(self, output):
        self.errors = re.findall(r"^ERROR:  (.*)", output, re.MULTILINE)
        parts = re.split(r"^step (\w+): ", output, flags=re.MULTILINE)
        self._steps = dict(zip(parts[1::2], parts[2::2]))  # A completion replaces its wait.

    def __getitem__(self, step):
        rows = re.findall(r"^[ |]*-?\d[-\d |]*$", self._steps[step], re.MULTILINE)
        return [int(row.split("|")[-1]) for row in rows]


HAPPENED = {
    "dirty_write": lambda run: run["outcome"] not in ([10, 10], [20, 20]),
    "dirty_read": lambda run: run["b_read"] == [0],
    "cursor_lost_update": lambda run: not run.errors and run["outcome"] != [130],
    "lost_update": lambda run: not run.errors and run["a_read"] == run["b_read"] == [100],
    "non_repeatable_read": lambda run: run["a_read"] + run["a_read_again"] == [100, 50],
    "read_skew": lambda run: run["a_first"] + run["a_second"] == [50, 80],
    "phantom": lambda run: run["a_count"] + run["a_count_again"] == [1, 2],
    "write_skew": lambda run: run["b_check"] == [100] and run["outcome"] == [-100],
    "phantom_write_skew": lambda run: run["b_check"] == [0] and run["outcome"] == [2],
    "read_only_anomaly": lambda run: run["c_report"] == [20, 0] and run["outcome"] == [20, -11],
    "deadlock_of_two": lambda run: run.errors.count("deadlock detected") == 1,
    "deadlock_of_three": lambda run: run.errors.count("deadlock detected") == 1,
}


def read_table():
    """For each protocol, its cells by column."""
    lines = (CATALOGUE / "README.md").read_text().splitlines()
    header, _, *rows = ([cell.strip(" `") for cell in line.strip("|").split("|")]
                        for line in lines if line.startswith("|"))
    columns = [name.replace(" ", "_") for name in header[1:]]
    return {row[0]: dict(zip(columns, row[1:], strict=True)) for row in rows}


TABLE = read_table()


class Completeness(unittest.TestCase):
    def test_every_protocol_has_a_row(self):
        names = re.findall(r"^ +PROTOCOL_(\w+),", (ROOT / "base/settings.h").read_text(), re.M)
        self.assertEqual(set(TABLE), {name.lower() for name in names} - {"count"})
        self.assertEqual({protocol: row["Level"] for protocol, row in TABLE.items()}, LEVELS)

    def test_every_spec_has_a_column(self):
        specs = {path.stem for path in CATALOGUE.glob("specs/*.spec")}
        self.assertEqual(set(HAPPENED), specs)
        for row in TABLE.values():
            self.assertEqual(set(row) - {"Level"}, specs)


class Catalogue(ServerTestCase):
    def check(self, protocol, anomaly):
        available([protocol])
        text = (CATALOGUE / "specs" / f"{anomaly}.spec").read_text()
        if protocol in NEED_LOCKS_FIRST:
            text = adapt(text, anomaly, protocol)
        spec = subprocess.run([WEFT, "spec", "-"], input=text,
                              env=self.environment(protocol_settings(protocol)),
                              capture_output=True, text=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(spec.returncode, 0, spec.stdout + spec.stderr)
        run = Transcript(spec.stdout)
        for error in run.errors:  # Any other error would prevent the anomaly for a wrong reason.
            self.assertRegex(error, "^(could not serialize access|deadlock detected)", spec.stdout)
        happened = "yes" if HAPPENED[anomaly](run) else "no"
        self.assertEqual(happened, TABLE[protocol][anomaly], f"did it happen?\n{spec.stdout}")
        check_expected(CATALOGUE / "expected" / protocol / f"{anomaly}.out", spec.stdout)


def describe_run(protocol, anomaly):
    output = (CATALOGUE / "expected" / protocol / f"{anomaly}.out").read_text()
    run = Transcript(output)
    if HAPPENED[anomaly](run):
        return "**yes**"
    if run.errors:
        return "deadlock" if "deadlock detected" in run.errors else "abort"
    return "wait" if "<waiting ...>" in output else "no"


class Manual(unittest.TestCase):
    """It comes after Catalogue, whose runs the expected files are."""

    def test_the_table_is_that_of_the_runs(self):
        rows = [["Protocol", *(anomaly.replace("_", " ") for anomaly in HAPPENED)],
                ["---"] * (1 + len(HAPPENED))]
        rows += [[f"`{protocol}`", *(describe_run(protocol, anomaly) for anomaly in HAPPENED)]
                 for protocol in TABLE]
        table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
        page = ROOT / "docs/anomalies.md"
        text, count = re.subn(r"(?m)^\| Protocol .*\n(\|.*\n)*", table, page.read_text())
        self.assertEqual(count, 1)
        check_expected(page, text)


def add_test(protocol, anomaly):
    setattr(Catalogue, f"test_{anomaly}_under_{protocol}",
            lambda self: self.check(protocol, anomaly))


for protocol in TABLE:
    for anomaly in HAPPENED:
        add_test(protocol, anomaly)
