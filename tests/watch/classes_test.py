"""Each anomaly gets its name, and its edges."""

from watching import LOST_UPDATE, WatchTestCase


class Cycles(WatchTestCase):
    def test_lost_update(self):
        self.expect(LOST_UPDATE + "; COMMIT", "lost update G-single")
        self.assertEqual(self.edges("kind, key, from_statement, to_statement"), [
            ("rw", "id = 1", "SELECT n FROM t WHERE id = 1", "UPDATE t SET n = 9 WHERE id = 1"),
            ("ww", "id = 1", *["UPDATE t SET n = 9 WHERE id = 1"] * 2)])

    def test_lost_update_after_a_wait(self):
        self.expect("""
            a: BEGIN; SELECT n FROM t WHERE id = 1
            b: BEGIN; SELECT n FROM t WHERE id = 1; UPDATE t SET n = 9 WHERE id = 1
            a: UPDATE t SET n = 9 WHERE id = 1 &
            b: COMMIT
            a: COMMIT""", "lost update G-single")

    def test_read_skew(self):
        self.expect("""
            a: BEGIN; SELECT n FROM t WHERE id = 1
            b: UPDATE t SET n = 15 WHERE id IN (1, 2)
            a: SELECT n FROM t WHERE id = 2; COMMIT""", "read skew G-single")
        self.assertEqual(self.edges("kind, key"), [("rw", "id = 1"), ("wr", "id = 2")])

    def test_write_skew(self):
        self.expect("""
            a: BEGIN; SELECT sum(n) FROM t
            b: SELECT sum(n) FROM t; UPDATE t SET n = 0 WHERE id = 1
            a: UPDATE t SET n = 0 WHERE id = 2; COMMIT""", "write skew G2-item",
                    protocol="snapshot")

    def test_write_skew_of_three(self):
        self.expect("""
            a: BEGIN; SELECT n FROM t WHERE id = 1
            b: BEGIN; SELECT n FROM t WHERE id = 2
            c: SELECT n FROM t WHERE id = 3; UPDATE t SET n = 0 WHERE id = 2
            b: UPDATE t SET n = 0 WHERE id = 1; COMMIT
            a: UPDATE t SET n = 0 WHERE id = 3; COMMIT""", "write skew G2-item")
        self.assertEqual(self.admin.value("SELECT applications FROM weft.anomalies"), "{a,b,c}")

    def test_phantom_of_empty_reads(self):
        self.expect("""
            a: BEGIN; SELECT FROM t WHERE tag = 'new'
            b: SELECT FROM t WHERE tag = 'new'; INSERT INTO t VALUES (5, 0, 'new')
            a: INSERT INTO t VALUES (6, 0, 'new'); COMMIT""", "phantom G2")
        self.assertEqual(self.edges(), [("rw", "t", "t", "id = 5"), ("rw", "t", "t", "id = 6")])

    def test_phantom_on_reading_again(self):
        self.expect("""
            a: BEGIN; SELECT count(*) FROM t
            b: INSERT INTO t VALUES (5)
            a: SELECT count(*) FROM t; COMMIT""", "phantom G-single")

    def test_phantom_behind_a_scan_that_waits(self):
        self.expect("""
            b: BEGIN; UPDATE t SET n = 0 WHERE id = 4
            a: BEGIN; SELECT n FROM t WHERE rank > 0 ORDER BY rank &
            c: INSERT INTO t VALUES (5, 0, '', 5); UPDATE flag SET n = 1
            c: UPDATE t SET n = 1 WHERE id = 5
            b: ROLLBACK
            a: SELECT n FROM flag; COMMIT""", "phantom G-single", protocol="locking")

    def test_row_deleted_while_a_scan_waits(self):
        self.expect("""
            a: BEGIN; SELECT n FROM flag
            b: BEGIN; DELETE FROM t WHERE id = 4; UPDATE flag SET n = 1
            a: SELECT n FROM t &
            b: COMMIT
            a: COMMIT""", "read skew G-single", protocol="degree_two")

    def test_read_only_anomaly(self):
        self.expect("""
            a: BEGIN; SELECT n FROM t WHERE id IN (1, 2)
            b: UPDATE t SET n = n + 20 WHERE id = 2
            c: SELECT n FROM t WHERE id IN (1, 2)
            a: UPDATE t SET n = -1 WHERE id = 1; COMMIT""", "read-only anomaly G2-item",
                    protocol="snapshot")

    def test_rollback_is_no_anomaly(self):
        self.expect(LOST_UPDATE + "; ROLLBACK")

    def test_only_watched_transactions_take_part(self):
        self.actor("b", settings={"weft.watch": "off"})
        self.expect(LOST_UPDATE + "; COMMIT")


class DirtyReads(WatchTestCase):
    def expect_dirty(self, ending, *anomalies, reading="SELECT n FROM t WHERE id = 1"):
        self.expect(f"""
            a: BEGIN; SAVEPOINT s; UPDATE t SET n = 0 WHERE id = 1
            b: BEGIN; {reading}
            {ending}""", *anomalies, protocol="dirty")

    def test_aborted_read(self):
        self.expect_dirty("a: ROLLBACK\nb: COMMIT", "dirty read G1a")
        self.assertEqual(self.edges(), [("wr", "f", "t", "id = 1")])

    def test_reader_commits_first(self):
        self.expect_dirty("b: COMMIT\na: ROLLBACK", "dirty read G1a")

    def test_read_of_what_a_savepoint_undid(self):
        self.expect_dirty("a: ROLLBACK TO s; COMMIT\nb: COMMIT", "dirty read G1a")

    def test_intermediate_read(self):
        self.expect_dirty("a: UPDATE t SET n = 1 WHERE id = 1; COMMIT\nb: COMMIT", "dirty read G1b")

    def test_circular_flow(self):
        self.expect_dirty("""b: UPDATE t SET n = 0 WHERE id = 2
                             a: SELECT n FROM t WHERE id = 2; COMMIT
                             b: COMMIT""", "dirty read G1c")

    def test_reader_of_half_a_transaction_commits_first(self):
        self.expect_dirty("b: COMMIT\na: UPDATE t SET n = 0 WHERE id = 2; COMMIT",
                          "read skew G-single", reading="SELECT n FROM t WHERE id IN (1, 2)")

    def test_row_hidden_by_what_was_never_committed(self):
        self.expect_dirty("a: ROLLBACK\nb: COMMIT", "dirty read G1a",
                          reading="SELECT id FROM t WHERE n = 10")

    def test_read_of_what_was_then_committed(self):
        self.expect_dirty("b: COMMIT\na: COMMIT")

    def test_writer_goes_on_to_another_column(self):
        self.expect_dirty("a: UPDATE t SET tag = '' WHERE id = 1; COMMIT\nb: COMMIT")

    def test_reader_that_aborts(self):
        self.expect_dirty("a: ROLLBACK\nb: ROLLBACK")

    def test_other_columns_and_rows(self):
        self.expect_dirty("a: ROLLBACK\nb: COMMIT",
                          reading="SELECT tag FROM t WHERE id = 1; SELECT n FROM t WHERE tag = 'b'")
