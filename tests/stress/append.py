"""The workload whose histories history.py can check.

Each write appends an item that is never used again. Even keys start with a row and may be deleted;
odd keys start without one and may be inserted. So a missing row, too, is just one of its key's
states, and phantoms show as ordinary dependencies. The clients crowd into a window of keys, which
moves on so that there is always something left to insert and delete.
"""

import itertools

from history import History, Transaction
from load import attempt
from support import SqlError
from support.protocols import LEVELS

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
        for _ in range(self.rng.randint(2, 4)):
            self.run_one()

    def run_one(self):
        operations = {self.read: 6, self.read_range: 4, self.append: 6, self.append_range: 1,
                      self.insert: 1, self.upsert: 1, self.delete: 0.5, self.undone_append: 1,
                      self.overwrite: 2 * (LEVELS[self.transaction.protocol] == "serializable")}
        self.rng.choices(list(operations), operations.values())[0]()

    def read(self):
        self._read(self.rng.choice(self.keys))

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

    def upsert(self):
        key, item = self.rng.choice([key for key in self.keys if key % 2 == 1]), self._item()
        items = self._query(f"INSERT INTO lists VALUES ({key}, {-key}, '') ON CONFLICT (id) DO "
                            f"UPDATE SET items = lists.items || '{item}' RETURNING id, items")[key]
        self.transaction.write(key, items.removesuffix(item) if items else None, items)

    def overwrite(self):
        """The statement is a blind write, but the history needs to know what it replaced."""
        key = self.rng.choice(self.keys)
        if (before := self._read(key)) is not None:
            after = before + self._item()
            self._query(f"UPDATE lists SET items = '{after}' WHERE id = {key}")
            self.transaction.write(key, before, after)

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

    def _read(self, key):
        state = self._query(f"SELECT id, items FROM lists WHERE id = {key}").get(key)
        self.transaction.read(key, state)
        return state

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
        # A dirty one may also find a rival's row, whose INSERT waits for this transaction's own.
        for key, items in rows:
            if items == self.transaction.written.get(int(key)):
                found[int(key)] = items
        return found


class SometimesReadOnly(Operations):
    def run(self):
        if self.rng.random() < 0.5:
            super().run()
            return
        self.connection.query("SET TRANSACTION READ ONLY")
        try:
            for _ in range(3):
                self.rng.choice((self.read, self.read_range))()
        except SqlError as error:
            raise AssertionError(f"a reader failed: {error}") from error


class Releasing(Operations):
    """Goes on to give up locks, and to try more statements. The server has to refuse those that
    break a rule. Some then fail on purpose, which fells whoever has used their writes."""

    def run(self):
        self.grow()
        touched = sorted({key for key, _ in self.transaction.seen})
        for key in self.rng.sample(touched, min(len(touched), 3)):
            self.if_allowed(self.call, self.rng.choice(("unlock", "unlock", "downgrade")), key)
        self.if_allowed(self.run_one)
        self.fail_sometimes()

    def grow(self):
        super().run()

    def fail_sometimes(self):
        if self.rng.random() < 0.15:
            self.connection.query("SELECT 1 / 0")

    def call(self, function, *arguments):
        sql = f"SELECT weft.{function}('lists', {', '.join(repr(str(a)) for a in arguments)})"
        self.connection.query(sql)
        self.transaction.statements.append(sql)

    def if_allowed(self, step, *arguments):
        self.connection.query("SAVEPOINT allowed")
        try:
            step(*arguments)
        except SqlError as error:
            if error.sqlstate != "55000":
                raise
            self.connection.query("ROLLBACK TO allowed")


class Declaring(Releasing):
    def grow(self):
        first = self.rng.choice(self.keys[:-2])
        self.keys = range(first, first + 3)
        writes = [f"lists:{key}" for key in self.rng.sample(self.keys, 2)]
        reads = [f"lists:{key}" for key in self.keys]
        reads, writes = self.rng.choices(
            [(reads, writes), (["lists"], writes), ([], ["lists"])], (8, 1, 1))[0]
        self.connection.query(f"SELECT weft.declare_locks(ARRAY{reads}::text[], ARRAY{writes})")
        for _ in range(3):
            self.if_allowed(self.run_one)


class Descending(Releasing):
    """Walks down the tree of even keys, in which the parent of 2n is 2(n / 2), hand over hand."""

    def run(self):
        key = self.rng.choice((2, 2, 4, 6))
        while key < 16:
            self.keys = [key]
            self.rng.choice((self.read, self.append, self.overwrite, self.undone_append))()
            child = 2 * key + self.rng.choice((0, 2))
            self.call("lock", child, "exclusive")
            self.call("unlock", key)
            key = child
        self.keys = range(2, 32, 2)
        self.if_allowed(self.append)
        self.fail_sometimes()


OPERATIONS = {"strict_2pl": Releasing, "basic_2pl": Releasing, "conservative_2pl": Declaring,
              "tree": Descending, "mv2pl": SometimesReadOnly}
# Deletions would take nodes from under the tree's clients, so the others work on keys above them.
TREE_KEYS = 32


def record_history(test, protocols, transactions_each):
    """Runs a client for each of `protocols` on a new table."""
    key_count = len(protocols) * transactions_each // TRANSACTIONS_PER_KEY + WINDOW + TREE_KEYS
    initial = dict.fromkeys(range(0, key_count, 2), "")
    test.admin.query("DROP TABLE IF EXISTS lists;"
                     "CREATE TABLE lists (id int PRIMARY KEY, mirror int, items text);"
                     "CREATE INDEX ON lists (mirror);"
                     "INSERT INTO lists VALUES "
                     + ", ".join(f"({key}, {-key}, '')" for key in initial))
    if "tree" in protocols:
        test.admin.query("ALTER TABLE lists ADD parent int REFERENCES lists;"
                         f"UPDATE lists SET parent = id / 4 * 2 WHERE id > 2 AND id < {TREE_KEYS}")
    protocol_of = {test.connect_as(protocol): protocol for protocol in protocols}
    numbers = itertools.count()

    def client(connection, rng):
        committed = []
        for number in itertools.islice(numbers, transactions_each):
            transaction = Transaction(f"t{number}", protocol_of[connection])
            operations = OPERATIONS.get(transaction.protocol, Operations)(
                connection, transaction, rng, TREE_KEYS + number // TRANSACTIONS_PER_KEY)
            if attempt(connection, operations.run, tolerated=("23505", "22012")) is None:
                committed.append(transaction)
        return committed

    committed = sum(test.run_clients(list(protocol_of), client), [])
    final = {int(key): items for key, items in test.admin.rows("SELECT id, items FROM lists")}
    return History(initial, committed, final)
