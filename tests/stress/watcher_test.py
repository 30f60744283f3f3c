"""The watcher and the checker of history.py find the same cycles in the same histories."""

from collections import defaultdict
from unittest import mock

import append
from history import Cycle, DirtyRead, History
from load import SCALE, LoadTestCase
from support import weft_only
from support.protocols import FOR_ANY_SQL, LEVELS

CLIENTS = 6
TRANSACTIONS_EACH = 25
HISTORIES_TO_FIND_ANOMALY = 30
# The members of each anomaly, by the names that they gave. The first closed the cycle.
REPORTS = """
    SELECT adya, class, string_agg(split_part(statement, '''', 2), ' ' ORDER BY position)
    FROM weft.anomalies JOIN weft.anomaly_edges e ON e.anomaly = id
         JOIN weft.anomaly_statements s ON s.anomaly = id AND transaction = from_transaction
    WHERE statement LIKE 'SELECT ''%' GROUP BY id, adya, class"""


class Operations(append.Operations):
    """Gives its name first, and forgets what it learnt from a write that matched no row, as the
    watcher does."""

    def run(self):
        self.connection.query(f"SELECT '{self.transaction.name}'")
        super().run()

    def delete(self):
        self._guarded(super().delete)

    def _append(self, *arguments):
        self._guarded(super()._append, *arguments)

    def _guarded(self, write, *arguments):
        seen = set(self.transaction.seen)
        write(*arguments)
        if self.transaction.statements[-1].endswith("{}"):
            self.transaction.seen = seen


def edges_of(history: History):
    return history._flows() | history._anti_dependencies(lambda reader, state: True)


def reached_from(name, followers):
    reached, frontier = set(), {name}
    while frontier:
        frontier = set().union(*(followers[member] for member in frontier)) - reached
        reached |= frontier
    return reached


@weft_only
class Agreement(LoadTestCase):
    server_settings = {"weft.watch": "log"}

    def history(self, protocol):
        self.admin.query("SELECT weft.clear_anomalies()")
        with mock.patch.object(append, "Operations", Operations):
            return append.record_history(self, [protocol] * CLIENTS, TRANSACTIONS_EACH)

    def compare(self, protocol):
        """Each report is of a true cycle, and each cycle holds a commit that was reported. Gives
        the classes and Adya's names."""
        history = self.history(protocol)
        reports = [(adya, name, members.split())
                   for adya, name, members in self.admin.rows(REPORTS)]
        edges, followers = edges_of(history), defaultdict(set)
        by_name = {transaction.name: transaction for transaction in history.transactions}
        for earlier, later in edges:
            followers[earlier.name].add(later.name)
        for adya, _, members in reports:
            for earlier, later in zip(members, members[1:] + members[:1]):
                self.assertTrue(later in reached_from(earlier, followers),
                                f"a false edge in {adya}:\n{by_name[earlier]}\n{by_name[later]}")
        closers = {members[0] for _, _, members in reports}
        history._forbid_cycle({edge for edge in edges if edge[0].name not in closers})
        if any(adya == "G-single" for adya, _, _ in reports):
            self.assertRaises(Cycle, history.check_snapshot_isolation)
        dropped = self.admin.value("SELECT transactions_dropped FROM weft.watch_status")
        self.assertEqual(dropped, "0")
        return {word for adya, name, _ in reports for word in (adya, name)}

    def assert_finds(self, protocol, wanted, never):
        found = set()
        for number in range(SCALE + HISTORIES_TO_FIND_ANOMALY):
            found |= self.compare(protocol)
            self.assertFalse(found & {"G0", "G1a", "G1b", "G1c", *never}, found)
            if wanted in found and number + 1 >= SCALE:
                return
        self.fail(f"{protocol} never showed {wanted}")

    def test_serializable(self):
        for protocol in FOR_ANY_SQL * SCALE:
            if LEVELS[protocol] == "serializable":
                with self.subTest(protocol):
                    self.assertEqual(self.compare(protocol), set())

    def test_snapshots(self):
        for protocol in ("snapshot", "first_committer_wins"):
            self.assert_finds(protocol, "G2-item", never=["G-single"])

    def test_locking(self):
        self.assert_finds("locking", "phantom", never=["G2-item", "lost update", "read skew"])

    def test_read_committed(self):
        for protocol in ("statement_snapshot", "cursor_stability", "degree_two"):
            with self.subTest(protocol):
                self.assert_finds(protocol, "G-single", never=[])

    def test_dirty(self):
        with self.assertRaises(DirtyRead):
            for _ in range(HISTORIES_TO_FIND_ANOMALY):
                self.history("dirty")
        self.assertTrue(self.admin.rows("SELECT FROM weft.anomalies WHERE adya IN ('G1a', 'G1b')"))
