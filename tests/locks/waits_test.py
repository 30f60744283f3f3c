"""How a wait ends other than by a grant, what it logs, and waits that follow a row's versions."""

from scene import LockTestCase, read, touch
from support import wait_until, weft_only

KINDS_OF_WAIT = (
    (touch(1), touch(1)),
    ("LOCK t IN SHARE MODE", touch(1)),
    (read(15), "INSERT INTO t VALUES (15, 0)"),
    ("INSERT INTO t VALUES (2, 0)", "INSERT INTO t VALUES (2, 0)"),
    ("SELECT pg_advisory_xact_lock(1)", "SELECT pg_advisory_lock(1)"),
)


@weft_only
class EveryKindOfWait(LockTestCase):
    def waits(self):
        for held, wanted in KINDS_OF_WAIT:
            holder = self.begin("2pl", held)
            yield holder, wanted
            holder.query("ROLLBACK")

    def test_disconnect_frees_the_waiters_locks(self):
        for holder, wanted in self.waits():
            waiter = self.begin(sql="SELECT pg_advisory_lock(2)")
            self.blocks(waiter, wanted, holder)
            waiter.close()
            wait_until(lambda: self.observer.value(
                f"SELECT count(*) FROM pg_locks WHERE pid = {waiter.pid}") == "0")
            self.assertEqual(self.observer.rows("SELECT * FROM weft.waits"), [])

    def test_timeouts(self):
        for _, wanted in self.waits():
            for setting, sqlstate in (("lock_timeout", "55P03"), ("statement_timeout", "57014"),
                                      ("transaction_timeout", "25P04")):
                self.fails(self.connect(), sqlstate, f"SET {setting} = 30; {wanted}")

    def test_views_show_it(self):
        for holder, wanted in self.waits():
            waiter = self.begin()
            self.blocks(waiter, wanted, holder)
            self.assertEqual(self.observer.rows("""
                SELECT pid, blocking_pid, reason, t.state, wait_event_type
                FROM weft.waits JOIN weft.transactions t USING (pid)
                JOIN pg_stat_activity USING (pid)"""),
                             [(str(waiter.pid), str(holder.pid), "held", "waiting", "Lock")])
            ungranted = self.observer.rows("SELECT DISTINCT pid FROM pg_locks WHERE NOT granted")
            self.assertEqual(ungranted, [(str(waiter.pid),)])
            self.observer.query(f"SELECT pg_terminate_backend({waiter.pid})")
            self.fails(waiter, "57P01")
            wait_until(lambda: not self.observer.rows("SELECT * FROM weft.waits"))

    def test_long_wait_is_logged_and_not_aborted(self):
        for held, wanted in KINDS_OF_WAIT:
            holder = self.begin("2pl", held)
            waiter = self.begin(settings={"log_lock_waits": "on", "deadlock_timeout": "1ms"})
            waiter.send(f"{wanted}; ROLLBACK")
            wait_until(lambda: f"process {waiter.pid} still waiting for" in self.server.log())
            holder.query("ROLLBACK")
            waiter.result()
            self.assertIn(f"process {waiter.pid} acquired", self.server.log())


class AsInPostgresql(LockTestCase):
    def test_lock_timeout_runs_on_across_the_others_rollbacks(self):
        holder = self.begin(sql="INSERT INTO t VALUES (2, 0); SAVEPOINT s")
        waiter = self.connect({"lock_timeout": "200ms"})
        waiter.send("INSERT INTO t VALUES (2, 0)")
        wait_until(lambda: holder.query("ROLLBACK TO s") and waiter.poll())
        self.fails(waiter, "55P03")

    def test_key_share_nowait_waits_once_it_has_passed_an_update(self):
        writer = self.begin(sql=f"{touch(1)}; UPDATE t SET id = 2 WHERE id = 1")
        sharer = self.begin()
        self.blocks(sharer, f"{read(1)} FOR KEY SHARE NOWAIT", writer)
        writer.query("COMMIT")
        self.assertEqual(sharer.result().rows, [])

    def test_doomed_delete_waits_for_an_earlier_key_sharer(self):
        deleter, sharer = self.begin("snapshot"), self.begin(sql=f"{read(1)} FOR KEY SHARE")
        self.passes(self.connect(), touch(1))
        self.blocks(deleter, "DELETE FROM t WHERE id = 1", sharer)
        sharer.query("COMMIT")
        self.fails(deleter, "40001")
