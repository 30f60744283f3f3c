"""Which transactions SSI aborts and which it leaves alone, also beside two-phase locking."""

from scene import LockTestCase, read, touch
from support import wait_until, weft_only

READ_ONLY = "SET TRANSACTION READ ONLY"


class Ssi(LockTestCase):
    def ends(self, *clients):
        for client in clients:
            self.assertEqual(client.query("COMMIT").tag, "COMMIT")

    def book(self, first_key, second_key):
        """Each of two reads a range of its own, and inserts a key."""
        first = self.begin("ssi", "SELECT * FROM t WHERE id BETWEEN 1 AND 9")
        second = self.begin("ssi", "SELECT * FROM t WHERE id BETWEEN 10 AND 19")
        first.query(f"INSERT INTO t VALUES ({first_key}, 0); {touch(1)}")
        second.query(f"INSERT INTO t VALUES ({second_key}, 0); {touch(10)}")
        return first, second

    @weft_only
    def test_disjoint_ranges_commit(self):
        self.ends(*self.book(9, 11))

    @weft_only
    def test_one_dependency_is_no_cycle(self):
        self.ends(*self.book(12, 11))

    def test_crossed_ranges_do_not(self):
        first, second = self.book(11, 9)
        self.ends(first)
        self.fails(second, "40001", "COMMIT")

    def pivot(self):
        """One that has read row 1 before another changed it, and has yet to write row 3."""
        return self.begin("ssi", read(1))

    def test_reader_from_before_the_first_commit_is_harmless(self):
        pivot, reader = self.pivot(), self.begin("ssi", f"{READ_ONLY}; {read(3)}")
        self.ends(self.begin("ssi", touch(1)))
        pivot.query(touch(3))
        self.ends(pivot, reader)

    def test_reader_from_after_it_is_not(self):
        pivot = self.pivot()
        self.ends(self.begin("ssi", touch(1)))
        self.ends(self.begin("ssi", f"{READ_ONLY}; {read(1)}; {read(3)}"))
        self.fails(pivot, "40001", touch(3))

    def defer(self):
        reader = self.connect()
        reader.send("""BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY DEFERRABLE;
                       SELECT n FROM t WHERE id <= 3 ORDER BY id""")
        wait_until(lambda: self.observer.value(
            f"SELECT pg_safe_snapshot_blocking_pids({reader.pid})") != "{}")
        return reader

    def test_deferrable_keeps_a_safe_snapshot(self):
        writer = self.begin("ssi", touch(3))
        reader = self.defer()
        self.ends(writer)
        self.assertEqual(reader.result().rows, [("0",), ("0",)])
        self.assertEqual(self.locks(reader, "relation") + self.locks(reader, "range"), [])

    def test_deferrable_replaces_an_unsafe_one(self):
        pivot = self.pivot()
        self.ends(self.begin("ssi", touch(1)))
        reader = self.defer()
        pivot.query(touch(3))
        self.ends(pivot)
        self.assertEqual(reader.result().rows, [("1",), ("1",)])

    def test_read_only_writes_a_temporary_table(self):
        client = self.connect()
        client.query("CREATE TEMPORARY TABLE scratch (id int PRIMARY KEY)")
        for key, mode in enumerate(("", "DEFERRABLE")):
            client.query(f"""BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY {mode};
                             INSERT INTO scratch VALUES ({key}); COMMIT""")
            self.assertEqual(client.value("SELECT count(*) FROM scratch"), str(key + 1))

    def check_read_outlives(self, change):
        self.observer.query("CREATE TABLE u (a int); CREATE INDEX by_a ON u (a)")
        late = self.begin("ssi", read(1))
        self.ends(self.begin("ssi", f"SELECT * FROM u WHERE a = 5; {touch(1)}"))
        self.observer.query(change)
        self.fails(late, "40001", "INSERT INTO u VALUES (5); COMMIT")

    def test_read_outlives_its_index(self):
        self.check_read_outlives("DROP INDEX by_a")

    def test_read_outlives_a_rewrite(self):
        self.check_read_outlives("ALTER TABLE u ALTER a TYPE bigint")

    def test_read_outlives_reindex(self):
        self.check_read_outlives("REINDEX TABLE u")


@weft_only
class BesideTwoPhaseLocking(LockTestCase):
    def test_write_skew_when_the_locker_commits_first(self):
        for reading in read(3), "SELECT * FROM t":
            optimist = self.begin("ssi", read(1))
            self.begin("2pl", f"{reading}; {touch(1)}; COMMIT")
            self.fails(optimist, "40001", f"{touch(3)}; COMMIT")

    def test_write_skew_when_the_locker_is_waited_for(self):
        optimist, locker = self.begin("ssi", read(1)), self.begin("2pl", read(15))
        self.blocks(optimist, "INSERT INTO t VALUES (15, 0); COMMIT", locker)
        locker.query(f"{touch(1)}; COMMIT")
        self.fails(optimist, "40001")

    def test_locker_that_reads_afterwards_comes_second(self):
        optimist, locker = self.begin("ssi", f"{read(1)}; {touch(3)}"), self.begin("2pl", touch(1))
        self.blocks(locker, read(3), optimist)
        optimist.query("COMMIT")
        self.assertEqual(locker.result().rows, [("1",)])
        self.assertEqual(locker.query("COMMIT").tag, "COMMIT")

    def test_read_only_anomaly(self):
        pivot = self.begin("ssi", read(1))
        self.begin("2pl", f"{touch(1)}; COMMIT")
        self.begin("2pl", f"{READ_ONLY}; {read(1)}; {read(3)}; COMMIT")
        self.fails(pivot, "40001", f"{touch(3)}; COMMIT")

    def test_disjoint_work_commits(self):
        optimist = self.begin("ssi", f"{read(1)}; {touch(1)}")
        self.begin("2pl", f"{read(3)}; {touch(3)}; COMMIT")
        self.assertEqual(optimist.query(f"{touch(5)}; COMMIT").tag, "COMMIT")
