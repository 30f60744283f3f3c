"""The workload whose histories history.py can check.

Each write appends an item that is never used again. Even keys start with a row and may be deleted;
odd keys start without one and may be inserted. So a missing row, too, is just one of its key's
states, and phantoms show as ordinary dependencies. The clients crowd into a window of keys, which
moves on so that there is always something left to insert and delete.
"""

import itertools

from history import History, Transaction
from load import attempt

WINDOW = 10
TRANSACTIONS_PER_KEY = 5
# One range, reached through the primary key, through a second index, and through none.
RANGES = ("id BETWEEN {0} AND {1}", "mirror BETWEEN -{1} AND -{0}", "id + 0 BETWEEN {0} AND {1}")


class Operations:
    """The statements of one transaction, each of which records what it saw."""

    def __init__(self, connection, transaction, rng, first_key):
        self.connection, self.transaction, self.rng = connection, transaction, rng
        self.keys = range(first_key, first_key + WINDOW)

    def run(self):
        operations = {self.read: 6, self.read_range: 4, self.append: 6, self.append_range: 1,
                      self.insert: 1, self.delete: 0.5, self.undone_append: 1}
        for operation in self.rng.choices(list(operations), operations.values(),
                                          k=self.rng.randint(2, 4)):
            operation()

    def read(self):
        key = self.rng.choice(self.keys)
        self.transaction.read(key, self._query(f"SELECT id, items FROM lists WHERE id = {key}")
                              .get(key))

    def read_range(self):
        keys, condition = self._range()
        found = self._query(f"SELECT id, items FROM lists WHERE {condition}")
        assert set(found) <= set(keys), self.transaction
        for key in keys:
            self.transaction.read(key, found.get(key))

    def append(self):
        key = self.rng.choice(self.keys)
        self._append([key], f"id = {key}")

    def append_range(self):
        self._append(*self._range())

    def insert(self):
        key = self.rng.choice([key for key in self.keys if key % 2 == 1])
        self._query(f"INSERT INTO lists VALUES ({key}, {-key}, '')")
        self.transaction.write(key, None, "")

    def delete(self):
        key = self.rng.choice([key for key in self.keys if key % 2 == 0])
        found = self._query(f"DELETE FROM lists WHERE id = {key} RETURNING id, items")
        if found:
            self.transaction.write(key, found[key], None)
        else:
            self.transaction.read(key, None)

    def undone_append(self):
        """Records nothing, so anyone who sees the item has made a dirty read."""
        self._query("SAVEPOINT undone")
        self._query(f"UPDATE lists SET items = items || '{self._item()}' "
                    f"WHERE id = {self.rng.choice(self.keys)}")
        self._query("ROLLBACK TO undone")

    def _append(self, keys, condition):
        item = self._item()
        found = self._query(f"UPDATE lists SET items = items || '{item}' WHERE {condition} "
                            "RETURNING id, items")
        for key in keys:
            if key in found:
                assert found[key].endswith(item), self.transaction
                self.transaction.write(key, found[key].removesuffix(item), found[key])
            else:
                self.transaction.read(key, None)

    def _item(self):
        return f" {self.transaction.name}.{len(self.transaction.statements)}"

    def _range(self):
        low = self.rng.choice(self.keys)
        high = low + self.rng.randint(1, 3)
        return range(low, high + 1), self.rng.choices(RANGES, (3, 3, 1))[0].format(low, high)

    def _query(self, sql):
        rows = self.connection.rows(sql)
        found = {int(key): items for key, items in rows}
        self.transaction.statements.append(f"{sql} -> {found}")
        # With no snapshot and no lasting locks, a scan may meet a key's old row and its new one.
        may_repeat = self.transaction.protocol in ("dirty", "degree_two")
        assert may_repeat or len(found) == len(rows), \
            f"a key came twice: {rows}\n{self.transaction}"
        return found


def record_history(test, protocols, transactions_each):
    """Runs a client for each of `protocols` on a new table."""
    key_count = len(protocols) * transactions_each // TRANSACTIONS_PER_KEY + WINDOW
    initial = dict.fromkeys(range(0, key_count, 2), "")
    test.admin.query("DROP TABLE IF EXISTS lists;"
                     "CREATE TABLE lists (id int PRIMARY KEY, mirror int, items text);"
                     "CREATE INDEX ON lists (mirror);"
                     "INSERT INTO lists VALUES "
                     + ", ".join(f"({key}, {-key}, '')" for key in initial))
    protocol_of = {test.connect_as(protocol): protocol for protocol in protocols}
    numbers = itertools.count()

    def client(connection, rng):
        committed = []
        for number in itertools.islice(numbers, transactions_each):
            transaction = Transaction(f"t{number}", protocol_of[connection])
            operations = Operations(connection, transaction, rng, number // TRANSACTIONS_PER_KEY)
            if attempt(connection, operations.run, tolerated=("23505",)) is None:
                committed.append(transaction)
        return committed

    committed = sum(test.run_clients(list(protocol_of), client), [])
    final = {int(key): items for key, items in test.admin.rows("SELECT id, items FROM lists")}
    return History(initial, committed, final)
