"""Keys, upserts, cursors and DDL, where two transactions of the less usual protocols meet."""

from scene import LockTestCase, read, touch
from support import weft_only
from support.protocols import OPTIMISTIC, TIMESTAMPS

PROTOCOLS = (*OPTIMISTIC, *TIMESTAMPS, "mv2pl", "strict_2pl", "basic_2pl")
SCHEMA = """
    DROP TABLE IF EXISTS children, codes;
    CREATE TABLE codes (id int PRIMARY KEY, n int, code int UNIQUE DEFERRABLE INITIALLY DEFERRED);
    CREATE TABLE children (n int, parent int REFERENCES codes DEFERRABLE INITIALLY DEFERRED);
    INSERT INTO codes VALUES (1, 0, 1), (2, 0, 2)"""
UPSERT = "INSERT INTO codes VALUES ({}, 1) ON CONFLICT (id) DO UPDATE SET n = codes.n + 1"


@weft_only
class TwoTransactions(LockTestCase):
    server_settings = {"deadlock_timeout": "5ms"}

    def race(self, first_sql, second_sql, refusals, check):
        """Both run their statement and then commit, in each order of age. `check` is given how
        many committed, and any other must have failed with one of `refusals`, or 40001."""
        for protocol in PROTOCOLS:
            for order in (1, -1):
                with self.subTest(protocol, order=order):
                    self.observer.query(SCHEMA)
                    pair = [self.begin(protocol), self.begin(protocol)][::order]
                    outcomes = self.play(*pair, first_sql, second_sql)
                    self.assertLessEqual(set(outcomes), {"ok", "40001", *refusals})
                    self.assertIn("ok", outcomes)
                    check(outcomes.count("ok"))

    def play(self, first, second, first_sql, second_sql):
        with first, second:
            self.passes(first, first_sql)
            second.send(f"{second_sql}; COMMIT")
            self.is_blocked(second)
            first.send("COMMIT")
            return [self.outcome(first), self.outcome(second)]

    def only_one(self, commits):
        self.assertEqual(commits, 1)

    def test_one_key(self):
        self.race("INSERT INTO codes VALUES (3)", "UPDATE codes SET id = 3 WHERE id = 1",
                  ["23505"], self.only_one)

    def test_one_deferred_key(self):
        self.race("INSERT INTO codes VALUES (3, 0, 9)", "UPDATE codes SET code = 9 WHERE id = 1",
                  ["23505"], self.only_one)

    def test_deferred_foreign_key(self):
        steps = ["INSERT INTO children VALUES (0, 1)", "DELETE FROM codes WHERE id = 1"]
        self.race(*steps, ["23503", "40P01"], self.only_one)
        self.race(*reversed(steps), ["23503", "40P01"], self.only_one)

    def test_no_upsert_is_lost(self):
        for key in (1, 3):
            self.race(UPSERT.format(key), UPSERT.format(key), [], lambda commits: self.assertEqual(
                self.observer.value("SELECT sum(n) FROM codes"), str(commits)))

    def test_no_update_through_a_cursor_is_lost(self):
        sql = """DECLARE c CURSOR FOR SELECT n FROM codes WHERE id = 1 FOR UPDATE; FETCH c;
                 UPDATE codes SET n = n + 1 WHERE CURRENT OF c"""
        self.race(sql, sql, [], lambda commits: self.assertEqual(
            self.observer.value("SELECT sum(n) FROM codes"), str(commits)))

    def test_a_new_constraint_sees_every_row(self):
        for ddl in ("ALTER TABLE codes ADD CHECK (n = 0)",
                    "CREATE UNIQUE INDEX ON codes ((id % 2))"):
            steps = ["INSERT INTO codes VALUES (3, 1)", ddl]
            self.race(*steps, ["23505", "23514"], self.only_one)
            self.race(*reversed(steps), ["23505", "23514"], self.only_one)

    def test_a_rewrite_keeps_every_row(self):
        self.race("INSERT INTO codes VALUES (3, 1)", "ALTER TABLE codes ALTER n TYPE bigint", [],
                  lambda _: self.assertEqual(self.observer.value("SELECT sum(n) FROM codes"), "1"))


@weft_only
class Particulars(LockTestCase):
    def test_deferred_checks_survive_an_update(self):
        self.observer.query(SCHEMA)
        for protocol in PROTOCOLS:
            with self.subTest(protocol):
                own = self.begin(protocol, "INSERT INTO children VALUES (0, 9);"
                                           "UPDATE children SET n = 1")
                self.fails(own, "23503", "COMMIT")
                own.query("BEGIN; UPDATE codes SET code = 2 WHERE id = 1; UPDATE codes SET n = 1")
                self.fails(own, "23505", "COMMIT")
                own.query("BEGIN; UPDATE codes SET code = 3 - code; COMMIT;"
                          "UPDATE codes SET code = id")

    def test_a_released_insertion_falls_with_its_writer(self):
        self.observer.query(SCHEMA)
        writer = self.begin("basic_2pl",
                            "INSERT INTO codes VALUES (3); SELECT weft.unlock('codes', '3')")
        child = self.begin("basic_2pl", "INSERT INTO children VALUES (0, 3)")
        self.blocks(child, "COMMIT", writer)
        writer.query("ROLLBACK")
        self.assertIn("cascading", self.fails(child, "40001").message)

    def test_thomas_tells_the_columns_of_a_wide_table_apart(self):
        columns = ", ".join(f"c{number} int" for number in range(70))
        self.observer.query(f"CREATE TABLE wide (id int PRIMARY KEY, {columns});"
                            "INSERT INTO wide VALUES (1)")
        older = self.begin("thomas")
        self.begin("thomas", "UPDATE wide SET c68 = 1 WHERE id = 1; COMMIT")
        self.fails(older, "40001", "UPDATE wide SET c69 = 1 WHERE id = 1")

    def test_an_open_cursor_outlives_a_change(self):
        for protocol in ("mvto", *OPTIMISTIC):
            before = self.observer.rows(read(30))
            own = self.begin(protocol, "DECLARE c CURSOR FOR SELECT n FROM t ORDER BY id; FETCH c")
            self.observer.query(f"{touch(30)}; COMMIT; {touch(30)}")
            self.observer.query("VACUUM")
            self.assertEqual(own.rows("FETCH ALL c")[-1:], before)
            own.query("ROLLBACK")
