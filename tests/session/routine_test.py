"""Routines as a session meets them: parameters of CALL, cancels, waits and every protocol."""

import random
import re
from pathlib import Path

from support import ServerTestCase, SqlError, wait_until, weft_only
from support.protocols import FOR_ANY_SQL, available, protocol_settings
SEED, DAMAGED_BODIES = 1, 1000


class RoutineTest(ServerTestCase):
    def test_call_takes_parameters_and_may_commit(self):
        connection, other = self.connect(), self.connect()
        connection.query("""CREATE TABLE t (n int);
            CREATE PROCEDURE keep(n int, INOUT divisor int) LANGUAGE plpgsql AS $$
            BEGIN INSERT INTO t VALUES (n); COMMIT; divisor := n / divisor; END $$""")
        self.assertEqual(connection.execute("CALL keep($1, $2)", ["6", "2"]).rows, [("3",)])
        with self.assertSqlState("22012"):
            connection.execute("CALL keep($1, $2)", ["7", "0"])
        self.assertEqual(other.value("SELECT sum(n) FROM t"), "13")

    def test_an_endless_loop_is_cancelled(self):
        connection = self.connect()
        connection.send("""DO $$ BEGIN LOOP
            BEGIN PERFORM 1 / 0; EXCEPTION WHEN OTHERS THEN NULL; END; END LOOP; END $$""")
        wait_until(lambda: connection.cancel() or connection.poll())
        with self.assertSqlState("57014"):
            connection.result()

    def test_a_handler_frees_the_locks_of_its_block(self):
        holder, runner, waiter = self.connect(), self.connect(), self.connect()
        holder.query("CREATE TABLE t AS SELECT 1 AS n; SELECT pg_advisory_lock(1)")
        runner.query("BEGIN")
        runner.send("""DO $$ BEGIN
            UPDATE t SET n = 2; PERFORM pg_advisory_xact_lock(1); RAISE 'undo';
            EXCEPTION WHEN raise_exception THEN NULL; END $$""")
        holder.wait_until_blocked(runner)
        waiter.send("UPDATE t SET n = n + 10 RETURNING n")
        holder.wait_until_blocked(waiter)
        holder.query("SELECT pg_advisory_unlock(1)")
        self.assertEqual(waiter.result().rows, [("11",)])

    def test_handlers_and_commits_under_every_protocol(self):
        self.connect().query("""CREATE TABLE t (id int PRIMARY KEY, n int);
            CREATE PROCEDURE count_up() LANGUAGE plpgsql AS $$
            DECLARE r record;
            BEGIN
              DELETE FROM t;
              FOR r IN SELECT i % 2 AS id FROM generate_series(1, 5) i LOOP
                BEGIN INSERT INTO t VALUES (r.id, 1);
                EXCEPTION WHEN unique_violation THEN UPDATE t SET n = n + 1 WHERE id = r.id; END;
                COMMIT;
              END LOOP;
            END $$""")
        for protocol in available(FOR_ANY_SQL):
            with self.subTest(protocol):
                connection = self.connect(protocol_settings(protocol))
                connection.query("CALL count_up()")
                self.assertEqual(connection.rows("TABLE t ORDER BY id"), [("0", "2"), ("1", "3")])

    @weft_only
    def test_damaged_bodies_only_raise_errors(self):
        scripts = sorted((Path(__file__).parents[2] / "regress/sql").glob("plpgsql_*.sql"))
        bodies = [re.findall(r"'[^']*'|\w+|[:.<>=|]+|\S", body) for script in scripts
                  for body in re.findall(r"DO \$\$(.*?)\$\$", script.read_text(), re.DOTALL)]
        chance, outcomes = random.Random(SEED), set()
        connection = self.connect({"statement_timeout": "20ms"})
        for _ in range(DAMAGED_BODIES):
            words = list(chance.choice(bodies))
            place = chance.randrange(len(words))
            words[place:place + chance.randrange(3)] = chance.sample(words, chance.randrange(2))
            try:
                connection.query(f"DO $$ {' '.join(words)} $$")
            except SqlError as error:
                outcomes.add(error.sqlstate)
        self.assertIn("42601", outcomes)
        self.assertNotIn("XX000", outcomes)

    @weft_only
    def test_no_handler_catches_a_wound(self):
        settings = {"weft.deadlock_policy": "wound_wait"}
        older, younger = self.connect(settings), self.connect(settings)
        older.query("CREATE TABLE t AS SELECT 1 AS n")
        older.query("BEGIN; SELECT pg_advisory_xact_lock(1)")
        younger.send("""DO $$ BEGIN
            UPDATE t SET n = 2;
            BEGIN PERFORM pg_advisory_xact_lock(1); EXCEPTION WHEN OTHERS THEN NULL; END; END $$""")
        older.wait_until_blocked(younger)
        self.assertEqual(older.value("UPDATE t SET n = n + 10 RETURNING n"), "11")
        with self.assertSqlState("40P01"):
            younger.result()
