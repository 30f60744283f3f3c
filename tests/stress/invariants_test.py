"""Applications' invariants hold under load, while indexes come and go and DDL is rolled back."""

import itertools

from load import RETRYABLE, SCALE, LoadTestCase, retry
from support import SqlError
from support.protocols import LEVELS, OPTIMISTIC, TIMESTAMPS, available

CLIENTS = 8
TRANSACTIONS_EACH = 30 * SCALE
COMMITTED_READERS = [protocol for protocol in LEVELS if protocol != "dirty"]
INDEX_ONLY = "SET LOCAL enable_indexscan = on; SET LOCAL enable_seqscan = off"
TABLE_ONLY = "SET LOCAL enable_indexscan = off; SET LOCAL enable_seqscan = on"


def values(rows):
    return ", ".join(f"({', '.join(map(str, row))})" for row in rows)


def change_schema(connection, rng, table, column):
    """Changes nothing that the application could see, but for an index on `column`."""
    drop = f"DROP INDEX IF EXISTS {table}_spare"
    statements = rng.choice((
        [drop, f"CREATE INDEX {table}_spare ON {table} ({column})"],
        [drop, f"CREATE INDEX CONCURRENTLY {table}_spare ON {table} ({column})"],
        ["BEGIN", f"CREATE INDEX ON {table} ({column}, id)", "ROLLBACK"],
        ["BEGIN", drop, "ROLLBACK"],
        ["BEGIN", f"TRUNCATE {table}", "ROLLBACK"],
        ["BEGIN", f"DROP TABLE {table}", "ROLLBACK"],
        [f"VACUUM {table}"],
    ))
    try:
        for statement in statements:
            connection.query(statement)
    except SqlError as error:
        if error.sqlstate not in RETRYABLE:
            raise
        connection.query("ROLLBACK")


class Invariants(LoadTestCase):
    def run_load(self, protocols, transaction, table, column, invariant):
        """Each client repeats `transaction(connection, random)`. `invariant(connection)` and the
        indexes of `table` are checked in snapshots meanwhile, and once more at the end."""
        def client(connection, rng):
            return [transaction(connection, rng) for _ in range(TRANSACTIONS_EACH)]

        def audit(connection, _=None):
            def work():
                connection.query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                invariant(connection)
                for indexed in ("id", column):
                    self.assert_index_agrees(connection, table, indexed)
            retry(connection, work)

        protocols = itertools.islice(itertools.cycle(available(protocols)), CLIENTS)
        results = self.run_clients(
            [self.connect_as(protocol) for protocol in protocols], client,
            beside=(audit, lambda connection, rng: change_schema(connection, rng, table, column)))
        audit(self.admin)
        return sum(results, [])

    def assert_index_agrees(self, connection, table, column):
        for condition in ("> -1000000", "BETWEEN 3 AND 100", "= 5"):
            query = f"SELECT * FROM {table} WHERE {column} {condition}"
            self.assertCountEqual(connection.rows(f"{INDEX_ONLY}; {query}"),
                                  connection.rows(f"{TABLE_ONLY}; {query}"), query)

    def test_transfers_add_up(self):
        balances = dict.fromkeys(range(12), 100)
        self.admin.query("CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);"
                         f"INSERT INTO accounts VALUES {values(balances.items())}")

        def transfer(connection, rng):
            amount = rng.randint(1, 30)
            changes = list(zip(rng.sample(range(len(balances)), 2), (-amount, amount)))
            retry(connection, lambda: [
                connection.query(f"UPDATE accounts SET balance = balance + {change} "
                                 f"WHERE id = {account}") for account, change in changes])
            return changes

        def invariant(connection):
            self.assertEqual(connection.value("SELECT sum(balance) FROM accounts"), "1200")

        for changes in self.run_load(COMMITTED_READERS, transfer, "accounts", "balance", invariant):
            for account, change in changes:
                balances[account] += change
        self.assertCountEqual(self.admin.rows("SELECT id, balance FROM accounts"),
                              [tuple(map(str, row)) for row in balances.items()])

    def test_a_range_is_booked_once(self):
        self.admin.query("CREATE TABLE bookings (id serial PRIMARY KEY, starts int, ends int)")
        clock = itertools.count()

        def book(connection, rng):
            starts = next(clock) + rng.randrange(10)
            ends = starts + rng.randint(1, 4)
            overlap = f"starts > {starts - 4} AND starts < {ends} AND ends > {starts}"
            cancels = rng.random() < 0.2

            def work():
                if cancels:
                    connection.query(f"DELETE FROM bookings WHERE {overlap}")
                elif connection.value(f"SELECT count(*) FROM bookings WHERE {overlap}") == "0":
                    connection.query("INSERT INTO bookings (starts, ends) "
                                     f"VALUES ({starts}, {ends})")
            retry(connection, work)

        def invariant(connection):
            rows = connection.rows("SELECT starts, ends FROM bookings ORDER BY starts")
            for earlier, later in zip(rows, rows[1:]):
                self.assertLessEqual(int(earlier[1]), int(later[0]), (earlier, later))

        for protocols in (("ssi", "2pl", "occ"), ("basic_2pl", *TIMESTAMPS)):
            self.run_load(protocols, book, "bookings", "starts", invariant)
        self.assertGreater(int(self.admin.value("SELECT count(*) FROM bookings")), 10)

    def test_no_row_is_orphaned(self):
        self.admin.query(
            "CREATE TABLE parents (id int PRIMARY KEY);"
            "CREATE TABLE children (id serial PRIMARY KEY,"
            "    parent int NOT NULL REFERENCES parents ON DELETE CASCADE ON UPDATE CASCADE,"
            "    guardian int REFERENCES parents);"
            f"INSERT INTO parents VALUES {values([key] for key in range(8))}")
        statements = {
            "INSERT INTO parents VALUES ({0}) ON CONFLICT DO NOTHING": 4,
            "DELETE FROM parents WHERE id = {0}": 2,
            "UPDATE parents SET id = {1} WHERE id = {0}": 1,
            "INSERT INTO children (parent) VALUES ({0})": 3,
            "INSERT INTO children (parent, guardian) VALUES ({0}, {1})": 1,
            "UPDATE children SET parent = {1} WHERE parent = {0}": 1,
            "UPDATE children SET guardian = NULL WHERE guardian = {0}": 1,
        }

        def change(connection, rng):
            chosen = [statement.format(*rng.sample(range(8), 2))
                      for statement in rng.choices(list(statements), statements.values(), k=2)]
            return retry(connection, lambda: list(map(connection.query, chosen)),
                         tolerated=("23503", "23505"))

        def invariant(connection):
            parents = {key for key, in connection.rows("SELECT id FROM parents")}
            for child in connection.rows("SELECT parent, guardian FROM children"):
                self.assertLessEqual(set(child) - {None}, parents)

        errors = self.run_load(COMMITTED_READERS, change, "children", "parent", invariant)
        self.assertGreater(errors.count(None), len(errors) // 10)

    def test_each_job_is_claimed_once(self):
        jobs = range(CLIENTS * TRANSACTIONS_EACH)
        self.admin.query("CREATE TABLE jobs (id int PRIMARY KEY, claims int NOT NULL);"
                         f"INSERT INTO jobs VALUES {values((job, 0) for job in jobs)}")

        def claim(connection, _):
            claimed = []

            def work():
                claimed[:] = connection.rows("SELECT id FROM jobs WHERE claims = 0 "
                                             "ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED")
                for job, in claimed:
                    connection.query(f"UPDATE jobs SET claims = claims + 1 WHERE id = {job}")

            # There is a job for every call, but it may be held by a client that then aborts.
            while not claimed:
                retry(connection, work)
            return int(claimed[0][0])

        def invariant(connection):
            self.assertEqual(connection.rows("SELECT id FROM jobs WHERE claims > 1"), [])

        claimed = self.run_load(COMMITTED_READERS, claim, "jobs", "claims", invariant)
        self.assertEqual(sorted(claimed), list(jobs))

    def test_triggers_keep_totals(self):
        self.admin.query("""
            CREATE TABLE lines (id int PRIMARY KEY, amount int, edits int DEFAULT 0);
            CREATE TABLE totals (kind text PRIMARY KEY, total int);
            INSERT INTO totals VALUES ('deferred', 0), ('transition', 0);
            INSERT INTO lines SELECT n, 0 FROM generate_series(0, 11) n;
            CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN
                IF TG_WHEN = 'BEFORE' THEN
                    NEW.edits := OLD.edits + 1;
                ELSIF TG_LEVEL = 'ROW' THEN
                    UPDATE totals SET total = total + NEW.amount - OLD.amount
                    WHERE kind = 'deferred';
                ELSE
                    UPDATE totals SET total = total + (SELECT sum(amount) FROM later)
                                                    - (SELECT sum(amount) FROM earlier)
                    WHERE kind = 'transition';
                END IF;
                RETURN NEW;
            END $$;
            CREATE TRIGGER count BEFORE UPDATE ON lines FOR EACH ROW EXECUTE FUNCTION keep();
            CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON lines INITIALLY DEFERRED
                FOR EACH ROW EXECUTE FUNCTION keep();
            CREATE TRIGGER whole AFTER UPDATE ON lines
                REFERENCING OLD TABLE earlier NEW TABLE later EXECUTE FUNCTION keep()""")

        def add(connection, rng):
            amount, (first, second) = rng.randint(1, 30), rng.sample(range(12), 2)
            retry(connection, lambda: connection.query(
                f"UPDATE lines SET amount = amount + {amount} WHERE id IN ({first}, {second})"))
            return 2 * amount

        def invariant(connection):
            total = connection.value("SELECT sum(amount) FROM lines")
            self.assertEqual(connection.rows("SELECT total FROM totals"), [(total,), (total,)])

        added = []
        for protocols in (COMMITTED_READERS, (*OPTIMISTIC, "mv2pl", "strict_2pl"), TIMESTAMPS):
            added += self.run_load(protocols, add, "lines", "amount", invariant)
        self.assertEqual(self.admin.rows("SELECT sum(amount), sum(edits) FROM lines"),
                         [(str(sum(added)), str(2 * len(added)))])
