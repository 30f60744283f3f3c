"""What a start makes of a directory that is damaged, foreign, in use, or merely torn."""

import os
import stat
import zlib

from directory import (CHECKSUM_BYTES, FILE_HEADER_BYTES, FRAME_HEADER_BYTES, FRAME_MAGIC,
                       DirectoryTestCase, frames, read_directory, write_directory)
from support import wait_until

OLD_LOG, LOG = "log-000000000001", "log-000000000002"


def flipped(contents, offset):
    return contents[:offset] + bytes([contents[offset] ^ 0x10]) + contents[offset + 1:]


def places_in(start, end):
    """The first and last byte of a frame's magic, length, checksums and contents."""
    contents, checksum = start + FRAME_HEADER_BYTES, end - CHECKSUM_BYTES
    return {start, start + 3, start + 4, start + 11, start + 12, contents - 1, contents,
            checksum - 1, checksum, end - 1}


def with_frame(log, entries):
    """Adds a frame whose checksums are right."""
    log, length = log[:frames(log)[-1][1]], len(entries).to_bytes(8, "big")
    checksum = zlib.crc32(log[16:24] + len(log).to_bytes(8, "big") + length)
    return (log + FRAME_MAGIC + length + checksum.to_bytes(4, "big") + entries +
            zlib.crc32(entries, checksum).to_bytes(4, "big"))


class Damage(DirectoryTestCase):
    """`killed` and `stopped` are one directory, with three commits in its log, at two endings.
    In `two_logs`, its checkpoint never finished."""

    def setUp(self):
        super().setUp()
        self.start()
        connection = self.connect()
        connection.query("CREATE TABLE t (n int PRIMARY KEY)")
        connection.query("INSERT INTO t VALUES (1)")
        connection.query("CREATE TABLE fills_a_frame AS SELECT repeat('x', 1 << 20)")
        early = read_directory(self.data)
        connection.query("CHECKPOINT")
        for n in (2, 3, 4):
            connection.query(f"INSERT INTO t VALUES ({n})")
        self.killed = read_directory(self.data)
        self.two_logs = {**self.killed, **early}
        self.server.stop()
        self.stopped = read_directory(self.data)

    def assertRefusesWith(self, files, name, contents, *phrases):
        files = {**files, name: contents}
        write_directory(self.data, {name: data for name, data in files.items() if data is not None})
        self.assertRefused(f'"{self.data / name}"', *phrases)

    def assertRecovers(self, files, numbers):
        write_directory(self.data, files)
        self.start()
        self.assertEqual(self.connect().value("SELECT array_agg(n ORDER BY n) FROM t"), numbers)

    def test_undamaged(self):
        for files in (self.killed, self.stopped, self.two_logs):
            self.assertRecovers(files, "{1,2,3,4}")
            self.assertNotIn("torn", self.server.log())
            self.server.kill()

    def test_every_byte_of_a_header(self):
        for name in ("checkpoint", LOG):
            for offset in range(FILE_HEADER_BYTES):
                cause = ("is not weft's" if offset < 8 else "format version" if offset < 12 else
                         "header fails its checksum")
                with self.subTest(name=name, offset=offset):
                    self.assertRefusesWith(self.stopped, name, flipped(self.stopped[name], offset),
                                           cause)

    def test_every_part_of_every_frame(self):
        for files, name, last in ((self.stopped, "checkpoint", None), (self.stopped, LOG, -1),
                                  (self.killed, LOG, -1), (self.two_logs, OLD_LOG, None)):
            spans = frames(files[name])[:last]
            self.assertGreater(len(spans), 1)
            for start, end in spans:
                for offset in places_in(start, end):
                    with self.subTest(name=name, offset=offset):
                        self.assertRefusesWith(files, name, flipped(files[name], offset),
                                               f"is damaged at byte {start}", "checksum")

    def test_a_frame_of_zeros(self):
        log = self.killed[LOG]
        start, end = frames(log)[1]
        self.assertRefusesWith(self.killed, LOG, log[:start] + bytes(end - start) + log[end:],
                               f"is damaged at byte {start}")

    def test_files_cut_short(self):
        for files, name in ((self.stopped, "checkpoint"), (self.two_logs, OLD_LOG)):
            start, end = frames(files[name])[-1]
            for length in (0, 20, FILE_HEADER_BYTES, start, start + 5, end - 1):
                with self.subTest(name=name, length=length):
                    self.assertRefusesWith(files, name, files[name][:length], "damaged")

    def test_bytes_after_a_checkpoint(self):
        self.assertRefusesWith(self.stopped, "checkpoint", self.stopped["checkpoint"] + b"x",
                               "damaged")

    def test_sound_frames_that_make_no_sense(self):
        unknown_kind, cut_short, unknown_table = b"\x7f", b"\x05\x01", b"\x01\x05\x04\x63"
        for entries in (unknown_kind, cut_short, unknown_table):
            self.assertRefusesWith(self.killed, LOG, with_frame(self.killed[LOG], entries),
                                   "an entry that makes no sense")

    def test_an_object_that_a_later_release_wrote(self):
        put_of_unknown_class = b"\x01\x05" b"\x02\x63\x00\x03" b"\x7f\x00\x00"
        write_directory(self.data,
                        {**self.killed, LOG: with_frame(self.killed[LOG], put_of_unknown_class)})
        self.assertRefused(f'"{self.data}"', "its class is unknown")

    def test_a_newer_version(self):
        for name in ("checkpoint", LOG):
            contents = self.stopped[name]
            self.assertRefusesWith(self.stopped, name, contents[:11] + b"\2" + contents[12:],
                                   "has format version 2", "Use a newer weftd")

    def test_missing_files(self):
        self.assertRefusesWith(self.stopped, "checkpoint", None, "is missing")
        self.assertRefusesWith(self.stopped, LOG, None, "No such file")
        self.assertRefusesWith(self.two_logs, OLD_LOG, None, "No such file")

    def test_files_under_the_wrong_name(self):
        self.assertRefusesWith(self.stopped, LOG, self.two_logs[OLD_LOG], "under another name")
        self.assertRefusesWith(self.stopped, LOG, self.stopped["checkpoint"], "another kind")

    def test_a_torn_tail_is_dropped_once_with_a_line_in_the_log(self):
        log = self.killed[LOG]
        start, end = frames(log)[-1]
        for torn in (log[:start + 3], log[:end - 1], flipped(log, end - 6),
                     log[:start] + bytes(FRAME_HEADER_BYTES) + log[start + FRAME_HEADER_BYTES:]):
            self.assertRecovers({**self.killed, LOG: torn}, "{1,2,3}")
            self.assertIn(f'dropped the torn tail of "{self.data / LOG}" from byte {start} on',
                          self.server.log())
            self.connect().query("INSERT INTO t VALUES (5)")
            self.assertEqual(self.crash_and_restart().value("SELECT sum(n) FROM t"), "11")
            self.assertNotIn("torn", self.server.log())
            self.server.kill()


class Directory(DirectoryTestCase):
    def test_postgresqls(self):
        write_directory(self.data, {"PG_VERSION": b"15\n", "postgresql.conf": b""})
        self.assertRefused(f'"{self.data}" is PostgreSQL\'s', "PG_VERSION")

    def test_somebody_elses(self):
        write_directory(self.data, {"notes.txt": b"mine"})
        self.assertRefused(f'"{self.data}" is not weft\'s', "notes.txt")
        write_directory(self.data, {"checkpoint": b"mine"})
        self.assertRefused(f'"{self.data}/checkpoint" is not weft\'s')

    def test_a_second_server(self):
        self.start()
        self.assertRefused(f'"{self.data}" is in use by another server')
        self.connect().query("CREATE TABLE t ()")

    def test_private_permissions(self):
        self.addCleanup(os.umask, os.umask(0))
        for self.data in (self.folder / "new", self.folder / "given"):
            if self.data.name == "given":
                self.data.mkdir(0o777)
            self.start()
            self.connect().query("CHECKPOINT")
            self.assertEqual(stat.S_IMODE(self.data.stat().st_mode), 0o700)
            self.assertEqual({stat.S_IMODE(path.stat().st_mode) for path in self.data.iterdir()},
                             {0o600})

    def test_disk_use_follows_the_data_and_not_its_history(self):
        self.start({"weft.checkpoint_log_size": "64kB"})
        connection = self.connect()
        connection.query("CREATE TABLE t AS SELECT 0 AS n, repeat('x', 20000) AS padding")
        for _ in range(100):
            connection.query("UPDATE t SET n = n + 1")

        def is_small():
            try:
                return sum(map(len, read_directory(self.data).values())) < 200_000
            except FileNotFoundError:
                return False
        wait_until(is_small, "the old log to go")
        self.assertEqual(self.crash_and_restart().value("SELECT n FROM t"), "100")

    def test_temporary_and_unfinished_work_is_not_kept(self):
        self.start()
        connection, other = self.connect(), self.connect()
        connection.query("CREATE TEMP TABLE scratch (n serial PRIMARY KEY CHECK (n > 0))")
        connection.query("CREATE TEMP TABLE gone (n serial PRIMARY KEY CHECK (n > 0))")
        connection.query("CREATE TABLE t (n int); INSERT INTO scratch DEFAULT VALUES")
        other.query("BEGIN; INSERT INTO t VALUES (1); CREATE TABLE unfinished ()")
        connection.query("CHECKPOINT")
        connection.query("DROP TABLE gone; INSERT INTO scratch DEFAULT VALUES")
        connection = self.crash_and_restart()
        self.assertEqual(connection.rows("SELECT relname FROM pg_class WHERE oid >= 16384"),
                         [("t",)])
        self.assertEqual(connection.rows("TABLE t"), [])

    def test_a_type_made_of_younger_ones_and_privileges(self):
        self.start()
        self.connect().query("""
            CREATE TYPE pair AS (n int); CREATE TYPE mood AS ENUM ('calm');
            CREATE DOMAIN size AS int; ALTER TYPE pair ADD ATTRIBUTE mood mood;
            ALTER TYPE pair ADD ATTRIBUTE sizes size[];
            CREATE TABLE t AS SELECT '(1,calm,{2})'::pair;
            CREATE ROLE staff; CREATE ROLE member LOGIN IN ROLE staff;
            GRANT SELECT ON t TO staff""")
        for _ in ("log", "checkpoint"):
            self.crash_and_restart().query("CHECKPOINT")
            self.assertEqual(self.connect(user="member").value("TABLE t"), "(1,calm,{2})")

    def test_a_clean_restart_skips_no_sequence_values(self):
        self.start()
        self.connect().query("CREATE SEQUENCE s; COMMIT; SELECT nextval('s')")
        self.server.stop()
        self.start()
        self.assertEqual(self.connect().value("SELECT nextval('s')"), "2")
