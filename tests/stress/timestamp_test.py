"""What commits under the timestamp protocols is what running it in timestamp order would give,
blind writes included, though some of those leave no trace for a history to follow."""

import itertools

from load import SCALE, LoadTestCase, attempt
from support import weft_only
from support.protocols import TIMESTAMPS

CLIENTS, ROWS = 8, 5
TRANSACTIONS_EACH = 40 * SCALE
TABLE = f"""DROP TABLE IF EXISTS t; CREATE TABLE t (id int PRIMARY KEY, a int, b int);
            INSERT INTO t SELECT id, 0, 0 FROM generate_series(1, {ROWS}) id"""
STATEMENTS = {
    "UPDATE t SET a = {n} WHERE id = {key}": 8,
    "UPDATE t SET b = {n} WHERE id = {key}": 2,
    "UPDATE t SET a = {n}, b = {n} WHERE id = {key}": 6,
    "UPDATE t SET a = b + 1 WHERE id = {key}": 1,
    "SAVEPOINT s; UPDATE t SET a = -1, b = -1 WHERE id = {key}; ROLLBACK TO s": 1,
    "SELECT a, b FROM t WHERE id = {key}": 3,
    "SELECT * FROM t WHERE id > {key} ORDER BY id": 1,
    "DELETE FROM t WHERE id = {key}": 0.3,
    "INSERT INTO t VALUES ({key}, {n}, 0) ON CONFLICT DO NOTHING": 1,
}


def client(connection, rng):
    """Gives each committed transaction's timestamp, statements and results."""
    committed = []
    for _ in range(TRANSACTIONS_EACH):
        chosen = rng.choices(list(STATEMENTS), STATEMENTS.values(), k=rng.randint(1, 3))
        statements = [statement.format(key=rng.randint(1, ROWS), n=rng.randrange(10 ** 9))
                      for statement in chosen]
        results = []
        if not attempt(connection, lambda: results.extend(
                map(connection.query, ["SELECT weft.own_timestamp()", *statements]))):
            committed.append((int(results[0].rows[0][0]), statements, results[1:]))
    return committed


@weft_only
class TimestampOrder(LoadTestCase):
    def test_replay(self):
        for protocols in (*zip(TIMESTAMPS), TIMESTAMPS):
            self.admin.query(TABLE)
            clients = itertools.islice(itertools.cycle(protocols), CLIENTS)
            committed = sum(self.run_clients(list(map(self.connect_as, clients)), client), [])
            self.assertGreater(len(committed), CLIENTS * TRANSACTIONS_EACH // 20)
            self.assert_reclaimed("t")
            final = self.admin.rows("TABLE t ORDER BY id")
            self.admin.query(TABLE)
            self.admin.query("BEGIN")
            for timestamp, statements, results in sorted(committed):
                for statement, result in zip(statements, results):
                    again = self.admin.query(statement)
                    self.assertEqual((result.tag, result.rows), (again.tag, again.rows),
                                     f"{protocols} at {timestamp}: {statement} of {statements}")
            self.assertEqual(final, self.admin.rows("COMMIT; TABLE t ORDER BY id"), protocols)
        self.assertNotIn("deadlock", self.abort_causes())
