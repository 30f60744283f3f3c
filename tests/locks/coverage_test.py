"""What a read covers: no less than it saw, and not much more."""

from scene import LockTestCase, read, touch

from support import weft_only

FIRST = "SELECT * FROM t WHERE id >= 1 ORDER BY id LIMIT 1"
LAST = "SELECT * FROM t ORDER BY id DESC LIMIT 1"


@weft_only
class Coverage(LockTestCase):
    def last_key(self):
        return int(self.observer.value("SELECT max(id) FROM t"))

    def test_a_duplicate_that_was_reported_stays(self):
        failed = self.begin("2pl", "SAVEPOINT s")
        self.fails(failed, "23505", "INSERT INTO t VALUES (3, 0)")
        failed.query("ROLLBACK TO s")
        self.check_waits(["DELETE FROM t WHERE id = 3"])

    def test_a_scan_for_update_queues_instead_of_deadlocking(self):
        claim = "SELECT * FROM t WHERE id + 0 = 1 FOR UPDATE"
        first, second = self.begin("2pl", claim), self.begin("2pl")
        self.blocks(second, claim, first)
        self.passes(first, f"{touch(1)}; COMMIT")
        self.assertEqual(self.outcome(second), "ok")

    def test_limits_at_opposite_ends_do_not_conflict(self):
        low, high = self.begin("ssi", FIRST), self.begin("ssi", LAST)
        self.passes(low, touch(1))
        self.passes(high, touch(self.last_key()))
        self.passes(low, "COMMIT")
        self.passes(high, "COMMIT")

    def test_limits_still_see_a_new_first_row(self):
        one, other = self.begin("ssi", LAST), self.begin("ssi", LAST)
        self.passes(one, "INSERT INTO t VALUES (1000, 0)")
        self.passes(other, "INSERT INTO t VALUES (1001, 0)")
        self.passes(one, "COMMIT")
        self.fails(other, "40001", "COMMIT")

    def test_max_locks_only_the_end(self):
        self.begin("2pl", "SELECT max(id) FROM t")
        self.check_waits(["INSERT INTO t VALUES (1000, 0)"], ["INSERT INTO t VALUES (2, 0)"])

    def test_stretches_give_every_row_once(self):
        self.observer.query("""INSERT INTO t SELECT g, g % 7 FROM generate_series(1000, 6000) g;
                               CREATE INDEX ON t (n)""")
        for order in "id", "id DESC", "n", "n DESC":
            sql = f"SELECT id FROM t ORDER BY {order} LIMIT 100000"
            self.assertEqual(self.begin("ssi").rows(sql), self.observer.rows(sql))

    def test_a_waiting_reader_does_not_block_the_writer_it_waits_for(self):
        writer, reader = self.begin("2pl", "DELETE FROM t WHERE id = 1"), self.begin("2pl")
        self.blocks(reader, "SELECT n FROM t WHERE id = 1", writer)
        self.passes(writer, "INSERT INTO t VALUES (1, 42); COMMIT")
        self.assertEqual(reader.result().rows, [("42",)])

    def test_one_row_counts_once_toward_escalation(self):
        self.begin("2pl", ";".join([read(1), touch(1)] * 10), {"weft.lock_escalation_threshold": 5})
        self.check_waits(passing=[touch(3)])

    def test_skip_locked_does_not_wait_to_escalate(self):
        self.begin(sql=touch(1))
        skipper = self.begin("2pl", settings={"weft.lock_escalation_threshold": 2})
        result = self.passes(skipper, "SELECT id FROM t WHERE id < 8 FOR UPDATE SKIP LOCKED")
        self.assertEqual(result.rows, [("3",), ("5",), ("7",)])
