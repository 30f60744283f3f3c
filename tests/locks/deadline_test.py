"""Deadlines order the lock queues, and a missed one warns, aborts or has preempted."""

from scene import LockTestCase, read, touch
from support import wait_until, weft_only


def due(time, kind="soft"):
    return {"weft.deadline": time, "weft.deadline_kind": kind}


@weft_only
class Deadlines(LockTestCase):
    def aborts(self, cause):
        return self.observer.value(
            f"SELECT sum(transactions) FROM weft.outcomes WHERE cause = '{cause}'")

    def test_the_earliest_is_served_first(self):
        for sql in (touch(1), "LOCK TABLE t IN EXCLUSIVE MODE", "SELECT pg_advisory_xact_lock(1)"):
            with self.subTest(sql):
                holder = self.begin(sql=sql)
                waiters = {time: self.begin(settings=due(time)) for time in ("0", "3h", "1h", "2h")}
                for waiter in waiters.values():
                    self.blocks(waiter, sql)
                for time in ("1h", "2h", "3h", "0"):
                    holder.query("COMMIT")
                    holder = waiters.pop(time)
                    holder.result()
                    self.assertTrue(all(map(self.is_blocked, waiters.values())))
                holder.query("COMMIT")

    def test_a_soft_miss_warns_and_commits(self):
        for time, warnings in (("1h", []), ("1ms", ["transaction missed its deadline"])):
            late = self.begin(sql=touch(1), settings=due(time))
            wait_until(lambda: late.value("SELECT clock_timestamp() > now() + '2ms'") == "t")
            self.assertEqual(late.query("COMMIT").tag, "COMMIT")
            self.assertEqual([notice["M"] for notice in late.notices], warnings)
        self.assertEqual(self.observer.value(read(1)), "2")

    def test_a_firm_miss_aborts_an_idle_transaction(self):
        late, waiter = self.begin(sql=f"{touch(1)}; SAVEPOINT s"), self.begin()
        self.blocks(waiter, touch(1), late)
        late.send("SET weft.deadline_kind = firm; SET weft.deadline = '20ms'")
        told = self.outcome(late)  # At once, if it has passed by then.
        waiter.result()
        if told == "ok":
            self.fails(late, "57014", "SELECT 1")
        self.assertEqual(late.query("COMMIT").tag, "ROLLBACK")
        self.assertEqual(self.aborts("missed_deadline"), "1")
        self.assertEqual(late.value("SHOW weft.deadline"), "0")

    def test_a_firm_miss_ends_a_wait_or_a_statement(self):
        self.begin(sql=touch(1))
        late = self.connect()
        for sql in (touch(1), "SELECT pg_sleep(3600)", "DO 'BEGIN LOOP END LOOP; END'",
                    """DO 'BEGIN PERFORM pg_sleep(3600);
                           EXCEPTION WHEN query_canceled THEN NULL; END'"""):
            error = self.fails(late, "57014", f"""{touch(3)}; SET LOCAL weft.deadline_kind = firm;
                                                  SET LOCAL weft.deadline = '20ms'; {sql}""")
            self.assertIn("missed deadline", error.message)
            self.assertEqual(late.value(read(3)), "0")

    def test_a_hard_one_preempts_later_ones(self):
        for protocol, sql, time in (("statement_snapshot", touch(1), "0"), ("2pl", read(1), "2h"),
                                    ("2pl", "SELECT FROM t WHERE id = 2", "2h")):
            with self.subTest(sql):
                holder = self.begin(protocol, sql, due(time))
                urgent = self.begin(settings=due("1h", "hard"))
                urgent.query(f"{touch(1)}; INSERT INTO t VALUES (2, 0); ROLLBACK")
                self.assertIn("preempted", self.fails(holder, "40001", "COMMIT").message)
        self.assertEqual(self.aborts("preempted"), "3")

    def test_who_does_not_preempt(self):
        holder = self.begin(sql=touch(1), settings=due("2h"))
        for settings in (due("3h", "hard"), due("0", "hard"), due("1h", "firm"), due("1h")):
            self.blocks(self.begin(settings=settings), touch(1))
        self.assertEqual(holder.query("COMMIT").tag, "COMMIT")
