"""What a client sees when its transaction is wounded, or loses a deadlock only in part."""

from support import ServerTestCase, weft_only


class VictimTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.observer, self.older, self.younger = self.connect(), self.connect(), self.connect()
        self.observer.query("""CREATE TABLE t (id int PRIMARY KEY, n int);
                               INSERT INTO t VALUES (1, 0), (2, 0), (3, 0)""")

    def counts(self):
        return [int(n) for (n,) in self.observer.rows("SELECT n FROM t ORDER BY id")]


def add(amount, condition):
    return f"UPDATE t SET n = n + {amount} WHERE id {condition}"


@weft_only
class IdleWound(VictimTestCase):
    server_settings = {"weft.deadlock_policy": "wound_wait"}

    def setUp(self):
        super().setUp()
        self.older.query("BEGIN; SELECT 1")
        self.younger.query(f"BEGIN; {add(10, '< 3')}; SAVEPOINT a")
        self.older.query(f"{add(1, '= 1')}; COMMIT")

    def test_next_statement_fails_the_block(self):
        steps = ("SELECT 1", "40P01"), ("SELECT 1", "25P02"), ("ROLLBACK TO a", "40P01")
        for sql, sqlstate in steps:
            with self.assertSqlState(sqlstate):
                self.younger.query(sql)
            self.assertEqual(self.younger.status, "E")
        self.assertEqual(self.younger.query("COMMIT").tag, "ROLLBACK")
        self.assertEqual(self.counts(), [1, 0, 0])

    def test_commit_fails_and_ends_the_block(self):
        with self.assertSqlState("40P01"):
            self.younger.execute("COMMIT")
        self.assertEqual(self.younger.status, "I")
        self.assertEqual(self.counts(), [1, 0, 0])

    def test_rollback_succeeds(self):
        self.assertEqual(self.younger.query("ROLLBACK").tag, "ROLLBACK")
        self.younger.query(add(5, "= 2"))
        self.assertEqual(self.counts(), [1, 5, 0])


@weft_only
class PartialRollback(VictimTestCase):
    server_settings = {"weft.deadlock_rollback": "partial", "weft.deadlock_victim": "youngest",
                       "deadlock_timeout": "10ms"}

    def deadlock(self, earlier, waiting):
        """The older takes row 2 and then wants row 1, once the younger waits for it."""
        self.older.query(f"BEGIN; {add(1, '= 2')}")
        self.younger.query(f"BEGIN; {add(10, earlier)}")
        self.younger.send(add(10, waiting))
        self.observer.wait_until_blocked(self.younger)
        self.older.query(f"{add(1, '= 1')}; COMMIT")

    def test_statement_runs_again_if_that_breaks_the_cycle(self):
        self.deadlock(earlier="= 3", waiting="< 3")
        self.assertEqual(self.younger.result().tag, "UPDATE 2")
        self.younger.query("COMMIT")
        self.assertEqual(self.counts(), [11, 11, 10])

    def test_error_stands_if_an_earlier_statement_holds_the_lock(self):
        self.deadlock(earlier="= 1", waiting="= 2")
        with self.assertSqlState("40P01"):
            self.younger.result()
        self.assertEqual(self.counts(), [1, 1, 0])
