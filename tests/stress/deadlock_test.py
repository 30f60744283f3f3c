"""On a few hot rows locked in any order, every client finishes under every deadlock policy."""

import itertools
from collections import Counter

from load import SCALE, LoadTestCase, retry
from support import weft_only
from support.protocols import available

CLIENTS = 6
ROWS = 4
TRANSACTIONS_EACH = 15 * SCALE
PROTOCOLS = ("statement_snapshot", "2pl", "locking", "snapshot", "2pl", "ssi")
POLICIES = ("detect", "wait_die", "wound_wait", "no_wait", "timeout")
VICTIMS = ("youngest", "fewest_locks", "least_work", "lowest_priority")


def increment_rows(connection, rng):
    """Gives the number of committed increments of each row."""
    increments = Counter()
    for _ in range(TRANSACTIONS_EACH):
        first, second = rng.sample(range(ROWS), 2)
        lock = rng.choice(("", "FOR SHARE", "FOR UPDATE"))

        def work():
            connection.query(f"SELECT hits FROM hot WHERE id = {first} {lock}")
            for row in (second, first):
                updated = connection.query(f"UPDATE hot SET hits = hits + 1 WHERE id = {row}")
                assert updated.count == 1

        retry(connection, work)
        increments.update((first, second))
    return increments


class HotRows(LoadTestCase):
    def assert_all_finish(self, *settings):
        """The clients take turns at `settings`."""
        self.admin.query("CREATE TABLE hot (id int PRIMARY KEY, hits int NOT NULL);"
                         "INSERT INTO hot VALUES " + ", ".join(f"({i}, 0)" for i in range(ROWS)))
        clients = zip(range(CLIENTS), itertools.cycle(available(PROTOCOLS)),
                      itertools.cycle(settings))
        connections = [self.connect_as(protocol, {"weft.priority": number, **own})
                       for number, protocol, own in clients]
        increments = sum(self.run_clients(connections, increment_rows), Counter())
        hits = Counter({int(row): int(hits)
                        for row, hits in self.admin.rows("SELECT id, hits FROM hot")})
        self.assertEqual(hits, increments)

    def test_detect(self):
        self.assert_all_finish({})

    @weft_only
    def test_mixed_policies(self):
        self.assert_all_finish(*({"weft.deadlock_policy": policy} for policy in POLICIES))

    @weft_only
    def test_mixed_victim_rules(self):
        self.assert_all_finish({}, *({"weft.deadlock_victim": victim} for victim in VICTIMS))


def add_test(setting, value):
    setattr(HotRows, f"test_{setting}_{value}",
            weft_only(lambda self: self.assert_all_finish({f"weft.deadlock_{setting}": value})))


for policy in POLICIES[1:]:
    add_test("policy", policy)
for victim in VICTIMS:
    add_test("victim", victim)
add_test("rollback", "partial")
