"""Code in the server, changes of schema, and the bounds on memory."""

from watching import LOST_UPDATE, WatchTestCase

PAUSE = "PERFORM pg_advisory_xact_lock(1)"
TAKE_ONE = (f"SELECT n INTO seen FROM t WHERE id = 1; {PAUSE}; "
            "UPDATE t SET n = seen - 1 WHERE id = 1")


class Routines(WatchTestCase):
    def race(self, call, *anomalies):
        self.expect(f"""
            b: BEGIN; SELECT pg_advisory_xact_lock(1)
            a: {call} &
            b: UPDATE t SET n = 0 WHERE id = 1; COMMIT
            a: SELECT""", *anomalies)
        if anomalies:
            self.assertEqual(self.edges("trim(from_statement)")[0], (call,))

    def test_function(self):
        self.admin.query("CREATE FUNCTION take() RETURNS void LANGUAGE plpgsql "
                         f"AS 'DECLARE seen int; BEGIN {TAKE_ONE}; END'")
        self.race("SELECT take()", "lost update G-single")

    def test_trigger(self):
        self.admin.query("CREATE FUNCTION take() RETURNS trigger LANGUAGE plpgsql "
                         f"AS 'DECLARE seen int; BEGIN {TAKE_ONE}; RETURN NULL; END';"
                         "CREATE TRIGGER take AFTER INSERT ON u FOR EACH ROW "
                         "EXECUTE FUNCTION take()")
        self.race("INSERT INTO u VALUES (3)", "lost update G-single")

    def test_procedure_after_its_commit(self):
        self.admin.query("CREATE PROCEDURE take() LANGUAGE plpgsql AS 'DECLARE seen int; r record; "
                         f"BEGIN FOR r IN SELECT FROM u WHERE id < 2 LOOP COMMIT; {TAKE_ONE}; "
                         "COMMIT; END LOOP; END'")
        self.race("CALL take()", "lost update G-single")

    def test_write_undone_by_a_handler(self):
        self.race(f"DO 'DECLARE seen int; BEGIN {TAKE_ONE}; PERFORM 1 / 0; "
                  "EXCEPTION WHEN division_by_zero THEN END'")

    def test_dynamic_sql_through_a_view(self):
        self.admin.query("CREATE VIEW v AS SELECT id, n FROM t")
        self.race("DO $$DECLARE seen int; BEGIN EXECUTE 'SELECT n FROM v WHERE id = $1' INTO seen "
                  f"USING 1; {PAUSE}; EXECUTE 'UPDATE v SET n = $1 WHERE id = 1' USING seen; END$$",
                  "lost update G-single")

    def test_deferred_trigger(self):
        self.admin.query("CREATE FUNCTION take_late() RETURNS trigger LANGUAGE plpgsql "
                         f"AS 'DECLARE seen int; BEGIN {TAKE_ONE}; RETURN NULL; END';"
                         "CREATE CONSTRAINT TRIGGER take AFTER INSERT ON u INITIALLY DEFERRED "
                         "FOR EACH ROW EXECUTE FUNCTION take_late()")
        self.race("INSERT INTO u VALUES (3)", "lost update G-single")

    def test_column_that_only_a_trigger_assigns(self):
        setup = """CREATE OR REPLACE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql
                     AS 'BEGIN NEW.tag := ''touched''; RETURN NEW; END';
                   CREATE TRIGGER touch BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION touch()"""
        write = ["UPDATE t SET n = 0 WHERE id = 1"]
        self.check_read("SELECT tag FROM t WHERE id = 1", write, setup=setup)
        self.check_read("SELECT rank FROM t WHERE id = 1", unchanged_by=write, setup=setup)

    def test_counter_kept_by_a_trigger(self):
        self.admin.query("CREATE FUNCTION tally() RETURNS trigger LANGUAGE plpgsql "
                         f"AS 'BEGIN {PAUSE}; UPDATE t SET n = n + 1 WHERE id = 1; "
                         "RETURN NEW; END'; CREATE TRIGGER tally BEFORE INSERT ON u FOR EACH ROW "
                         "EXECUTE FUNCTION tally()")
        self.race("INSERT INTO u VALUES (3)")

    def test_commit_parts_the_read_from_the_write(self):
        self.race(f"DO 'DECLARE seen int; BEGIN {TAKE_ONE.replace(';', '; COMMIT;', 1)}; END'")

    def test_exception_undoes_the_write(self):
        self.race(f"DO 'DECLARE seen int; BEGIN {TAKE_ONE}; PERFORM 1 / 0; "
                  "EXCEPTION WHEN division_by_zero THEN END'")

    def test_variable_in_a_filter(self):
        self.check_read("DO $$DECLARE wanted text := 'q'; BEGIN PERFORM FROM t WHERE tag = wanted; "
                        "wanted := 'z'; END$$", ["INSERT INTO t VALUES (5, 0, 'q')"],
                        ["INSERT INTO t VALUES (5, 0, 'z')"])

    def test_held_cursor(self):
        self.expect("""
            a: BEGIN; DECLARE c CURSOR WITH HOLD FOR SELECT n FROM t; FETCH c; COMMIT
            b: UPDATE t SET n = 0
            a: BEGIN; FETCH ALL c; UPDATE t SET n = n + 1; COMMIT""")


class Schema(WatchTestCase):
    def test_history_outlives_any_change(self):
        """The cycle's first edge is in a table that is then changed."""
        for change in ("DROP TABLE t", "TRUNCATE t", "ALTER TABLE t DROP tag",
                       "ALTER TABLE t ALTER id TYPE text", "DROP INDEX t_rank_idx",
                       "ALTER TABLE t ADD extra int DEFAULT 1", "ALTER TABLE t RENAME TO v"):
            with self.subTest(change):
                self.setUp()
                self.expect(f"""
                    a: BEGIN; SELECT n FROM flag
                    b: SELECT n FROM t WHERE rank > 0 AND tag = 'a'; UPDATE flag SET n = 1
                    c: UPDATE t SET n = 0 WHERE id = 1; DELETE FROM u
                    d: {change}
                    a: SELECT FROM u; COMMIT""", "read-only anomaly G2-item")

    def test_predicate_outlives_its_types(self):
        self.admin.query("CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN size AS int;"
                         "ALTER TABLE t ADD mood mood, ADD size size")
        for change in ("ALTER TYPE mood ADD VALUE 'mad'", "DROP TYPE mood, size CASCADE"):
            self.expect(f"""
                a: BEGIN; SELECT FROM flag
                b: SELECT FROM t WHERE mood > 'sad' OR size = 1; UPDATE u SET t_id = t_id + 1
                b: {change}
                b: UPDATE t SET n = n + 1
                a: COMMIT""")

    def test_own_changes_of_schema(self):
        self.expect(LOST_UPDATE + "; CREATE INDEX ON t (n); CREATE TEMP TABLE w ON COMMIT DROP AS "
                    "TABLE t; UPDATE w SET n = 0; UPDATE u SET t_id = 0; TRUNCATE u; "
                    "INSERT INTO u VALUES (1); DROP TABLE u; COMMIT", "lost update G-single")

    def test_truncated_table_starts_afresh(self):
        self.expect("""
            a: BEGIN; SELECT n FROM flag
            b: UPDATE flag SET n = 1; UPDATE t SET n = 0 WHERE id = 1
            c: TRUNCATE t; INSERT INTO t VALUES (1, 1)
            a: SELECT FROM u; COMMIT""")


class Bounds(WatchTestCase):
    def repeat(self, sql, times):
        self.actor("c").query(f"DO 'BEGIN FOR i IN 1..{times} LOOP {sql}; COMMIT; END LOOP; END'")

    def test_nothing_is_kept_at_rest(self):
        self.play(LOST_UPDATE)
        self.assertEqual(self.status("transactions_kept"), 1)
        self.play("a: COMMIT")
        self.assertEqual(self.status("transactions_kept"), 0)

    def test_readers_push_nothing_out(self):
        self.play(LOST_UPDATE)
        self.repeat("PERFORM n FROM t WHERE id = 2", 5000)
        self.expect("a: COMMIT", "lost update G-single")
        self.assertEqual(self.status("transactions_dropped"), 0)

    def test_forgotten_transaction(self):
        self.play("forgotten: BEGIN; SELECT n FROM flag")
        self.repeat("INSERT INTO u VALUES (i + 2)", 5000)
        self.assertEqual(self.status("transactions_kept + transactions_dropped"), 5000)
        self.assertLess(self.status("transactions_kept"), 5000)
        self.assertEqual(self.server.log().count("has had to drop history"), 1)
        self.expect(LOST_UPDATE + "; COMMIT", "lost update G-single")

    def test_huge_transaction(self):
        self.play("c: INSERT INTO t SELECT i, 0, repeat('x', 1 << 20) "
                  "FROM generate_series(5, 44) i")
        self.assertEqual(self.status("transactions_dropped"), 1)
        self.assertIn("has had to drop history", self.server.log())
        self.expect(LOST_UPDATE + "; COMMIT", "lost update G-single")

    def test_large_constants_count(self):
        self.play("c: " + "SELECT FROM t WHERE tag > repeat('x', 1 << 20);" * 40)
        self.assertEqual(self.status("transactions_dropped"), 1)

    def test_oldest_reports_give_way(self):
        padding = "; SELECT '" + "x" * 4000 + "'"
        script = LOST_UPDATE.replace("BEGIN", "BEGIN" + padding * 32).replace(
            "b: UPDATE t SET n = 9", f"b: SELECT{padding * 32}; UPDATE t SET n = 8") + "; COMMIT"
        for _ in range(150):
            self.play(script)
        self.assertGreater(self.status("anomalies_dropped"), 0)
        self.assertEqual(self.status("anomalies_dropped") + len(self.found()), 150)
        self.assertEqual(self.admin.value("SELECT max(id) FROM weft.anomalies"), "150")
