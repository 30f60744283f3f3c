"""Under each protocol, a crash keeps what was committed and nothing else."""

from directory import DirectoryTestCase
from support.protocols import LEVELS, protocol_settings

TABLE = """CREATE TABLE t (id int PRIMARY KEY, parent int REFERENCES t, n int);
           INSERT INTO t VALUES (1, NULL, 0), (2, 1, 0)"""
STATE = "TABLE t ORDER BY id"


class ProtocolTest(DirectoryTestCase):
    def setUp(self):
        super().setUp()
        self.start()
        self.observer = self.connect()
        self.observer.query(TABLE)

    def begin(self, protocol, sql="SELECT 1"):
        connection = self.connect(settings={**protocol_settings(protocol),
                                            "weft.increment_locks": "on"})
        declaration = "SELECT weft.declare_locks(NULL, '{t}');" * (protocol == "conservative_2pl")
        connection.query(f"BEGIN; {declaration} {sql}")
        return connection

    def assert_recovers(self, *values):
        for _ in range(2):  # From the log, and then from a checkpoint.
            self.observer = self.crash_and_restart()
            self.assertEqual([int(n) for _, _, n in self.observer.rows(STATE)], list(values))
            self.observer.query("CHECKPOINT")

    def test_every_protocol(self):
        for count, protocol in enumerate(LEVELS, 1):
            self.begin(protocol, f"""
                UPDATE t SET n = n + 1 WHERE id = 1; DELETE FROM t WHERE id > 1;
                INSERT INTO t VALUES ({count + 2}, 1, 0); UPDATE t SET n = 7 WHERE id = {count + 2};
                SAVEPOINT s; UPDATE t SET n = n + 100 WHERE id = 1; ROLLBACK TO s; COMMIT""")
            self.begin(protocol, "UPDATE t SET n = n + 1000 WHERE id = 1;"
                                 "INSERT INTO t VALUES (0, 1, 0)")
            if count % 2:
                self.observer.query("CHECKPOINT")
            self.observer = self.crash_and_restart()
            self.assertEqual(self.observer.rows(STATE),
                             [("1", None, str(count)), (str(count + 2), "1", "7")], protocol)

    def test_released_writes(self):
        release = "UPDATE t SET n = n + {} WHERE id = 1; SELECT weft.unlock('t', '1')".format
        first, second, third, last = (self.begin("basic_2pl", release(10 ** i)) for i in range(4))
        for user in (second, last):
            user.send("COMMIT")
            self.observer.wait_until_blocked(user)
        first.query("COMMIT")
        second.result()
        self.assert_recovers(11, 0)

    def test_increments_that_commit_out_of_order(self):
        add = "UPDATE t SET n = n + {} WHERE id = 1".format
        first, _, third = (self.begin("2pl", add(10 ** i)) for i in range(3))
        third.query("COMMIT")
        first.query("COMMIT")
        self.assert_recovers(101, 0)

    def test_a_skipped_write_stays_skipped(self):
        older = self.begin("thomas")
        self.begin("thomas", "UPDATE t SET n = 2 WHERE id = 1; COMMIT")
        older.query("UPDATE t SET n = 1 WHERE id = 1; UPDATE t SET n = 1 WHERE id = 2; COMMIT")
        self.assert_recovers(2, 1)

    def test_the_first_committer_s_version(self):
        loser, winner = (self.begin("occ", f"UPDATE t SET n = {n} WHERE id = 1") for n in (1, 2))
        winner.query("COMMIT")
        with self.assertSqlState("40001"):
            loser.query("COMMIT")
        self.assert_recovers(2, 0)
