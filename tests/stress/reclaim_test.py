"""Each way of losing leaves no version or index entry behind. Every test writes more bytes of
keys than the server may hold, so a leak ends in 53200."""

import itertools

from load import SCALE, LoadTestCase
from support import weft_only

ROUNDS, ROWS = 40 * SCALE, 200


@weft_only
class Reclaim(LoadTestCase):
    server_settings = {"weft.max_memory": "8MB"}

    def setUp(self):
        super().setUp()
        self.admin.query(f"""
            CREATE TABLE t (id int PRIMARY KEY, word text UNIQUE, n int);
            INSERT INTO t SELECT id, id, 0 FROM generate_series(1, {ROWS}) id""")
        self.numbers = itertools.count()

    def tearDown(self):
        self.assert_reclaimed("t")

    def rewrite(self):
        return f"UPDATE t SET word = id || '.{next(self.numbers)}' || repeat('x', 1000)"

    def repeat(self, protocol, play):
        with self.connect_as(protocol) as first, self.connect_as(protocol) as second:
            for _ in range(ROUNDS):
                play(first, second)

    def test_failed_validation(self):
        def play(loser, winner):
            loser.query(f"BEGIN; {self.rewrite()}")
            winner.query(self.rewrite())
            with self.assertSqlState("40001"):
                loser.query("COMMIT")
        self.repeat("occ", play)

    def test_cascade(self):
        def play(writer, user):
            writer.query(f"BEGIN; {self.rewrite()} WHERE id IN ({keys})")
            writer.query(f"SELECT weft.unlock('t', id::text) FROM unnest(ARRAY[{keys}]) id")
            user.query(f"BEGIN; {self.rewrite()} WHERE id IN ({keys})")
            writer.query("ROLLBACK")
            with self.assertSqlState("40001"):
                user.query("COMMIT")
        keys = ", ".join(map(str, range(1, ROWS + 1)))
        self.repeat("basic_2pl", play)

    def test_versions_that_an_older_reader_kept(self):
        def play(older, younger):
            older.query("BEGIN; SELECT FROM t")
            younger.query(self.rewrite())
            with self.assertSqlState("40001"):
                older.query("UPDATE t SET n = 1")
            older.query("ROLLBACK")
        self.repeat("mvto", play)
