"""kill -9 at random moments. ROUNDS says how often, and SEED repeats the choices.

Each worker takes numbered steps, and what its objects hold is a function of how many it has taken.
After a crash that must be the number that were acknowledged, or one more.
"""

import os
import random
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from directory import HUNG_UP, DirectoryTestCase, seeded_random
from support import WEFTD

ROUNDS = int(os.environ.get("ROUNDS", 8))
SETTINGS = {"weft.checkpoint_log_size": "1kB"}


class Worker:
    def __init__(self, name):
        self.name, self.steps = name, 0

    def set_up(self, connection):
        pass

    def run(self, server):
        try:
            with server.connect() as connection:
                while True:
                    self.take_step(connection, self.steps + 1)
                    self.steps += 1
        except HUNG_UP:
            pass

    def verify(self, test, connection):
        found = self.observe(connection)
        if found != self.expect(self.steps):
            self.steps += 1
        test.assertEqual(found, self.expect(self.steps), f"{self.name} at step {self.steps}")


class Rows(Worker):
    """Slides a window of rows along, in a table that it shares, and adds to a shared total."""

    WINDOW = 20

    def take_step(self, connection, step):
        mine = f"owner = '{self.name}'"
        connection.query(f"""BEGIN;
            INSERT INTO ledger VALUES ('{self.name}', {step}, 0, repeat('x', {step % 700}));
            SAVEPOINT s; DELETE FROM ledger WHERE {mine}; ROLLBACK TO s;
            DELETE FROM ledger WHERE {mine} AND step = {step - self.WINDOW};
            UPDATE ledger SET age = age + 1 WHERE {mine};
            UPDATE total SET steps = steps + 1""")
        connection.query("COMMIT")

    def observe(self, connection):
        select = f"SELECT step, age, length(padding) FROM ledger WHERE owner = '{self.name}'"
        ways = (" AND step > 0 ORDER BY step", " AND age > 0 ORDER BY age DESC",
                " OR random() < 0 ORDER BY step + 0")  # By each index, and by none.
        return [connection.rows(select + way) for way in ways]

    def expect(self, steps):
        kept = range(max(steps - self.WINDOW, 0) + 1, steps + 1)
        return [[(str(step), str(steps - step + 1), str(step % 700)) for step in kept]] * 3


class Definitions(Worker):
    """Replaces a schema and a role with each step."""

    def take_step(self, connection, step):
        connection.query(f"""
            DROP SCHEMA IF EXISTS s{step - 1} CASCADE; DROP ROLE IF EXISTS r{step - 1};
            CREATE ROLE r{step}; CREATE SCHEMA s{step}; SET LOCAL search_path = s{step};
            CREATE TYPE mood AS ENUM ('m{step}');
            CREATE TABLE t (id serial PRIMARY KEY, n int, gone text);
            INSERT INTO t (n) VALUES (-1); TRUNCATE t; INSERT INTO t (n) VALUES ({step});
            ALTER TABLE t ALTER n TYPE numeric, DROP gone, ADD mood mood DEFAULT 'm{step}';
            CREATE UNIQUE INDEX ON t ((n + 1)); CREATE VIEW v AS SELECT * FROM t WHERE id = 2""")

    def observe(self, connection):
        schemas = connection.rows("SELECT nspname FROM pg_namespace WHERE nspname ~ '^s[0-9]'")
        return (connection.rows("SELECT rolname FROM pg_roles WHERE rolname ~ '^r[0-9]'"),
                [connection.rows(f"TABLE {schema}.v") for (schema,) in schemas])

    def expect(self, steps):
        return ([(f"r{steps}",)], [[("2", str(steps), f"m{steps}")]]) if steps else ([], [])


class Rewrites(Worker):
    """Gives a lasting table new storage with each step, in one way or another."""

    def set_up(self, connection):
        connection.query("CREATE TABLE reborn (n int PRIMARY KEY); INSERT INTO reborn VALUES (0)")

    def take_step(self, connection, step):
        connection.query(f"TRUNCATE reborn; INSERT INTO reborn VALUES ({step})" if step % 2 else
                         "ALTER TABLE reborn ALTER n TYPE int USING n + 1")

    def observe(self, connection):
        return connection.rows("SELECT n FROM reborn WHERE n >= 0")

    def expect(self, steps):
        return [(str(steps),)]


class Databases(Worker):
    """Creates a database, fills it, and drops it."""

    def run(self, server):
        self.server = server
        super().run(server)

    def take_step(self, connection, step):
        if step % 3 == 2:
            with self.server.connect(f"d{step // 3}") as inside:
                inside.query(f"CREATE TABLE t AS SELECT {step} AS n")
        else:
            connection.query(f"CREATE DATABASE d{step // 3}" if step % 3 else
                             f"DROP DATABASE d{step // 3 - 1} WITH (FORCE)")

    def verify(self, test, connection):
        self.server = test.server
        super().verify(test, connection)

    def observe(self, connection):
        found = {}
        for (name,) in connection.rows("SELECT datname FROM pg_database WHERE datname ~ '^d'"):
            with self.server.connect(name) as inside:
                found[name] = inside.value("SELECT to_regclass('t')") and inside.value("TABLE t")
        return found

    def expect(self, steps):
        return {f"d{steps // 3}": str(steps) if steps % 3 == 2 else None} if steps % 3 else {}


class Sequences(Worker):
    """Every value must be above the last that was acknowledged."""

    last = 0

    def take_step(self, connection, step):
        if step % 50 == 0:
            connection.query(f"ALTER SEQUENCE counter INCREMENT {step % 7 + 1}")
        value = int(connection.value("SELECT nextval('counter')"))
        assert value > self.last, f"{value} came after {self.last}"
        self.last = value

    def verify(self, test, connection):
        self.take_step(connection, 1)


class Checkpoints(Worker):
    """Adds to those that the small weft.checkpoint_log_size calls for."""

    def take_step(self, connection, step):
        time.sleep(random.Random(step).random() * 0.06)
        connection.query("CHECKPOINT")

    def verify(self, test, connection):
        pass


class Kill(DirectoryTestCase):
    def kill_during_start(self, seconds):
        with subprocess.Popen([WEFTD, "-p", "0", "-k", "", "-D", self.data], text=True,
                              stderr=subprocess.PIPE) as process:
            time.sleep(seconds)
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL, process.stderr.read())

    def work_and_kill(self, workers, seconds):
        with ThreadPoolExecutor(len(workers)) as pool:
            running = [pool.submit(worker.run, self.server) for worker in workers]
            time.sleep(seconds)
            self.server.kill()
        for future in running:
            future.result()
        self.assertEqual(self.server.process.returncode, -signal.SIGKILL, self.server.log())

    def test_no_commit_is_lost_and_none_is_half_there(self):
        choices = seeded_random()
        rows = [Rows(f"rows{number}") for number in range(3)]
        workers = [*rows, *(kind(kind.__name__) for kind in (
            Definitions, Rewrites, Databases, Sequences, Sequences, Checkpoints))]
        with self.start(SETTINGS).connect() as connection:
            connection.query("""
                CREATE TABLE ledger (owner text, step int, age int, padding text,
                                     PRIMARY KEY (owner, step));
                CREATE INDEX ON ledger (owner, age);
                CREATE TABLE total AS SELECT 0 AS steps; CREATE SEQUENCE counter;
                CREATE TABLE ballast AS SELECT generate_series(1, 5000) AS n;
                CREATE INDEX ON ballast (n)""")
            for worker in workers:
                worker.set_up(connection)
        start_seconds, rounds = 0.01, 0
        while rounds < ROUNDS or min(worker.steps for worker in workers) == 0:
            rounds += 1
            self.work_and_kill(workers, choices.random() * 0.2)
            for _ in range(choices.randrange(3)):
                self.kill_during_start(choices.random() * start_seconds)
            began = time.monotonic()
            with self.start(SETTINGS).connect() as connection:
                start_seconds = time.monotonic() - began
                for worker in workers:
                    worker.verify(self, connection)
                self.assertEqual(int(connection.value("TABLE total")),
                                 sum(worker.steps for worker in rows))
                self.assertEqual(connection.value("SELECT count(*) FROM ballast WHERE n > 0"),
                                 "5000")
        print(f"{rounds} rounds; steps:", *(f"{w.name}={w.steps}" for w in workers))
