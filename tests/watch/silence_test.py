"""The usual cures raise nothing."""

from watching import LOST_UPDATE, WatchTestCase

TAKE_JOB = """UPDATE t SET tag = 'done' WHERE id {} (
    SELECT id FROM t WHERE tag <> 'done' ORDER BY {} LIMIT 1 FOR UPDATE SKIP LOCKED)""".replace(
    "\n", "")


class Silence(WatchTestCase):
    def expect_none_in_turn(self, sql):
        self.expect(f"a: BEGIN; {sql}\nb: BEGIN; {sql} &\na: COMMIT\nb: COMMIT")

    def test_update_in_place(self):
        self.expect_none_in_turn("UPDATE t SET n = n - 1 WHERE id = 1 AND n > 0")
        self.expect_none_in_turn("UPDATE t SET n = n - 1 WHERE tag = 'a'")

    def test_guard_that_fails_after_a_wait(self):
        self.expect_none_in_turn("UPDATE t SET n = n - 10 WHERE id = 1 AND n >= 10; "
                                 "UPDATE flag SET n = n + 1")

    def test_delete_of_a_deleted_row(self):
        self.expect_none_in_turn("DELETE FROM t WHERE id = 1; UPDATE flag SET n = n + 1")

    def test_for_update(self):
        self.expect_none_in_turn("SELECT n FROM t WHERE id = 1 FOR UPDATE; "
                                 "UPDATE t SET n = n * 2 WHERE id = 1")

    def test_for_update_of_a_row_that_stops_matching(self):
        self.expect_none_in_turn("SELECT id FROM t WHERE tag = 'a' ORDER BY n LIMIT 1 FOR UPDATE; "
                                 "UPDATE t SET tag = 'x' WHERE id = (SELECT min(id) FROM t "
                                 "WHERE tag = 'a')")

    def test_lock_on_a_parent(self):
        self.expect_none_in_turn("SELECT FROM flag FOR UPDATE; "
                                 "INSERT INTO t SELECT max(id) + 1 FROM t")

    def test_upsert(self):
        self.expect_none_in_turn("INSERT INTO t VALUES (5, 1) ON CONFLICT (id) "
                                 "DO UPDATE SET n = t.n + 1")
        self.expect_none_in_turn("INSERT INTO t VALUES (6, 1) ON CONFLICT DO NOTHING; "
                                 "SELECT n FROM t WHERE id = 6")

    def test_queue(self):
        for operator, order in (("=", "id"), ("IN", "n"), ("IN", "rank")):
            take = TAKE_JOB.format(operator, order)
            self.expect(f"""
                a: UPDATE t SET tag = 'new'
                a: BEGIN; {take}
                b: BEGIN; {take}
                a: {take}; UPDATE flag SET n = n + 1; COMMIT
                b: UPDATE flag SET n = n + 1; COMMIT""")

    def test_version_check(self):
        self.expect("""
            a: BEGIN; SELECT n, tag FROM t WHERE id = 1
            b: BEGIN; SELECT n, tag FROM t WHERE id = 1
            b: UPDATE t SET n = 11, tag = 'b' WHERE id = 1 AND n = 10
            a: UPDATE t SET n = 11, tag = 'c' WHERE id = 1 AND n = 10 &
            b: COMMIT
            a: COMMIT""")

    def test_version_check_that_is_tried_again(self):
        self.expect("""
            a: BEGIN; SELECT n, tag FROM t WHERE id = 1
            b: UPDATE t SET n = 11, tag = 'b' WHERE id = 1 AND n = 10
            b: UPDATE t SET n = 12, tag = 'bb' WHERE id = 1 AND n = 11
            a: UPDATE t SET n = 11, tag = 'c' WHERE id = 1 AND n = 10
            a: SELECT n, tag FROM t WHERE id = 1
            a: UPDATE t SET n = 13, tag = 'bbc' WHERE id = 1 AND n = 12; COMMIT""")

    def test_failed_guard_excuses_no_unguarded_write(self):
        self.expect("""
            a: BEGIN; SELECT n, tag FROM t WHERE id = 1
            b: UPDATE t SET n = 11, tag = 'b' WHERE id = 1 AND n = 10
            a: UPDATE t SET n = 11, tag = 'c' WHERE id = 1 AND n = 10
            a: UPDATE t SET n = 11, tag = 'c' WHERE id = 1; COMMIT""", "lost update G-single")

    def test_increments(self):
        for name in "ab":
            self.actor(name, settings={"weft.increment_locks": "on"})
        script = """
            a: BEGIN; UPDATE t SET n = n + 1 WHERE id = 1
            b: BEGIN; UPDATE t SET n = n + 1 WHERE id = 2; UPDATE t SET n = n + 1 WHERE id = 1
            a: UPDATE t SET n = n + 1 WHERE id = 2; COMMIT
            b: COMMIT"""
        self.expect(script)
        self.expect(script.replace("a: BEGIN;", "a: BEGIN; SELECT n FROM t WHERE id = 1;").replace(
            "b: BEGIN;", "b: BEGIN; SELECT n FROM t WHERE id = 2;"), "write skew G2-item")

    def test_different_columns(self):
        self.expect("""
            a: BEGIN; SELECT n FROM t WHERE id = 1
            b: UPDATE t SET tag = 'b' WHERE id = 1
            a: UPDATE t SET n = 9 WHERE id = 1; COMMIT""")

    def test_foreign_key_checks(self):
        self.admin.query("ALTER TABLE u ADD FOREIGN KEY (t_id) REFERENCES t")
        self.expect("""
            a: BEGIN; INSERT INTO u VALUES (3, 1)
            b: BEGIN; INSERT INTO u VALUES (4, 1); UPDATE t SET n = n + 1 WHERE id = 1; COMMIT
            a: UPDATE t SET n = n + 1 WHERE id = 1; COMMIT""")

    def test_write_undone_by_a_savepoint(self):
        self.expect(LOST_UPDATE.replace("BEGIN;", "BEGIN; SAVEPOINT s;")
                    + "; ROLLBACK TO s; COMMIT")

    def test_read_outlives_its_savepoint(self):
        self.expect(LOST_UPDATE.replace("BEGIN;", "BEGIN; SAVEPOINT s;").replace(
            "a: UPDATE", "a: ROLLBACK TO s; UPDATE") + "; COMMIT", "lost update G-single")

    def test_write_before_a_savepoint_stays(self):
        self.expect(LOST_UPDATE + "; SAVEPOINT s; DELETE FROM t; ROLLBACK TO s; COMMIT",
                    "lost update G-single")
