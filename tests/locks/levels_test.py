"""What each of the weaker protocols locks and sees."""

from scene import LockTestCase, read, touch
from support import weft_only

CURSOR = "DECLARE c CURSOR FOR SELECT id, n FROM t WHERE n < 5"


@weft_only
class CursorStability(LockTestCase):
    def test_lock_moves_with_the_cursor(self):
        for protocol in "cursor_stability", "degree_two":
            reader = self.begin(protocol, f"{CURSOR}; FETCH c")
            self.assertEqual(self.locks(reader, "tuple"), ["CursorLock"])
            self.check_waits([touch(1)], [touch(3), f"{read(1)} FOR SHARE"])
            reader.query("FETCH c")
            self.check_waits([touch(3)], [touch(1)])
            reader.query("CLOSE c")
            self.check_waits(passing=[touch(3)])
            reader.query("COMMIT")

    def test_cursors_that_lock_nothing(self):
        for protocol, sql in (
                ("statement_snapshot", f"{CURSOR}; FETCH c"),
                ("cursor_stability", f"{CURSOR}; FETCH 2 c"),
                ("cursor_stability", f"{CURSOR}; FETCH c; FETCH ALL c"),
                ("cursor_stability", f"{CURSOR} FOR READ ONLY; FETCH c"),
                ("cursor_stability", f"SAVEPOINT s; {CURSOR}; FETCH c; ROLLBACK TO s"),
                ("cursor_stability", "DECLARE c CURSOR WITH HOLD FOR SELECT * FROM t; FETCH c"),
                ("cursor_stability", "DECLARE c INSENSITIVE CURSOR FOR SELECT * FROM t; FETCH c"),
                ("cursor_stability", "DECLARE c CURSOR FOR SELECT * FROM t, t u; FETCH c")):
            with self.subTest(sql):
                self.assertEqual(self.locks(self.begin(protocol, sql), "tuple"), [])

    def test_fetch_gives_the_latest_version_that_qualifies(self):
        reader = self.begin("cursor_stability", CURSOR)
        writer = self.begin(sql=f"""UPDATE t SET n = 9 WHERE id = 1; DELETE FROM t WHERE id = 3;
                                    {touch(5)}""")
        self.blocks(reader, "FETCH c", writer)
        writer.query("COMMIT")
        self.assertEqual(reader.result().rows, [("5", "1")])
        self.assertEqual(self.locks(reader, "tuple", "key"), ["id = 5"])

    def test_update_passes_the_writer_that_the_cursor_blocks(self):
        reader, writer = self.begin("cursor_stability", f"{CURSOR}; FETCH c"), self.begin()
        self.blocks(writer, touch(1), reader)
        self.passes(reader, "UPDATE t SET n = 10 WHERE CURRENT OF c; FETCH c")
        self.assertEqual(self.observer.blockers(writer), {reader.pid})
        reader.query("COMMIT")
        writer.result()
        self.assertEqual(writer.value(read(1)), "11")

    def test_two_cursors_on_one_row(self):
        self.begin("cursor_stability", f"""{CURSOR}; DECLARE d CURSOR FOR SELECT * FROM t;
                                           FETCH c; FETCH d; CLOSE c""")
        self.check_waits([touch(1)])


@weft_only
class DegreeTwo(LockTestCase):
    def test_read_waits_for_a_writer_and_keeps_nothing(self):
        for end, value in ("ROLLBACK", "0"), ("COMMIT", "1"):
            writer, reader = self.begin(sql=touch(1)), self.begin("degree_two", read(3))
            self.blocks(reader, "SELECT sum(n) FROM t", writer)
            writer.query(end)
            self.assertEqual(reader.result().rows, [(value,)])
            self.assertEqual(self.locks(reader, "tuple"), [])

    def test_writers_lose_no_update(self):
        holder, first, second = (self.begin("degree_two") for _ in range(3))
        holder.query(touch(1))
        self.blocks(first, f"{touch(1)}; COMMIT")
        self.blocks(second, f"{touch(1)}; COMMIT")
        holder.query("COMMIT")
        self.assertEqual([self.outcome(first), self.outcome(second)], ["ok", "ok"])
        self.assertEqual(self.observer.value(read(1)), "3")


@weft_only
class Locking(LockTestCase):
    def test_holds_rows_and_admits_phantoms(self):
        count = "SELECT count(*) FROM t"
        reader = self.begin("locking", count)
        self.check_waits([touch(1), "DELETE FROM t WHERE id = 30"])
        self.passes(self.connect(), "INSERT INTO t VALUES (15, 0)")
        self.assertEqual(reader.value(count), "9")

    def test_nowait_and_skip_locked(self):
        self.begin(sql=touch(1))
        for protocol in "degree_two", "locking", "2pl":
            client = self.begin(protocol)
            first_free = "SELECT id FROM t WHERE id > 0 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED"
            self.assertEqual(self.passes(client, first_free).rows, [("3",)])
            self.fails(client, "55P03", f"{read(1)} FOR UPDATE NOWAIT")


@weft_only
class Dirty(LockTestCase):
    def test_sees_every_kind_of_pending_change(self):
        writer = self.begin(sql=f"""{touch(1)}; DELETE FROM t WHERE id = 3;
            INSERT INTO t VALUES (2, 2); UPDATE t SET id = 4 WHERE id = 30""")
        reader = self.begin("dirty")
        for condition in "id < 5", "id + 0 < 5":
            self.assertEqual(reader.rows(f"SELECT * FROM t WHERE {condition} ORDER BY id"),
                             [("1", "1"), ("2", "2"), ("4", "0")])
        self.assertEqual(reader.rows(read(30)), [])
        writer.query("ROLLBACK")
        self.assertEqual(reader.rows("SELECT * FROM t WHERE id < 5"), [("1", "0"), ("3", "0")])

    def test_write_never_builds_on_a_pending_version(self):
        writer, other = self.begin(sql="UPDATE t SET n = 50 WHERE id = 1"), self.begin("dirty")
        self.blocks(other, f"{touch(1)} RETURNING n", writer)
        writer.query("ROLLBACK")
        self.assertEqual(other.result().rows, [("1",)])
