"""Who is aborted under each deadlock policy and victim rule."""

from scene import LockTestCase, read, touch
from support import wait_until, weft_only

EAGER, PATIENT = {"deadlock_timeout": "10ms"}, {"deadlock_timeout": "1h"}
SLOW = {"deadlock_timeout": "300ms"}  # Time for a waiter that was woken to reach its next lock.


def policy(name, **more):
    return {"weft.deadlock_policy": name, **PATIENT, **more}


@weft_only
class Policies(LockTestCase):
    def causes(self):
        return self.observer.rows("SELECT cause FROM weft.outcomes WHERE outcome = 'abort'")

    def pair(self, name):
        return [self.begin(sql=touch(key), settings=policy(name)) for key in (1, 3)]

    def test_wait_die(self):
        older, younger = self.pair("wait_die")
        self.blocks(older, touch(3), younger)
        self.assertIn("wait_die", self.fails(younger, "40P01", touch(1)).detail)
        older.result()
        self.assertEqual(self.causes(), [("wait_die",)])

    def test_wound_wait(self):
        older, younger = self.pair("wound_wait")
        self.blocks(younger, touch(1), older)
        older.query(touch(3))
        self.fails(younger, "40P01")
        self.assertEqual(self.causes(), [("wound_wait",)])

    def test_no_wait(self):
        older, _ = self.pair("no_wait")
        self.fails(older, "40P01", touch(3))
        self.assertEqual(self.causes(), [("no_wait",)])

    def test_timeout(self):
        self.begin(sql=touch(1))
        self.fails(self.begin(settings=policy("timeout", **EAGER)), "40P01", touch(1))
        self.assertEqual(self.causes(), [("timeout",)])

    def test_every_kind_of_wait_obeys_the_policy(self):
        for held, wanted in (("LOCK t", read(1)), (read(15), "INSERT INTO t VALUES (15, 0)"),
                             ("INSERT INTO t VALUES (2, 0)",) * 2,
                             ("SELECT pg_advisory_xact_lock(1)",) * 2):
            with self.subTest(wanted):
                older = self.begin(settings=policy("wound_wait"))
                holder = self.begin("2pl", held)
                for name in "wait_die", "no_wait":
                    self.fails(self.begin(settings=policy(name)), "40P01", wanted)
                older.query(f"{wanted}; ROLLBACK")
                self.fails(holder, "40P01", "COMMIT")

    def test_mixed_policies_fall_back_on_the_detector(self):
        older = self.begin(sql=touch(1), settings=policy("wait_die"))
        younger = self.begin(sql=touch(3), settings=policy("wound_wait", **EAGER))
        self.blocks(older, touch(3), younger)
        self.assertEqual(self.fails(younger, "40P01", touch(1)).message, "deadlock detected")
        older.result()

    def check_retry_keeps_its_age(self, attempt):
        oldest, victim = self.pair("wait_die")
        self.fails(victim, "40P01", attempt)
        victim.query("ROLLBACK")
        newcomer = self.begin(sql=touch(5))
        self.blocks(victim, f"BEGIN; {touch(5)}", newcomer)
        newcomer.query("COMMIT")
        victim.result()
        victim.query("COMMIT")
        oldest.query("COMMIT")
        self.begin(sql=touch(5))
        self.fails(victim, "40P01", touch(5))

    def test_retry_keeps_its_age_until_it_commits(self):
        self.check_retry_keeps_its_age(touch(1))

    def test_retry_keeps_its_age_after_a_savepoint(self):
        self.check_retry_keeps_its_age(f"SAVEPOINT s; {touch(1)}")

    def test_wounded_while_idle_keeps_its_age(self):
        older, younger = self.pair("wound_wait")
        first_id = younger.value("SELECT txid_current()")
        older.query(f"{touch(3)}; COMMIT")
        self.fails(younger, "40P01", read(1))
        younger.query("ROLLBACK")
        younger.query("BEGIN")
        self.assertEqual(younger.value(f"""SELECT first_attempt_id FROM weft.transactions
                                           WHERE pid = {younger.pid}"""), first_id)


@weft_only
class Victims(LockTestCase):
    def victim(self, rule, work=("", "", ""), clients=None):
        """Three wait in a ring, which the oldest closes and finds. Gives the victim's place."""
        keys = 1, 3, 5
        clients = clients or [self.connect() for _ in keys]
        for client, key, sql in zip(clients, keys, work):
            client.query(f"""BEGIN; SET LOCAL weft.deadlock_victim = {rule};
                             SET LOCAL deadlock_timeout = '1h'; {touch(key)}; {sql}""")
        self.blocks(clients[1], f"{touch(5)}; COMMIT")
        self.blocks(clients[2], f"{touch(1)}; COMMIT")
        clients[0].send(f"SET LOCAL deadlock_timeout = 1; {touch(3)}; COMMIT")
        outcomes = [self.outcome(client) for client in clients]
        self.assertEqual(sorted(outcomes), ["40P01", "ok", "ok"])
        place = outcomes.index("40P01")
        clients[place].query("ROLLBACK")
        return place

    def test_detector(self):
        self.assertEqual(self.victim("detector"), 0)

    def test_youngest(self):
        self.assertEqual(self.victim("youngest"), 2)

    def test_fewest_locks_and_least_work(self):
        work = (f"{touch(7)}; {touch(10)}", f"{touch(3)}; {touch(3)}",
                "SELECT * FROM t WHERE id > 10 FOR UPDATE")
        self.assertEqual(self.victim("fewest_locks", work), 1)
        self.assertEqual(self.victim("least_work", work), 2)

    def test_lowest_priority_is_spared_in_the_end(self):
        clients = [self.connect({"weft.priority": priority}) for priority in "519"]
        places = [self.victim("lowest_priority", clients=clients) for _ in range(4)]
        self.assertEqual(places, [1, 1, 1, 0])

    def test_table_is_locked_again_after_partial_rollback(self):
        self.observer.query("""CREATE TABLE u (id int PRIMARY KEY, n int);
                               INSERT INTO u VALUES (1, 0)""")
        writer = self.begin(sql="UPDATE u SET n = 1",
                            settings={**EAGER, "weft.deadlock_victim": "youngest"})
        reader = self.begin("2pl", settings={**PATIENT, "weft.deadlock_rollback": "partial"})
        self.blocks(reader, "SELECT (SELECT sum(n) FROM t), (SELECT n FROM u WHERE id = 1)", writer)
        writer.query(f"{touch(1)}; COMMIT")
        self.assertEqual(reader.result().rows, [("1", "1")])
        self.check_waits([touch(30)])


@weft_only
class RowQueues(LockTestCase):
    server_settings = {"log_lock_waits": "on"}

    def wait_for_search(self, client):
        """Until the client has looked for a deadlock and found none."""
        wait_until(lambda: f"process {client.pid} still waiting" in self.server.log())

    def test_waiter_searches_again_when_the_row_changes_hands(self):
        holder = self.begin(sql=f"{read(1)} FOR UPDATE")
        heir, last = self.begin(settings=PATIENT), self.begin(sql=touch(3), settings=SLOW)
        self.blocks(heir, "SELECT * FROM t WHERE id IN (1, 3) ORDER BY id FOR UPDATE", holder)
        self.blocks(last, f"{read(1)} FOR UPDATE")
        self.wait_for_search(last)
        holder.query("COMMIT")
        self.fails(last, "40P01")
        self.assertEqual(len(heir.result().rows), 2)

    def test_sharers_are_waited_for_one_at_a_time(self):
        first, second = (self.begin(sql=f"{read(1)} FOR KEY SHARE", settings=EAGER) for _ in "12")
        deleter = self.begin(sql=touch(3), settings=EAGER)
        self.blocks(deleter, "DELETE FROM t WHERE id = 1", first)
        self.blocks(second, touch(3), deleter)
        self.wait_for_search(deleter)
        self.wait_for_search(second)
        first.query("COMMIT")
        self.assertIn(f"blocked by process {second.pid}", self.fails(deleter, "40P01").detail)
        second.result()
