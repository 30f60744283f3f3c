"""Every protocol and deadlock policy at once, with savepoints, cursors, DDL, checkpoints, cancels
and dropped connections. Whatever happens to a transfer, the money must add up."""

import contextlib
import os
import random
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor

from support import ConnectionClosed, Server, SqlError

SEED = int(os.environ.get("WEFT_TEST_SEED", "1"))
ROUNDS = int(150 * float(os.environ.get("WEFT_TEST_SCALE", "1")))
CLIENTS, ACCOUNTS = 8, 12
LEVELS = {
    "read uncommitted": ("weft.read_uncommitted", ["dirty"]),
    "read committed": ("weft.read_committed", ["cursor_stability", "degree_two"]),
    "repeatable read": ("weft.repeatable_read", ["snapshot", "locking", "first_committer_wins"]),
    "serializable": ("weft.serializable", ["ssi", "2pl", "mv2pl", "occ", "strict_2pl", "basic_2pl",
                                           "timestamp", "thomas", "mvto"]),
}
POLICIES = ["detect", "detect", "wait_die", "wound_wait", "no_wait", "timeout"]
EXPECTED = {"40001", "40P01", "55P03", "57014", "23505", "23503", "42P07", "42704", "42701",
            "42703"}
NOTES = """CREATE TABLE notes (id int PRIMARY KEY,
                               account int REFERENCES accounts (tag) ON UPDATE CASCADE)"""
SETUP = f"""
    CREATE TABLE accounts (id int PRIMARY KEY, tag int UNIQUE, balance int NOT NULL);
    CREATE INDEX by_balance ON accounts (balance);
    {NOTES};
    INSERT INTO accounts SELECT n, n, 100 FROM generate_series(1, {ACCOUNTS}) n"""
SIDE_STEPS = [
    "SELECT sum(balance) FROM accounts",
    "SELECT * FROM accounts WHERE balance > {n} ORDER BY balance DESC LIMIT 3",
    "SELECT * FROM accounts WHERE id = {a} FOR KEY SHARE",
    "SELECT * FROM accounts ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED",
    "UPDATE accounts SET tag = {n} WHERE id = {a}",
    "INSERT INTO notes VALUES ({n}, {a}) ON CONFLICT (id) DO UPDATE SET account = {a}",
    "DELETE FROM notes WHERE id BETWEEN {n} AND {n} + 3",
    "DECLARE c CURSOR FOR SELECT * FROM accounts; FETCH c; FETCH c; CLOSE c",
    "SAVEPOINT s; UPDATE accounts SET balance = 0 WHERE id <= {a}; ROLLBACK TO s",
    "SAVEPOINT s; DELETE FROM notes; DELETE FROM accounts WHERE id = {a}; ROLLBACK TO s",
    "SELECT count(*) FROM pg_locks, weft.waits, weft.transactions",
]
RELEASE = """DO $$ BEGIN PERFORM weft.unlock('accounts', '{a}');
             EXCEPTION WHEN object_not_in_prerequisite_state THEN NULL; END $$"""
CHORES = [
    "CREATE INDEX CONCURRENTLY extra ON accounts (tag, balance)",
    "DROP INDEX extra",
    "DROP INDEX by_balance",  # Which lets the transfers be increments.
    "CREATE INDEX by_balance ON accounts (balance)",
    "TRUNCATE notes",
    "ALTER TABLE notes ADD COLUMN spare int DEFAULT 1",
    "ALTER TABLE notes DROP COLUMN spare",
    "VACUUM",
    "CHECKPOINT",
    "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock'",
]


def choose_settings(rng):
    level = rng.choice([*LEVELS, "serializable", "serializable"])
    name, protocols = LEVELS[level]
    return (f"SET default_transaction_isolation = '{level}';"
            f"SET {name} = '{rng.choice(protocols)}'; SET deadlock_timeout = 5;"
            f"SET weft.deadlock_policy = {rng.choice(POLICIES)};"
            f"SET weft.deadlock_rollback = {rng.choice(['transaction', 'partial'])};"
            f"SET weft.increment_locks = {rng.choice(['on', 'off'])};"
            f"SET weft.deadline = {rng.choice([0, 0, 0, 50, 5000])};"
            f"SET weft.deadline_kind = {rng.choice(['soft', 'firm', 'hard'])};"
            f"SET weft.lock_escalation_threshold = {rng.choice([0, 4])}")


def transfer(rng):
    source, target = rng.sample(range(1, ACCOUNTS + 1), 2)
    steps = [f"UPDATE accounts SET balance = balance - 1 WHERE id = {source}",
             f"UPDATE accounts SET balance = balance + 1 WHERE id = {target}"]
    for step in rng.sample(SIDE_STEPS, 2):
        steps.insert(rng.randint(0, len(steps)), step.format(a=source, n=rng.randint(1, 30)))
    if rng.random() < 0.3:
        steps.append(RELEASE.format(a=source))
    return ["BEGIN", *steps, "COMMIT"]


def run_steps(connection, steps):
    """A cancel that was meant for a wait may land on the ROLLBACK that follows it."""
    try:
        for step in steps:
            connection.query(step)
    except SqlError as error:
        if error.sqlstate not in EXPECTED:
            raise
        if connection.status != "I":
            run_steps(connection, ["ROLLBACK"])


def client(server, seed):
    rng = random.Random(seed)
    connection = server.connect()
    for _ in range(ROUNDS):
        run_steps(connection, [choose_settings(rng)])
        steps = [rng.choice(CHORES)] if rng.random() < 0.1 else transfer(rng)
        if rng.random() > 0.05:
            run_steps(connection, steps)
            continue
        run_steps(connection, steps[:2])
        with contextlib.suppress(ConnectionClosed):
            connection.send("LOCK TABLE notes")
        connection.close()
        connection = server.connect()
    connection.close()


class Chaos(unittest.TestCase):
    def check(self, server):
        connection = server.connect()
        for plan in ("enable_indexscan", "enable_seqscan"):
            connection.query(f"RESET ALL; SET {plan} = off")
            for column in ("id", "tag", "balance"):
                self.assertEqual(
                    connection.rows(f"SELECT count(*), sum(balance), count(DISTINCT tag) "
                                    f"FROM accounts WHERE {column} > -1000000"),
                    [(str(ACCOUNTS), str(100 * ACCOUNTS), str(ACCOUNTS))])
        self.assertEqual(connection.rows(
            "SELECT * FROM notes WHERE account NOT IN (SELECT tag FROM accounts)"), [])
        state = connection.rows("SELECT * FROM accounts ORDER BY id")
        connection.close()
        return state

    def test_money_adds_up_before_and_after_a_restart(self):
        print(f"WEFT_TEST_SEED={SEED}")
        with tempfile.TemporaryDirectory() as data:
            with Server({"fsync": "off"}, ["-D", data]) as server:
                with contextlib.closing(server.connect()) as connection:
                    connection.query(SETUP)
                with ThreadPoolExecutor(CLIENTS) as pool:
                    list(pool.map(client, [server] * CLIENTS,
                                  range(SEED * CLIENTS, (SEED + 1) * CLIENTS)))
                before = self.check(server)
            with Server({}, ["-D", data]) as server:
                self.assertEqual(self.check(server), before)
