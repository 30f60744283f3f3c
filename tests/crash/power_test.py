"""Power loss at every moment, and a fault in every call to the disk.

A server runs on faulty_disk.c, which records what it does. The model in disk.py turns the record
into directories that a power loss could have left, and an ordinary weftd must recover each of them.
"""

import itertools
import shutil
import signal
from pathlib import Path

from directory import (HUNG_UP, DirectoryTestCase, frames, read_directory, seeded_random,
                       write_directory)
from disk import Disk
from support import WEFTD, Server, SqlError, wait_until

FAULTY_WEFTD = Path(WEFTD).parent / "tests/weftd-faulty-disk"
LAZILY = "SET LOCAL synchronous_commit = off; "
WORKLOAD = [
    "CREATE TABLE t (n int PRIMARY KEY, note text); INSERT INTO t VALUES (1, 'one')",
    "INSERT INTO t SELECT n, repeat('x', 90) FROM generate_series(2, 6) n",
    LAZILY + "INSERT INTO t VALUES (7, 'not waited for')",
    "CHECKPOINT",
    "UPDATE t SET note = 'new' WHERE n < 3; DELETE FROM t WHERE n = 4; CREATE ROLE r",
    "CHECKPOINT",
    "CREATE TABLE u AS SELECT 8 AS n; DELETE FROM t WHERE n = 1",
]
EPILOGUE = "CREATE TABLE epilogue AS SELECT 9 AS n"
MESSAGES = {"EIO": ("58030", "Input/output error"), "ENOSPC": ("53100", "No space left on device")}


def read_state(connection):
    tables = connection.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    queries = [f"SELECT '{name}', * FROM {name} ORDER BY n" for (name,) in sorted(tables)]
    queries.append("SELECT rolname FROM pg_roles WHERE rolname = 'r'")
    return [connection.rows(query) for query in queries]


class FaultyDisk(DirectoryTestCase):
    recovered = {}  # The state that each directory gave, since most come up many times.

    @classmethod
    def setUpClass(cls):
        """states[n] is what n statements leave, on a server that has no disk to go wrong."""
        cls.random = seeded_random()
        with Server() as server, server.connect() as connection:
            cls.states = [read_state(connection)]
            for sql in WORKLOAD:
                connection.query(sql)
                cls.states.append(read_state(connection))

    def setUp(self):
        super().setUp()
        self.trace = self.folder / "trace"
        self.wipe()

    def wipe(self):
        shutil.rmtree(self.data, ignore_errors=True)
        self.trace.write_bytes(b"")

    def start_faulty(self, fault="0", settings=None):
        return self.start(settings, program=FAULTY_WEFTD,
                          environment={"WEFT_DISK_TRACE": str(self.trace),
                                       "WEFT_DISK_FAULT": fault})

    def disk(self):
        return Disk().catch_up(self.trace.read_bytes())

    def recover(self, files):
        key = frozenset(files.items())
        if key not in self.recovered:
            path = self.folder / "remains"
            write_directory(path, files)
            with Server({"fsync": "off"}, ["-D", str(path)]) as server:
                with server.connect() as connection:
                    self.recovered[key] = read_state(connection)
                server.kill()
        return self.recovered[key]

    def assertSurvives(self, disk, allowed_states):
        for files in disk.remains(self.random):
            sizes = {name: len(contents) for name, contents in files.items()}
            self.assertIn(self.recover(files), allowed_states, f"from {sizes}")


class PowerLoss(FaultyDisk):
    def test_at_every_moment_of_three_lives(self):
        promises = []  # From where in the trace on, how many statements must have been kept.
        for statements, end in ((range(0, 2), Server.kill), (range(2, 5), Server.stop),
                                (range(5, 7), Server.stop)):
            self.start_faulty()
            connection = self.connect()
            for number in statements:
                connection.query(WORKLOAD[number])
                if not WORKLOAD[number].startswith(LAZILY):
                    promises.append((self.trace.stat().st_size, number + 1))
            end(self.server)
        disk = Disk()
        for event in disk.follow(self.trace.read_bytes()):
            kept = max((count for at, count in promises if at <= disk.position), default=0)
            with self.subTest(event=event, position=disk.position):
                self.assertSurvives(disk, self.states[kept:])
        self.assertEqual(kept, len(WORKLOAD))

    def test_a_commit_that_did_not_wait_is_flushed_unasked(self):
        self.start_faulty()
        connection = self.connect()
        for sql in WORKLOAD[:3]:
            connection.query(sql)
        wait_until(lambda: all(self.recover(files) == self.states[3]
                               for files in self.disk().remains(self.random)), "the flush")

    def test_a_reader_waits_for_the_commit_that_it_saw(self):
        self.start_faulty()
        writer, reader = self.connect(), self.connect()
        for sql in WORKLOAD[:3]:
            writer.query(sql)
        self.assertEqual(reader.value("SELECT count(*) FROM t"), "7")
        self.server.kill()
        self.assertSurvives(self.disk(), [self.states[3]])

    def test_a_commit_that_did_not_wait_is_logged_though_a_checkpoint_fails(self):
        self.start_faulty()
        connection = self.connect()
        (self.data / "checkpoint.new").mkdir()
        for sql in WORKLOAD[:3]:
            connection.query(sql)
        with self.assertSqlState("58030"):
            connection.query("CHECKPOINT")
        connection.query(WORKLOAD[4])
        self.assertSurvives(self.disk(), [self.states[5]])

    def test_commits_that_do_not_wait_fall_only_so_far_behind(self):
        self.start_faulty(settings={"synchronous_commit": "off", "weft.checkpoint_log_size": "1GB"})
        self.connect().query("CREATE TABLE t AS SELECT repeat('x', 17 << 20) AS note")
        self.server.kill()
        self.assertGreater(len(self.disk().safe_names["log-000000000001"].safe), 17 << 20)

    def test_a_clean_stop_flushes_everything_and_then_seals_the_log(self):
        self.start_faulty()
        connection = self.connect()
        for sql in [*WORKLOAD[:2], "CREATE SEQUENCE s", "SELECT nextval('s')", WORKLOAD[2]]:
            connection.query(sql)
        self.server.stop()
        self.assertSurvives(self.disk(), [self.states[3]])
        start, end = frames(self.disk().safe_names["log-000000000001"].safe)[-1]
        self.assertEqual(end - start, 20)


class FailingCalls(FaultyDisk):
    def start_or_fail_clearly(self, number, kind):
        """Whether it started."""
        try:
            self.start_faulty(f"{number} {kind}")
        except AssertionError as failure:
            self.assertRegex(str(failure), f"status {-signal.SIGKILL}:" if kind == "kill" else
                             f'status 1:\nweftd: could not .* "{self.data}.*": {MESSAGES[kind][1]}')
            return False
        return True

    def run_statement(self, connection, sql, kind):
        """Whether it was acknowledged."""
        try:
            connection.query(sql)
        except SqlError as error:
            self.assertEqual(error.sqlstate, MESSAGES[kind][0])
            self.assertRegex(error.message, f'could not .* "{self.data}.*": {MESSAGES[kind][1]}')
            return False
        return True

    def run_workload(self, kind):
        """Gives the states that may be left. It goes on after an error, as a client would."""
        kept = sent = 0
        has_lost_commit = False
        try:
            with self.server.connect() as connection:
                for number, sql in enumerate(WORKLOAD, 1):
                    sent = sent if has_lost_commit else number
                    if self.run_statement(connection, sql, kind):
                        self.assertFalse(has_lost_commit, "acknowledged after a failed commit")
                        kept = kept if sql.startswith(LAZILY) else number
                    else:
                        has_lost_commit |= sql != "CHECKPOINT"
        except HUNG_UP:
            self.assertEqual(kind, "kill")
        if self.disk().faulty_call == "remove" and kind == "EIO":
            self.assertFalse(has_lost_commit)
        self.server.kill()
        return self.states[kept:sent + 1]

    def check_next_life(self, allowed_states):
        """The power fails now; or it holds, and fails once the next server has shown its data."""
        self.assertSurvives(self.disk(), allowed_states)
        with self.start_faulty().connect() as connection:
            shown = read_state(connection)
            self.assertIn(shown, allowed_states)
            self.assertSurvives(self.disk(), [shown])
            connection.query(EPILOGUE)
            self.assertSurvives(self.disk(), [read_state(connection)])
        self.server.kill()

    def first_life(self, number, kind):
        started = self.start_or_fail_clearly(number, kind)
        return self.run_workload(kind) if started else self.states[:1]

    def recovery(self, number, kind):
        self.start_faulty()
        with self.server.connect() as connection:
            for sql in WORKLOAD[:2]:
                connection.query(sql)
        self.server.kill()
        if self.start_or_fail_clearly(number, kind):
            self.server.kill()
        return [self.states[2]]

    def sweep(self, kind):
        calls = set()
        for life in (self.first_life, self.recovery):
            for number in itertools.count(1):
                self.wipe()
                with self.subTest(life=life.__name__, number=number):
                    self.check_next_life(life(number, kind))
                if not self.disk().faulty_call:
                    break
                calls.add(self.disk().faulty_call)
        self.assertEqual(calls, {"mkdir", "open", "read", "write", "truncate", "flush",
                                 "flush_directory", "rename", "remove"})

    def test_io_error(self):
        self.sweep("EIO")

    def test_full_disk(self):
        self.sweep("ENOSPC")

    def test_short_transfer(self):
        self.sweep("short")

    def test_kill(self):
        self.sweep("kill")

    def test_the_server_goes_on_after_a_failed_checkpoint(self):
        with self.start_faulty().connect() as connection:
            connection.query(WORKLOAD[0])
            connection.query("CHECKPOINT")
        self.server.kill()
        calls = [event for event in Disk().follow(self.trace.read_bytes()) if event != "truncate"]
        last_rename = len(calls) - calls[::-1].index("rename")
        self.wipe()
        self.start_faulty(f"{last_rename} EIO")
        connection = self.connect()
        connection.query(WORKLOAD[0])
        self.run_statement(connection, "CHECKPOINT", "EIO")
        self.assertEqual(self.disk().faulty_call, "rename")
        self.assertFalse((self.data / "checkpoint.new").exists())
        connection.query(WORKLOAD[1])
        self.assertSurvives(self.disk(), [self.states[2]])
        connection.query("CHECKPOINT")
        self.assertEqual(sorted(read_directory(self.data)), ["checkpoint", "log-000000000003"])
