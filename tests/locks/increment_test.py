"""Increment locks, under each protocol that has them."""

from scene import LockTestCase, read, touch
from support import weft_only
from support.protocols import INCREMENTING

ON = {"weft.increment_locks": "on"}


def add(amount, column="n"):
    return f"UPDATE t SET {column} = {column} + {amount} WHERE id = 1"


@weft_only
class Increments(LockTestCase):
    def adder(self, sql="SELECT 1", protocol="statement_snapshot"):
        return self.begin(protocol, sql, ON)

    def test_they_commute(self):
        for protocol in INCREMENTING:
            with self.subTest(protocol):
                self.observer.query("UPDATE t SET n = 0")
                first, second, third = (self.adder(add(10 ** i), protocol) for i in range(3))
                self.passes(third, "COMMIT")
                self.passes(second, "ROLLBACK")
                self.passes(first, f"{add(1)}; COMMIT")
                self.assertEqual(self.observer.value(read(1)), "102")

    def test_the_last_ticket_is_sold_once(self):
        self.observer.query("ALTER TABLE t ADD CHECK (n >= 0)")
        for protocol in INCREMENTING:
            for end, outcomes in (("COMMIT", ("23514", "40001")), ("ROLLBACK", ("ok",))):
                with self.subTest(protocol, end=end):
                    self.observer.query("UPDATE t SET n = 1")
                    first, second = self.adder(add(-1), protocol), self.adder(protocol=protocol)
                    self.blocks(second, add(-1), first)
                    first.query(end)
                    self.assertIn(self.outcome(second), outcomes)
                    second.query("COMMIT")
                    self.assertEqual(self.observer.value(read(1)), "0")

    def test_savepoints_and_own_reads(self):
        for protocol in INCREMENTING:
            with self.subTest(protocol):
                self.observer.query("UPDATE t SET n = 0")
                own = self.adder(f"{add(1)}; SAVEPOINT s; {add(10)}", protocol)
                self.assertEqual(own.value("SELECT sum(n) FROM t"), "11")
                self.assertEqual(own.value(f"UPDATE t SET n = n * 2; {add(1)}; {read(1)}"), "23")
                self.assertEqual(own.value(f"ROLLBACK TO s; {add(2)}; {read(1)}"), "3")
                self.assertEqual(self.observer.value(read(1)), "0")
                self.assertEqual(own.value(f"COMMIT; {read(1)}"), "3")

    def test_an_amount_that_a_savepoint_could_bring_back_counts(self):
        self.observer.query("UPDATE t SET n = 1; ALTER TABLE t ADD CHECK (n >= 0)")
        first, second = self.adder(f"{add(-1)}; SAVEPOINT s; {add(1)}"), self.adder()
        self.blocks(second, add(-1), first)
        first.query("ROLLBACK TO s; COMMIT")
        self.fails(second, "23514")

    def test_they_are_writes_to_a_serializable_reader(self):
        for protocol in ("ssi", "occ"):
            with self.subTest(protocol):
                first = self.adder(f"{read(3)}; {add(1)}", "ssi")
                second = self.adder(f"{read(1)}; {touch(3)}", protocol)
                first.query("COMMIT")
                self.fails(second, "40001", "COMMIT")

    def test_whom_they_keep_out(self):
        self.adder(add(1))
        self.check_waits([touch(1), f"{read(1)} FOR SHARE", "DELETE FROM t WHERE id = 1"],
                         [read(1), f"{read(1)} FOR KEY SHARE", touch(3)])
        self.check_waits([read(1), "TABLE t"], protocol="2pl")

    def test_what_is_an_increment(self):
        self.observer.query("ALTER TABLE t ADD m bigint DEFAULT 0, ADD f float8 DEFAULT 0, "
                            "ADD indexed int UNIQUE")
        self.adder(add(1))
        update = "SET weft.increment_locks = on; UPDATE t SET {}".format
        self.check_waits(
            [update(rest) for rest in (
                "n = n * 2 WHERE id = 1", "n = 1 - n WHERE id = 1", "n = n + m WHERE id = 1",
                "n = n + 1, m = 0 WHERE id = 1", "n = n + 1 WHERE id = 1 AND n < 5",
                "n = n + 1 WHERE id < 2", "n = n + 1 WHERE id = 1 RETURNING n",
                "f = f + 1 WHERE id = 1", "indexed = indexed + 1 WHERE id = 1")],
            [update(rest) for rest in ("n = 2 + n WHERE id = 1", "n = n - id WHERE id = 1",
                                       "n = n + 1, m = m - 1 WHERE id = 1")])

    def test_other_protocols_update_as_usual(self):
        for protocol in ("basic_2pl", "mvto", "occ"):
            own = self.adder(add(1), protocol)
            self.assertNotIn("IncrementLock", self.locks(own, "tuple"))
            own.query("COMMIT")
        self.assertEqual(self.observer.value(read(1)), "3")

    def test_numeric(self):
        self.observer.query("ALTER TABLE t ADD price numeric(4, 2) DEFAULT 98")
        first, second, third = self.adder(add(0.755, "price")), self.adder(), self.adder()
        self.passes(second, add(1, "price"))
        self.blocks(third, add(0.5, "price"))
        for connection in (first, second):
            connection.query("COMMIT")
        self.fails(third, "22003")
        self.assertEqual(self.observer.value("SELECT price FROM t WHERE id = 1"), "99.76")

    def test_overflow_is_the_statement_s_error(self):
        first, second = self.adder(add(2 ** 31 - 1)), self.adder()
        self.blocks(second, add(1), first)
        first.query("COMMIT")
        self.fails(second, "22003")

    def test_amounts_may_add_up_to_more_than_the_type_holds(self):
        most = 2 ** 63 - 1
        self.observer.query(f"ALTER TABLE t ADD m bigint DEFAULT {-most}")
        self.adder(f"{add(most, 'm')}; {add(most, 'm')}; COMMIT")
        self.assertEqual(self.observer.value("SELECT m FROM t WHERE id = 1"), str(most))

    def test_null_and_infinity(self):
        self.observer.query("ALTER TABLE t ADD m numeric DEFAULT 'Infinity'")
        self.adder(f"{add(1, 'm')}; {add('NULL')}; COMMIT; {add(1)}")
        self.assertEqual(self.observer.rows("SELECT n, m FROM t WHERE id = 1"),
                         [(None, "Infinity")])

    def test_ddl_sees_them(self):
        for sql in ("ALTER TABLE t ADD m int DEFAULT 1", "ALTER TABLE t ALTER n TYPE bigint",
                    "ALTER TABLE t DROP m", "CREATE INDEX ON t (n)"):
            self.adder(f"{add(1)}; {sql}; COMMIT")
        self.assertEqual(self.observer.rows("SELECT id FROM t WHERE n = 4"), [("1",)])
        own = self.adder(f"DROP INDEX t_n_idx; {add(1)}")
        self.fails(own, "23514", "ALTER TABLE t ADD CHECK (n < 5)")
