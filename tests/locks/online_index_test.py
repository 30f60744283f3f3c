"""Indexes that come and go beside open transactions."""

from scene import LockTestCase, touch
from support import weft_only

BUILD = "CREATE INDEX CONCURRENTLY by_n ON t (n)"


class OnlineIndex(LockTestCase):
    def test_catches_up_with_every_kind_of_write(self):
        early, builder = self.begin(sql=touch(1)), self.connect()
        self.blocks(builder, BUILD, early)
        self.passes(self.connect(), f"""{touch(3)}; INSERT INTO t VALUES (2, 1); {touch(5)};
                                        DELETE FROM t WHERE id = 5""")
        self.begin(sql=f"{touch(7)}; ROLLBACK")
        early.query("COMMIT")
        builder.result()
        builder.query("SET enable_seqscan = off")
        self.assertCountEqual(builder.rows("SELECT id FROM t WHERE n = 1"),
                              [("1",), ("2",), ("3",)])

    def test_cancelled_build_lets_writers_go_on(self):
        early, builder = self.begin(sql=touch(1)), self.connect()
        self.blocks(builder, BUILD, early)
        builder.cancel()
        self.fails(builder, "57014")
        early.query(f"{touch(3)}; COMMIT")
        builder.query("DROP INDEX IF EXISTS by_n")
        builder.query(BUILD)
        self.assertEqual(builder.value("SELECT count(*) FROM t WHERE n = 1"), "2")

    @weft_only
    def test_old_snapshot_reads_through_the_new_index(self):
        reader = self.begin("snapshot")
        self.observer.query("UPDATE t SET n = 1")
        builder = self.connect()
        builder.send(BUILD)
        self.is_blocked(builder)
        self.assertEqual(reader.value("SELECT count(*) FROM t WHERE n = 0"), "8")
        reader.query("COMMIT")
        builder.result()

    @weft_only
    def test_range_lock_holds_while_its_index_is_being_dropped(self):
        self.observer.query(BUILD)
        reader, dropper = self.begin("2pl", "SELECT * FROM t WHERE n = 5"), self.connect()
        self.blocks(dropper, "DROP INDEX CONCURRENTLY by_n", reader)
        self.check_waits(["INSERT INTO t VALUES (2, 5)"], ["INSERT INTO t VALUES (2, 6)"])
        reader.query("COMMIT")
        dropper.result()
