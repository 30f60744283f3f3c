"""Increments of a few hot rows, beside ordinary updates, lose nothing and keep their bounds."""

import itertools
from collections import Counter

from load import SCALE, LoadTestCase, attempt, retry
from support import weft_only
from support.protocols import FOR_ANY_SQL, INCREMENTING

ROWS, START = 3, 6
TRANSACTIONS_EACH = 30 * SCALE
ON = {"weft.increment_locks": "on"}
TOTAL = f"SELECT sum(n), bool_and(n BETWEEN 0 AND {2 * START}) FROM stock"


def move_stock(connection, rng):
    """Gives the committed change to each row."""
    changes = Counter()
    for _ in range(TRANSACTIONS_EACH):
        (source, target), amount = rng.sample(range(ROWS), 2), rng.randint(1, 3)
        update = "UPDATE stock SET n = n + {} WHERE id = {}".format
        steps = [update(-amount, source), update(amount, target) + rng.choice(("", " RETURNING n"))]
        if rng.random() < 0.2:
            steps.insert(1, f"SAVEPOINT s; {update(1, source)}; ROLLBACK TO s")
        if not attempt(connection, lambda: list(map(connection.query, steps)), ("23514",)):
            changes.update({source: -amount, target: amount})
    return changes


@weft_only
class Increments(LoadTestCase):
    def setUp(self):
        super().setUp()
        self.admin.query(f"""
            CREATE TABLE stock (id int PRIMARY KEY, n int CHECK (n BETWEEN 0 AND {2 * START}));
            INSERT INTO stock SELECT id, {START} FROM generate_series(0, {ROWS - 1}) id""")

    def audit(self, connection, rng):
        def work():
            level = rng.choice(("READ COMMITTED", "SNAPSHOT", "TWO PHASE LOCKING"))
            self.assertEqual(connection.rows(f"SET TRANSACTION ISOLATION LEVEL {level}; {TOTAL}"),
                             [(str(ROWS * START), "t")])
        retry(connection, work)

    def assert_adds_up(self, protocols):
        expected = Counter(dict.fromkeys(range(ROWS), START))
        connections = [self.connect_as(protocol, ON) for protocol in protocols]
        for changes in self.run_clients(connections, move_stock, beside=[self.audit]):
            expected.update(changes)
        self.assertEqual({int(row): int(n) for row, n in self.admin.rows("TABLE stock")}, expected)
        self.assert_reclaimed("stock")

    def test_those_that_have_them(self):
        self.assert_adds_up(INCREMENTING)

    def test_beside_those_that_do_not(self):
        self.assert_adds_up([protocol for protocol in FOR_ANY_SQL if protocol not in INCREMENTING]
                            + ["statement_snapshot", "snapshot", "ssi", "2pl"])

    def test_each_ticket_is_sold_once(self):
        tickets = 5 * TRANSACTIONS_EACH
        self.admin.query("CREATE TABLE shows (id int PRIMARY KEY, left_over int CHECK "
                         f"(left_over >= 0)); INSERT INTO shows VALUES (1, {tickets})")

        def sell(connection, _):
            def work():
                connection.query("UPDATE shows SET left_over = left_over - 1 WHERE id = 1")
            return next(sold for sold in itertools.count() if retry(connection, work, ("23514",)))

        sold = self.run_clients([self.connect_as(protocol, ON) for protocol in INCREMENTING], sell)
        self.assertEqual((sum(sold), self.admin.value("SELECT left_over FROM shows")),
                         (tickets, "0"))
