"""Two-phase locking keeps writers out of the keys that were read, and out of no others."""

from scene import LockTestCase, read, touch
from support import weft_only
from support.protocols import EARLY_RELEASE, LEVELS, OPTIMISTIC, TIMESTAMPS

READ_RANGE = "SELECT id FROM t WHERE id BETWEEN 7 AND 16"


def insert(*keys):
    return [f"INSERT INTO t VALUES ({key}, 0)" for key in keys]


@weft_only
class PrimaryKey(LockTestCase):
    def test_writers_of_every_protocol(self):
        self.begin("2pl", READ_RANGE)
        for protocol in set(LEVELS) - {*OPTIMISTIC, *EARLY_RELEASE, *TIMESTAMPS}:
            with self.subTest(protocol):
                self.check_waits([*insert(8, 15), touch(7), "DELETE FROM t WHERE id = 16"],
                                 [*insert(2, 6, 17), touch(5), touch(20), read(10)], protocol)

    def test_updates_that_change_the_key(self):
        self.begin("2pl", READ_RANGE)
        move = "UPDATE t SET id = {1} WHERE id = {0}".format
        self.check_waits([move(1, 15), move(10, 2), move(10, 11)], [move(1, 2), move(1, 25)])

    def test_upsert_and_merge(self):
        self.begin("2pl", READ_RANGE)
        upsert = "INSERT INTO t VALUES ({}, 0) ON CONFLICT (id) DO UPDATE SET n = 1".format
        merge = """MERGE INTO t USING (VALUES ({})) s (id) ON t.id = s.id
                   WHEN NOT MATCHED THEN INSERT VALUES (s.id, 0)""".format
        self.check_waits([upsert(15), upsert(10), merge(15)], [upsert(2), upsert(3), merge(2)])

    def test_bounds(self):
        for condition, inside, outside in (
                ("id > 8 AND id < 12", (9, 11), (8, 12)), ("id = 9", (9,), (8, 11)),
                ("id IN (2, 9)", (2, 9), (4, 8)), ("id > 25", (26, 999), (25,)),
                ("id <= 2", (-5, 2), (4,)), ("id = 9::bigint", (9,), (8,))):
            with self.subTest(condition):
                reader = self.begin("2pl", f"SELECT * FROM t WHERE {condition}")
                self.check_waits(insert(*inside), insert(*outside))
                reader.query("COMMIT")

    def test_reader_waits_for_pending_changes(self):
        for change, keys in (("INSERT INTO t VALUES (15, 0)", [7, 10, 15, 16]),
                             ("UPDATE t SET id = 8 WHERE id = 1", [7, 8, 10, 15, 16]),
                             ("UPDATE t SET id = 2 WHERE id = 10", [7, 8, 15, 16]),
                             ("DELETE FROM t WHERE id = 7", [8, 15, 16])):
            writer, reader = self.begin(sql=change), self.begin("2pl")
            self.blocks(reader, f"{READ_RANGE} ORDER BY id", writer)
            writer.query("COMMIT")
            self.assertEqual([int(key) for (key,) in reader.result().rows], keys)
            reader.query("COMMIT")

    def test_reader_passes_the_insert_that_it_blocks(self):
        reader, writer = self.begin("2pl", READ_RANGE), self.begin()
        self.blocks(writer, *insert(15), reader)
        self.assertEqual(len(self.passes(reader, READ_RANGE).rows), 3)
        self.assertEqual(len(self.passes(reader, "SELECT * FROM t WHERE id > 6").rows), 5)
        self.passes(reader, "INSERT INTO t VALUES (15, 1); COMMIT")
        self.fails(writer, "23505")

    def test_reads_outlive_a_savepoint(self):
        self.begin("2pl", f"SAVEPOINT s; {READ_RANGE}; {touch(1)}; ROLLBACK TO s")
        self.check_waits([*insert(15), touch(10), touch(1), "TRUNCATE t"], insert(2))
        self.check_waits(passing=[read(1)], protocol="2pl")

    def test_insert_that_timed_out_in_a_savepoint_leaves_the_queue(self):
        reader = self.begin("2pl", read(9))
        writer = self.begin(sql="INSERT INTO t VALUES (40, 0); SAVEPOINT s")
        self.fails(writer, "55P03", "SET lock_timeout = 10; INSERT INTO t VALUES (9, 0)")
        reader.query("COMMIT")
        self.check_waits(passing=[read(9)], protocol="2pl")
        writer.query("ROLLBACK TO s")
        self.check_waits(passing=[read(9)], protocol="2pl")

    def test_a_duplicate_that_was_seen_stays(self):
        self.begin("2pl", "INSERT INTO t VALUES (1, 0) ON CONFLICT DO NOTHING")
        self.check_waits(["DELETE FROM t WHERE id = 1"])


@weft_only
class OtherIndexes(LockTestCase):
    def check(self, index, query, inside, outside):
        """Rows are given as "a, b". Each is tried as an insert, and as an update of another row."""
        self.observer.query(f"""CREATE TABLE u (id serial PRIMARY KEY, a int, b text);
                                INSERT INTO u (a, b) VALUES (-100, 'far'), (10, 'm');
                                CREATE INDEX ON u {index}""")
        self.begin("2pl", f"SELECT * FROM u WHERE {query}")
        for write in "INSERT INTO u (a, b) VALUES ({})", "UPDATE u SET (a, b) = ({}) WHERE id = 1":
            self.check_waits([write.format(row) for row in inside],
                             [write.format(row) for row in outside])
        self.check_waits(["UPDATE u SET a = -1, b = '' WHERE id = 2", "DELETE FROM u WHERE id = 2"])

    def test_secondary(self):
        self.check("(a)", "a BETWEEN 7 AND 16", ["7, ''", "10, ''", "16, ''"],
                   ["6, ''", "17, ''", "NULL, ''"])

    def test_descending(self):
        self.check("(a DESC)", "a > 7 AND a <= 16", ["8, ''", "16, ''"],
                   ["7, ''", "17, ''", "NULL, ''"])

    def test_backward_scan_with_an_open_end(self):
        self.check("(a)", "a >= 7 ORDER BY a DESC", ["7, ''", "99, ''"], ["6, ''", "NULL, ''"])

    def test_composite(self):
        self.check("(a, b DESC)", "a = 10 AND b >= 'g' AND b < 'p'", ["10, 'g'", "10, 'ozz'"],
                   ["10, 'f'", "10, 'p'", "9, 'm'", "11, 'm'", "10, NULL"])

    def test_prefix_of_a_composite(self):
        self.check("(a, b)", "a = 10", ["10, ''", "10, NULL"], ["9, NULL", "11, ''"])

    def test_expression(self):
        self.check("(lower(b))", "lower(b) = 'm'", ["1, 'M'"], ["1, 'mm'"])

    def test_partial(self):
        self.check("(a) WHERE b = 'm'", "a > 7 AND b = 'm'", ["8, 'm'"], ["8, 'x'", "7, 'm'"])

    def test_no_index_covers_the_table(self):
        self.check("(a)", "b = 'm'", ["1, 'm'", "1, 'x'"], [])
