"""The views and functions that show, and stop, what other connections do."""

from support import ServerTestCase, wait_until, weft_only
from support.protocols import protocol_settings


class MonitoringTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.watcher, self.holder, self.waiter = (self.connect() for _ in range(3))
        self.watcher.query("CREATE TABLE t (id int PRIMARY KEY, n int); "
                           "INSERT INTO t SELECT g, 0 FROM generate_series(1, 20) g")

    def block(self, held, wanted):
        self.holder.query(f"BEGIN; {held}")
        self.waiter.send(f"BEGIN; {wanted}")
        self.assertEqual(self.watcher.wait_until_blocked(self.waiter), {self.holder.pid})

    def activity(self, connection, columns):
        return self.watcher.rows(
            f"SELECT {columns} FROM pg_stat_activity WHERE pid = {connection.pid}")


class Waits(MonitoringTestCase):
    def test_a_wait_for_a_table(self):
        self.block("LOCK t", "LOCK t IN SHARE MODE")
        self.assertEqual(
            self.watcher.rows("SELECT pid, mode, granted, waitstart IS NULL FROM pg_locks "
                              "WHERE relation = 't'::regclass ORDER BY granted"),
            [(str(self.waiter.pid), "ShareLock", "f", "f"),
             (str(self.holder.pid), "AccessExclusiveLock", "t", "t")])
        columns = "state, wait_event_type, wait_event"
        self.assertEqual(self.activity(self.waiter, columns), [("active", "Lock", "relation")])
        self.assertEqual(self.activity(self.holder, "state"), [("idle in transaction",)])
        with self.assertSqlState("55P03"):
            self.watcher.query("LOCK t IN ACCESS SHARE MODE NOWAIT; SELECT 1")

    def test_blocked_only_by_those_named(self):
        self.block("SELECT pg_advisory_xact_lock(5)", "SELECT pg_advisory_lock_shared(5)")
        for blocker, expected in [(self.holder, "t"), (self.watcher, "f")]:
            self.assertEqual(self.watcher.value("SELECT pg_isolation_test_session_is_blocked("
                                                f"{self.waiter.pid}, '{{{blocker.pid}}}')"),
                             expected)
        self.assertEqual(self.watcher.value("SELECT pg_try_advisory_lock(5)"), "f")
        self.assertEqual(self.watcher.value("SELECT pg_try_advisory_lock(0, 5)"), "t")
        self.holder.query("COMMIT")
        self.waiter.result()

    def test_a_wait_for_a_safe_snapshot(self):
        self.holder.query("BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET n = 1 WHERE id = 1")
        self.waiter.send("BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY DEFERRABLE; SELECT 1")
        pid = self.waiter.pid
        wait_until(lambda: self.activity(self.waiter, "wait_event") == [("SafeSnapshot",)])
        self.assertEqual(
            self.watcher.rows(f"SELECT pg_safe_snapshot_blocking_pids({pid}), "
                              f"pg_blocking_pids({pid}), "
                              f"pg_isolation_test_session_is_blocked({pid}, '{{}}')"),
            [(f"{{{self.holder.pid}}}", "{}", "t")])


class Signals(MonitoringTestCase):
    def test_cancel(self):
        self.block("LOCK t", "LOCK t")
        self.assertEqual(self.watcher.value(f"SELECT pg_cancel_backend({self.waiter.pid})"), "t")
        with self.assertSqlState("57014"):
            self.waiter.result()

    def test_terminate_frees_locks(self):
        self.block("SELECT pg_advisory_lock(1)", "SELECT pg_advisory_lock(1)")
        self.assertEqual(
            self.watcher.value(f"SELECT pg_terminate_backend({self.holder.pid}, timeout => 60000)"),
            "t")
        self.assertEqual(self.activity(self.holder, "pid"), [])
        self.waiter.result()

    def test_another_roles_connection_is_private(self):
        role = f"{self.database}_clerk"
        self.watcher.query(f"CREATE ROLE {role}; SET ROLE {role}")
        self.assertEqual(self.activity(self.holder, "query, state"),
                         [("<insufficient privilege>", None)])
        for function in ("pg_cancel_backend", "pg_terminate_backend"):
            with self.assertSqlState("42501"):
                self.watcher.query(f"SELECT {function}({self.holder.pid})")


@weft_only
class Keys(MonitoringTestCase):
    def ranges(self, query, protocol="2pl"):
        reader = self.connect({**protocol_settings(protocol), "enable_seqscan": "off"})
        reader.query(f"BEGIN; {query}")
        rows = self.watcher.rows("SELECT mode, key FROM pg_locks WHERE locktype = 'range' "
                                 f"AND pid = {reader.pid} ORDER BY key")
        reader.query("ROLLBACK")
        return rows

    def test_a_row_is_named_by_its_primary_key(self):
        self.block("DELETE FROM t WHERE id = 7", "SELECT FROM t WHERE id = 7 FOR SHARE")
        query = "SELECT mode, granted, key FROM pg_locks WHERE locktype = 'tuple' ORDER BY granted"
        self.assertEqual(self.watcher.rows(query),
                         [("ForShareLock", "f", "id = 7"), ("ForUpdateLock", "t", "id = 7")])
        self.watcher.query("CREATE ROLE clerk; SET ROLE clerk")
        self.assertEqual([key for _, _, key in self.watcher.rows(query)], [None, None])

    def test_ranges_read_back(self):
        self.watcher.query("CREATE TABLE u (a text, b bigint, d date, f float8, n numeric, "
                           "g uuid PRIMARY KEY); "
                           "CREATE INDEX ON u (a, b); CREATE INDEX ON u (d DESC); "
                           "CREATE INDEX ON u (f); CREATE INDEX ON u (n)")
        for table, condition in [
                ("t", "id = 7"), ("t", "id >= 7 AND id <= 16"), ("t", "id > -300"),
                ("t", "id < 70000"), ("u", "a = 'it''s'"), ("u", "a = 'é' AND b > 5000000000"),
                ("u", "a >= 'a' AND a < 'b'"), ("u", "d > '2024-02-29'"),
                ("u", "f > -1.5 AND f <= 2"), ("u", "a IS NULL"),
                ("u", "g = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'")]:
            with self.subTest(condition=condition):
                self.assertEqual(self.ranges(f"SELECT FROM {table} WHERE {condition}"),
                                 [("ShareLock", condition)])
        ((_, key),) = self.ranges("SELECT FROM u WHERE n = 1.5")
        self.assertRegex(key, "^n = 0x[0-9a-f]+$")

    def test_serializable_reads(self):
        self.assertEqual(self.ranges("SELECT FROM t WHERE id > 18", "ssi"),
                         [("SIReadLock", "id > 18")])

    def test_looking_beside_truncate_and_drop(self):
        look = "SELECT count(key) FROM pg_locks; SELECT FROM pg_stat_user_tables; "
        change = ("BEGIN ISOLATION LEVEL SERIALIZABLE; CREATE TABLE d (id int PRIMARY KEY); "
                  "INSERT INTO d SELECT generate_series(1, 50); COMMIT; "
                  "BEGIN ISOLATION LEVEL SERIALIZABLE; DELETE FROM d WHERE id > 9; COMMIT; "
                  "BEGIN; TRUNCATE d; COMMIT; BEGIN; DROP TABLE d; COMMIT; ")
        self.holder.query("BEGIN; UPDATE t SET n = 1 WHERE id = 3")
        self.waiter.send(change * 200)
        while not self.waiter.poll():
            self.watcher.query(look)
        self.waiter.result()
        self.assertEqual(self.watcher.rows("SELECT key FROM pg_locks WHERE key IS NOT NULL"),
                         [("id = 3",)])

    def test_looking_leaves_no_lock(self):
        self.watcher.query("BEGIN; SELECT FROM pg_locks; SELECT FROM pg_stat_user_tables")
        self.holder.query("BEGIN; LOCK t NOWAIT")
        self.assertEqual(self.watcher.rows("SELECT relname, n_live_tup FROM pg_stat_user_tables"),
                         [("t", None)])


@weft_only
class WeftSchema(MonitoringTestCase):
    def test_waits_and_transactions(self):
        self.block("SELECT FROM t", "LOCK t")
        last = self.connect(protocol_settings("ssi"))
        last.send("SELECT FROM t")
        self.watcher.wait_until_blocked(last)
        holder, waiter = str(self.holder.pid), str(self.waiter.pid)
        self.assertEqual(
            self.watcher.rows("SELECT pid, blocking_pid, reason FROM weft.waits ORDER BY pid"),
            [(waiter, holder, "held"), (str(last.pid), waiter, "queued")])
        self.assertEqual(
            self.watcher.rows("SELECT protocol, state FROM weft.transactions ORDER BY pid"),
            [("cursor_stability", "active"), ("cursor_stability", "idle"), (None, "waiting"),
             ("ssi", "waiting")])

    def test_versions(self):
        self.watcher.query("CREATE TABLE v (gone int, id int, word text); "
                           "ALTER TABLE v DROP gone; INSERT INTO v VALUES (1, 'old')")
        self.holder.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM v")
        self.watcher.query("UPDATE v SET word = 'new one'")
        self.waiter.query("BEGIN; DELETE FROM v")
        self.assertEqual(
            self.watcher.rows("SELECT depth, commit_order IS NULL, is_deletion, data "
                              "FROM weft.versions('v')"),
            [("0", "t", "t", None), ("1", "f", "f", '(1,"new one")'), ("2", "f", "f", "(1,old)")])
        self.assertEqual(self.watcher.rows("SELECT n_live_tup, n_dead_tup FROM pg_stat_user_tables "
                                           "WHERE relname = 'v'"), [("1", "1")])
        for sqlstate, argument in [("42809", "'t_pkey'"), ("42P01", "99999999")]:
            with self.assertSqlState(sqlstate):
                self.watcher.query(f"SELECT weft.versions({argument})")

    def test_outcome_keeps_its_cause_through_a_savepoint(self):
        guarded = "DO $$ BEGIN UPDATE t SET n = 2; EXCEPTION WHEN {} THEN {}; END $$"
        counts = "SELECT cause, transactions FROM weft.outcomes WHERE protocol = 'snapshot'"
        loser = self.connect(protocol_settings("snapshot"))
        for statement, sqlstate, ending, cause in [
                ("SAVEPOINT s; UPDATE t SET n = 2", "40001", "ROLLBACK", "write_conflict"),
                ("SAVEPOINT s; UPDATE t SET n = 2", "40001", "ROLLBACK TO s; ROLLBACK", "rollback"),
                (guarded.format("division_by_zero", "NULL"), "40001", "COMMIT", "write_conflict"),
                (guarded.format("OTHERS", "RAISE"), "40001", "ROLLBACK", "write_conflict"),
                (guarded.format("OTHERS", "PERFORM 1 / 0"), "22012", "ROLLBACK", "error")]:
            with self.subTest(statement=statement, ending=ending):
                before = set(self.watcher.rows(counts))
                loser.query("BEGIN; SELECT FROM t")
                self.holder.query("UPDATE t SET n = 1")
                with self.assertSqlState(sqlstate):
                    loser.query(statement)
                loser.query(ending)
                self.assertEqual([row[0] for row in set(self.watcher.rows(counts)) - before],
                                 [cause])

    def test_outcomes_outlive_their_connections(self):
        loser = self.connect(protocol_settings("snapshot"))
        loser.query("BEGIN; SELECT FROM t; ROLLBACK; SELECT FROM t")
        loser.query("BEGIN; SELECT FROM t")
        self.holder.query("UPDATE t SET n = 1")
        with self.assertSqlState("40001"):
            loser.query("UPDATE t SET n = 2")
        self.watcher.query(f"SELECT pg_terminate_backend({loser.pid}, 60000)")
        self.assertEqual(
            self.watcher.rows("SELECT outcome, cause, transactions FROM weft.outcomes "
                              "WHERE protocol = 'snapshot' ORDER BY cause"),
            [("abort", "rollback", "1"), ("abort", "write_conflict", "1"), ("commit", None, "1")])
