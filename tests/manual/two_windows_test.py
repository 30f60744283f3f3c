"""Plays the README's two windows, from the README's own table."""

import re
from pathlib import Path

from support import ServerTestCase, SqlError, wait_until, weft_only

README = Path(__file__).resolve().parents[2] / "README.md"


def steps():
    for line in README.read_text().splitlines():
        if re.match(r"\| \d \|", line):
            for window, cell in enumerate(line.split("|")[2:4]):
                if cell.strip():
                    yield window, cell.strip(" `")


@weft_only
class TwoWindows(ServerTestCase):
    def play(self, level):
        """Gives the errors, and how many doctors are left."""
        windows = [self.connect({"deadlock_timeout": timeout}) for timeout in ("100s", "10ms")]
        observer, waiting, errors = self.connect(), set(), []
        for window, sql in steps():
            connection = windows[window]
            if window in waiting:
                connection.result()
            connection.send(sql.replace("SNAPSHOT", level))
            wait_until(lambda: connection.poll() or window == 0 and observer.blockers(connection))
            waiting.discard(window)
            try:
                connection.result() if connection.poll() else waiting.add(window)
            except SqlError as error:
                errors.append((window, sql.split()[0], error.sqlstate))
        return errors, observer.value("SELECT count(*) FROM on_call")

    def test_snapshot_shows_the_write_skew(self):
        self.assertEqual(self.play("SNAPSHOT"), ([], "0"))

    def test_serializable_cures_it(self):
        self.assertEqual(self.play("SERIALIZABLE"), ([(1, "COMMIT;", "40001")], "1"))

    def test_two_phase_locking_cures_it(self):
        self.assertEqual(self.play("TWO PHASE LOCKING"), ([(1, "DELETE", "40P01")], "1"))
