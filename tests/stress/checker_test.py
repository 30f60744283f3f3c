"""The history checker itself, on histories whose verdicts are known."""

import unittest

from history import Anomaly, Cycle, DirtyRead, History, Transaction

INITIAL = {"x": "", "y": ""}


def transaction(reads=(), writes=()):
    result = Transaction("t")
    for read in reads:
        result.read(*read)
    for write in writes:
        result.write(*write)
    return result


class Checker(unittest.TestCase):
    def test_serial_history(self):
        history = History(INITIAL, [transaction([("y", "")], [("x", "", "a")]),
                                    transaction([("x", "a")], [("y", "", None)])], {"x": "a"})
        history.check_serializable()
        history.check_snapshot_isolation()

    def test_write_skew_suits_snapshots_only(self):
        history = History(INITIAL, [transaction([("y", "")], [("x", "", "a")]),
                                    transaction([("x", "")], [("y", "", "b")])],
                          {"x": "a", "y": "b"})
        history.check_snapshot_isolation()
        self.assertRaises(Cycle, history.check_serializable)

    def test_read_skew_suits_read_committed_only(self):
        history = History(INITIAL, [transaction([("x", ""), ("y", "b")]),
                                    transaction([], [("x", "", "a"), ("y", "", "b")])],
                          {"x": "a", "y": "b"})
        history.check(lambda reader, state: False)
        self.assertRaises(Cycle, history.check_snapshot_isolation)

    def test_phantoms_suit_row_locks(self):
        history = History({}, [transaction([("y", None)], [("x", None, "a")]),
                               transaction([("x", None)], [("y", None, "b")])],
                          {"x": "a", "y": "b"})
        history.check(lambda reader, state: state is not None)
        self.assertRaises(Cycle, history.check_serializable)

    def test_dirty_write_suits_nothing(self):
        history = History(INITIAL, [transaction([], [("x", "", "a"), ("y", "b", "ba")]),
                                    transaction([], [("y", "", "b"), ("x", "a", "ab")])],
                          {"x": "ab", "y": "ba"})
        self.assertRaises(Cycle, history.check, lambda reader, state: False)

    def test_read_of_an_aborted_write(self):
        self.assertRaises(DirtyRead, History, INITIAL, [transaction([("x", "a")])], INITIAL)

    def test_lost_writes(self):
        first, second = (transaction([], [("x", "", item)]) for item in "ab")
        self.assertRaises(Anomaly, History, INITIAL, [first, second], {"x": "a", "y": ""})
        self.assertRaises(Anomaly, History, INITIAL, [first], INITIAL)

    def test_own_write_must_be_seen(self):
        self.assertRaises(Anomaly, transaction([], [("x", "", "a")]).read, "x", "")
