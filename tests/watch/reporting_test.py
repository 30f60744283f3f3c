"""Who is told of an anomaly, and what."""

from watching import LOST_UPDATE, WatchTestCase

VIEWS = ("anomalies", "anomaly_edges", "anomaly_statements")


class Modes(WatchTestCase):
    def test_log(self):
        self.play(LOST_UPDATE + "; COMMIT")
        self.assertRegex(self.server.log(), r"anomaly: lost update \(G-single\): .*id = 1")
        self.assertEqual(self.actor("a").notices, [])

    def test_warn(self):
        self.actor("a", settings={"weft.watch": "warn"})
        self.expect(LOST_UPDATE + "; COMMIT", "lost update G-single")
        (notice,) = self.actor("a").notices
        self.assertEqual((notice["S"], notice["M"]), ("WARNING", "anomaly: lost update"))
        self.assertIn('id = 1 of "t"', notice["D"])
        self.assertIn("FOR UPDATE", notice["H"])

    def test_error(self):
        self.play(LOST_UPDATE.replace("BEGIN;", "BEGIN; SET LOCAL weft.watch = error;")
                  + "; INSERT INTO t VALUES (5)")
        with self.assertSqlState("40001") as caught:
            self.actor("a").query("COMMIT")
        self.assertIn("Lost update (G-single)", caught.exception.detail)
        self.assertEqual(self.actor("a").rows("SELECT FROM t WHERE id = 5"), [])
        self.assertEqual(self.admin.rows("SELECT was_refused FROM weft.anomalies"), [("t",)])
        self.assertEqual(self.admin.rows("SELECT statement FROM weft.anomaly_statements "
                                         "ORDER BY step DESC LIMIT 1"), [("COMMIT",)])

    def test_error_leaves_a_serializable_protocol_to_refuse(self):
        for name in "ab":
            self.actor(name, "ssi", {"weft.watch": "error"})
        self.play("""
            a: BEGIN; SELECT sum(n) FROM t; UPDATE t SET n = 0 WHERE id = 1
            b: SELECT sum(n) FROM t; UPDATE t SET n = 0 WHERE id = 2""")
        with self.assertSqlState("40001"):
            self.actor("a").query("COMMIT")
        self.assertEqual(self.found(), [])

    def test_set_local_in_both(self):
        for name in "ab":
            self.actor(name, settings={"weft.watch": "off"})
        self.expect(LOST_UPDATE.replace("BEGIN;", "BEGIN; SET LOCAL weft.watch = warn;").replace(
            "b: ", "b: SET LOCAL weft.watch = log; ") + "; COMMIT", "lost update G-single")
        self.assertEqual(len(self.actor("a").notices), 1)


class Views(WatchTestCase):
    def counts(self, connection):
        return [int(connection.value(f"SELECT count(*) FROM weft.{view}")) for view in VIEWS]

    def play_as(self, first, second, setup="GRANT ALL ON t TO PUBLIC", script=LOST_UPDATE):
        self.admin.query(f"CREATE USER ann; CREATE USER bob; {setup}")
        self.actor("a", settings={"weft.watch": "warn"}, user=first)
        self.actor("b", user=second)
        self.expect(script + "; COMMIT", "lost update G-single")

    def test_statements(self):
        self.play("a: BEGIN")
        self.actor("a").execute("SELECT n FROM t WHERE id = $1 OR tag = $2", ["1", None])
        for n in (7, 8):
            self.play(f"b: UPDATE t SET n = {n} WHERE id = {9 - n} /* file='b.py' */")
        self.play("a: UPDATE t SET n = 9 WHERE id = 1\na: COMMIT")
        self.assertEqual(
            self.admin.rows("SELECT application, statement, parameters "
                            "FROM weft.anomaly_statements ORDER BY step"),
            [("a", "SELECT n FROM t WHERE id = $1 OR tag = $2", "{1,NULL}"),
             ("b", "UPDATE t SET n = 8 WHERE id = 1 /* file='b.py' */", "{}"),
             ("b", "COMMIT", "{}"), ("a", "UPDATE t SET n = 9 WHERE id = 1", "{}"),
             ("a", "COMMIT", "{}")])

    def test_long_transaction_keeps_the_statements_of_its_edges(self):
        self.play(LOST_UPDATE.replace("BEGIN;", "BEGIN;" + "SELECT 1;" * 100) + "; COMMIT")
        self.assertEqual(self.edges("from_statement")[0], ("SELECT n FROM t WHERE id = 1",))
        self.assertLess(self.counts(self.admin)[2], 50)

    def test_role_sees_its_own(self):
        self.play_as("ann", "ann")
        self.assertEqual(self.counts(self.actor("a")), [1, 2, 5])
        self.assertEqual(self.counts(self.actor("c", user="bob")), [0, 0, 0])

    def test_two_roles_need_a_monitor(self):
        self.play_as("ann", "bob")
        self.assertEqual(self.counts(self.actor("a")), [0, 0, 0])
        self.admin.query("GRANT pg_read_all_stats TO ann")
        self.assertEqual(self.counts(self.actor("a")), [1, 2, 5])

    def check_key_is_hidden(self):
        self.assertNotIn("id = ", self.actor("a").notices[0]["D"])
        self.assertEqual(self.counts(self.actor("a")), [0, 0, 0])

    def test_keys_under_row_security(self):
        self.play_as("ann", "ann", "GRANT ALL ON t TO ann; CREATE POLICY p ON t USING (tag = 'a');"
                                   "ALTER TABLE t ENABLE ROW LEVEL SECURITY")
        self.check_key_is_hidden()

    def test_keys_behind_a_view(self):
        self.play_as("ann", "ann", "CREATE VIEW v AS TABLE t; GRANT ALL ON v TO ann",
                     LOST_UPDATE.replace(" t ", " v "))
        self.check_key_is_hidden()

    def test_clear(self):
        self.play_as("ann", "ann")
        with self.assertSqlState("42501"):
            self.actor("a").query("SELECT weft.clear_anomalies()")
        self.assertEqual(self.admin.value("SELECT weft.clear_anomalies()"), "1")
        self.assertEqual(self.counts(self.admin), [0, 0, 0])
        self.expect(LOST_UPDATE.replace("9", "8") + "; COMMIT", "lost update G-single")
