"""Random histories keep each protocol's promise, and break those of the stronger ones."""

import itertools

from append import record_history
from history import Cycle, DirtyRead
from load import SCALE, LoadTestCase
from support.protocols import EARLY_RELEASE, LEVELS, TIMESTAMPS, available

CLIENTS = 8
TRANSACTIONS_EACH = 35
# An anomaly nearly always comes in the first history. The rest are for a very unlucky scheduler.
HISTORIES_TO_FIND_ANOMALY = 30


def locks_protect(reader, state):
    """Whether the reader keeps every writer away from what it saw, until it ends."""
    return reader.protocol == "2pl" or (reader.protocol == "locking" and state is not None)


class Isolation(LoadTestCase):
    def history(self, *protocols):
        clients = list(itertools.islice(itertools.cycle(available(protocols)), CLIENTS))
        history = record_history(self, clients, TRANSACTIONS_EACH)
        # A server that aborted everything would have no cycles either.
        writers = [transaction for transaction in history.transactions if transaction.written]
        self.assertGreater(len(writers), CLIENTS * TRANSACTIONS_EACH // 20)
        self.assert_reclaimed("lists")
        return history

    def assert_serializable(self, *protocols):
        for _ in range(SCALE):
            self.history(*protocols).check_serializable()

    def assert_cascades(self, protocol):
        for _ in range(HISTORIES_TO_FIND_ANOMALY):
            if "cascade" in self.abort_causes():
                return
            self.assert_serializable(protocol)
        self.fail(f"no rollback cascaded under {protocol}")

    def assert_weak(self, protocol, promise=lambda history: history.check(locks_protect),
                    stronger=lambda history: history.check_serializable()):
        for _ in range(HISTORIES_TO_FIND_ANOMALY):
            history = self.history(protocol)
            promise(history)
            try:
                stronger(history)
            except Cycle:
                return
        self.fail(f"{protocol} never showed an anomaly")

    def assert_read_committed(self, protocol):
        self.assert_weak(protocol, stronger=lambda history: history.check_snapshot_isolation())

    def test_ssi(self):
        self.assert_serializable("ssi")

    def test_2pl(self):
        self.assert_serializable("2pl")

    def test_ssi_with_2pl(self):
        self.assert_serializable("ssi", "2pl")

    def test_mv2pl(self):
        self.assert_serializable("mv2pl")
        self.assert_serializable("mv2pl", "ssi")

    def test_occ(self):
        self.assert_serializable("occ")

    def test_strict_2pl(self):
        self.assert_serializable("strict_2pl")
        self.assertNotIn("cascade", self.abort_causes())

    def test_basic_2pl(self):
        self.assert_serializable("basic_2pl")
        self.assert_cascades("basic_2pl")

    def test_conservative_2pl(self):
        self.assert_serializable("conservative_2pl")
        self.assertLessEqual(self.abort_causes(), {"error", "cascade", "write_conflict"})

    def test_tree(self):
        self.assert_serializable("tree")
        self.assert_cascades("tree")
        self.assertEqual(self.abort_causes(), {"error", "cascade"})

    def test_timestamps(self):
        for protocols in (*zip(TIMESTAMPS), TIMESTAMPS):
            self.assert_serializable(*protocols)
        self.assertNotIn("deadlock", self.abort_causes())

    def test_one_family(self):
        self.assert_serializable("ssi", "2pl", "mv2pl", "occ")
        self.assert_serializable(*EARLY_RELEASE)

    def test_all_families(self):
        self.assert_serializable("ssi", "basic_2pl", "mvto", "occ", "conservative_2pl", "timestamp",
                                 "2pl", "tree")

    def test_first_committer_wins(self):
        self.assert_weak("first_committer_wins",
                         promise=lambda history: history.check_snapshot_isolation())

    def test_snapshot(self):
        self.assert_weak("snapshot", promise=lambda history: history.check_snapshot_isolation())

    def test_locking(self):
        self.assert_weak("locking")

    def test_statement_snapshot(self):
        self.assert_read_committed("statement_snapshot")

    def test_cursor_stability(self):
        self.assert_read_committed("cursor_stability")

    def test_degree_two(self):
        self.assert_read_committed("degree_two")

    def test_dirty(self):
        available(["dirty"])
        with self.assertRaises(DirtyRead):
            for _ in range(HISTORIES_TO_FIND_ANOMALY):
                self.history("dirty")

    def test_locks_protect_their_holders_in_any_mix(self):
        for _ in range(SCALE):
            others = [protocol for protocol in LEVELS if protocol != "dirty"]
            for first in range(0, len(others), CLIENTS - 2):
                self.history("2pl", "locking", *others[first:]).check(locks_protect)
