"""Intention locks, upgrades, escalation and fair queues under the locking protocols."""

from scene import LockTestCase, read, touch
from support import weft_only

ESCALATE = {"weft.lock_escalation_threshold": "5"}
READ_SIX_ROWS = "SELECT * FROM t WHERE id <= 16"


@weft_only
class Intentions(LockTestCase):
    def test_from_the_database_down(self):
        for protocol in "locking", "2pl":
            client = self.begin(protocol, read(1))
            self.assertEqual(self.locks(client, "database"), ["RowShareLock"])
            self.assertEqual(self.locks(client, "relation"), ["RowShareLock"])
            self.assertEqual(self.locks(client, "tuple"), ["ReadLock"])
            client.query(touch(3))
            self.assertIn("RowExclusiveLock", self.locks(client, "database"))
            self.assertIn("RowExclusiveLock", self.locks(client, "relation"))
            client.query("COMMIT")

    def test_scan_takes_the_table_and_no_rows(self):
        reader = self.begin("2pl", "SELECT * FROM t")
        self.assertIn("ShareLock", self.locks(reader, "relation"))
        self.assertEqual(self.locks(reader, "tuple"), [])
        self.check_waits([touch(1)], ["SELECT * FROM t", read(1)], "2pl")

    def test_scan_that_updates_takes_six(self):
        writer = self.begin("2pl", "UPDATE t SET n = 1 WHERE id + n = 3")
        self.assertIn("ShareRowExclusiveLock", self.locks(writer, "relation"))
        self.check_waits([read(3), touch(1), "SELECT * FROM t"], [read(1)], "2pl")

    def test_writers_queue_instead_of_deadlocking(self):
        for sql in (touch(1), "UPDATE t SET n = n + 1", "DELETE FROM t WHERE n < 0",
                    f"{read(1)} FOR UPDATE; {touch(1)}",
                    "INSERT INTO t VALUES (1, 0) ON CONFLICT (id) DO UPDATE SET n = t.n + 1"):
            with self.subTest(sql):
                holder, first, second = (self.begin("2pl") for _ in range(3))
                holder.query(touch(1))
                self.blocks(first, f"{sql}; COMMIT")
                self.blocks(second, f"{sql}; COMMIT")
                holder.query("COMMIT")
                self.assertEqual([self.outcome(first), self.outcome(second)], ["ok", "ok"])

    def test_upgrade_goes_before_the_queue(self):
        for reading in read(1), "SELECT * FROM t":
            reader, sharer = self.begin("2pl", reading), self.begin("2pl", reading)
            writer = self.begin()
            self.blocks(writer, touch(1))
            self.blocks(reader, touch(1), sharer)
            sharer.query("COMMIT")
            reader.result()
            self.assertEqual(self.observer.blockers(writer), {reader.pid})
            reader.query("COMMIT")
            writer.result()
            writer.query("COMMIT")

    def test_read_lock_outlives_the_table_that_was_rolled_back(self):
        for protocol in "locking", "2pl":
            client = self.begin(protocol, """
                SAVEPOINT s; CREATE TABLE u (id int PRIMARY KEY);
                INSERT INTO u SELECT generate_series(1, 2000);
                SELECT * FROM u WHERE id BETWEEN 1 AND 2000; ROLLBACK TO s""")
            self.assertEqual(self.locks(client, "tuple"), [])
            self.assertEqual(client.query("COMMIT").tag, "COMMIT")


@weft_only
class Escalation(LockTestCase):
    def test_reads_become_a_share_lock(self):
        for protocol in "locking", "2pl":
            reader = self.begin(protocol, read(1), ESCALATE)
            self.assertNotIn("ShareLock", self.locks(reader, "relation"))
            reader.query(READ_SIX_ROWS)
            self.assertIn("ShareLock", self.locks(reader, "relation"))
            self.assertEqual(self.locks(reader, "tuple") + self.locks(reader, "range"), [])
            self.check_waits([touch(30)], [read(30)], protocol)
            reader.query("COMMIT")

    def test_writes_become_an_exclusive_lock(self):
        writer = self.begin("2pl", "UPDATE t SET n = 1 WHERE id <= 16", ESCALATE)
        self.assertIn("ExclusiveLock", self.locks(writer, "relation"))
        self.assertEqual(self.locks(writer, "tuple"), [])
        self.check_waits([read(30)], protocol="2pl")
        self.check_waits(passing=[read(1)])

    def test_zero_is_off(self):
        reader = self.begin("2pl", READ_SIX_ROWS, {"weft.lock_escalation_threshold": "0"})
        self.assertEqual(self.locks(reader, "tuple"), ["ReadLock"] * 6)

    def test_other_protocols_never_escalate(self):
        for protocol in "cursor_stability", "degree_two", "snapshot", "ssi":
            writer = self.begin(protocol, "UPDATE t SET n = 1 WHERE id <= 16", ESCALATE)
            self.check_waits(passing=[touch(30)])
            writer.query("COMMIT")

    def test_outlives_a_savepoint(self):
        self.begin("2pl", f"{read(1)}; SAVEPOINT s; {READ_SIX_ROWS}; ROLLBACK TO s", ESCALATE)
        self.check_waits([touch(1), touch(16)])


@weft_only
class Fairness(LockTestCase):
    def check(self, protocol, reading, writing):
        """A reader that comes after a waiting writer goes after it."""
        early, writer, late = self.begin(protocol, reading), self.begin(), self.begin(protocol)
        before = early.rows(reading)
        self.blocks(writer, writing, early)
        self.blocks(late, reading, writer)
        early.query("COMMIT")
        writer.result()
        writer.query("COMMIT")
        self.assertNotEqual(late.result().rows, before)

    def test_row(self):
        self.check("locking", read(1), touch(1))

    def test_row_that_is_being_deleted(self):
        self.check("2pl", read(1), "DELETE FROM t WHERE id = 1")

    def test_range(self):
        self.check("2pl", "SELECT * FROM t WHERE id > 7", "INSERT INTO t VALUES (15, 0)")

    def test_range_that_a_key_moves_into(self):
        self.check("2pl", read(15), "UPDATE t SET id = 15 WHERE id = 1")

    def test_table(self):
        self.check("2pl", "SELECT * FROM t", touch(1))

    def test_table_that_is_being_emptied(self):
        self.check("statement_snapshot", "SELECT * FROM t", "TRUNCATE t")
