"""A read depends on the writes that could change its result, and on no others."""

from watching import WatchTestCase


def insert(key, n=0, tag="z", rank=0):
    return f"INSERT INTO t VALUES ({key}, {n}, '{tag}', {rank})"


def change(key, assignment):
    return f"UPDATE t SET {assignment} WHERE id = {key}"


def delete(key):
    return f"DELETE FROM t WHERE id = {key}"


class Exactness(WatchTestCase):
    def test_missing_key(self):
        self.check_read("SELECT n FROM t WHERE id = 7", [insert(7), change(1, "id = 7")],
                        [insert(6), insert(8), f"{insert(7)}; {delete(7)}"])

    def test_index_range(self):
        self.check_read("SELECT id FROM t WHERE rank > 20 AND rank <= 30",
                        [insert(5, rank=21), change(3, "rank = 31"), delete(3)],
                        [insert(5, rank=20), insert(5, rank=31), change(3, "n = 0")])

    def test_row_that_moves_between_ranges(self):
        self.check_read("SELECT n FROM t WHERE rank IN (10, 15)", [change(1, "rank = 16")],
                        [change(2, "rank = 16")])

    def test_unindexed_filter(self):
        self.check_read("SELECT n FROM t WHERE tag = 'a' AND n < 15",
                        [insert(5, 1, "a"), change(2, "n = 14"), change(1, "n = 11"), delete(1)],
                        [insert(5, 15, "a"), insert(5, 1), change(2, "n = 21"), delete(3)])

    def test_expressions(self):
        for condition in ("upper(tag) LIKE 'Q%'", "tag ~ '^q'", "tag = ANY ('{p,q}')",
                          "CASE tag WHEN 'q' THEN true END", "tag IN ('p', 'q') OR n < -1",
                          "coalesce(tag, '') BETWEEN 'p' AND 'r'", "(ARRAY[tag])[1] = 'q'",
                          "tag = 'q' AND n < extract(year FROM now())",
                          "(tag, n) = ('q', 0)"):
            with self.subTest(condition):
                self.check_read(f"SELECT FROM t WHERE {condition}", [insert(5, tag="q")],
                                [insert(5)])

    def test_filter_that_fails_on_the_new_row(self):
        self.check_read("SELECT FROM t WHERE 100 / n = 1", [insert(5, 0)], [insert(5, 1)])

    def test_parameters(self):
        self.check_read("SELECT FROM t WHERE tag = $1", [insert(5, tag="q")], [insert(5)],
                        parameters=["q"])

    def test_literals_of_a_reused_plan(self):
        for tag in "pqr":
            self.check_read(f"SELECT FROM t WHERE tag = 'o'; SELECT FROM t WHERE tag = '{tag}'",
                            [insert(5, tag=tag)], [insert(5)])

    def test_columns_that_were_not_read(self):
        self.check_read("SELECT n FROM t WHERE id = 1", [change(1, "n = 0")],
                        [change(1, "tag = ''"), change(1, "rank = 0"), change(1, "n = n")])
        self.check_read("SELECT count(*) FROM t", [delete(1)], [change(1, "n = 0")])
        self.check_read("SELECT t FROM t", [change(1, "tag = ''")])

    def test_hash_join(self):
        self.check_read("SELECT t.n FROM u LEFT JOIN t ON t.n = 10 * u.t_id",
                        [insert(5, 30), delete(1)], [insert(5, 20), delete(2)])

    def test_index_join(self):
        self.check_read("SELECT t.n FROM u JOIN t ON t.id = u.t_id WHERE u.id = 2",
                        [change(3, "n = 0"), "UPDATE u SET t_id = 2 WHERE id = 2"],
                        [change(1, "n = 0"), insert(5), "INSERT INTO u VALUES (3, 3)"])

    def test_full_join(self):
        self.check_read("SELECT t.n FROM u FULL JOIN t ON t.n = 10 * u.t_id", [insert(5, 77)])

    def test_limit(self):
        for column in ("rank", "n"):
            with self.subTest(column):
                self.check_read(f"SELECT id FROM t ORDER BY {column} LIMIT 2",
                                [insert(5, 15, rank=15), delete(2)],
                                [insert(5, 25, rank=25), delete(3)])
                self.check_read(f"SELECT id FROM t ORDER BY {column} DESC LIMIT 1 OFFSET 1",
                                [insert(5, 35, rank=35), delete(4)],
                                [insert(5, 25, rank=25), delete(2)])
                self.check_read(f"SELECT id FROM t ORDER BY {column} LIMIT 9",
                                [insert(5, 99, rank=99)])

    def test_extremes(self):
        self.check_read("SELECT max(rank) FROM t", [insert(5, rank=41), delete(4)],
                        [insert(5, rank=39), delete(3)])
        self.check_read("SELECT min(rank) FROM t", [insert(5, rank=9)], [insert(5, rank=11)])
        self.check_read("SELECT max(n) FROM t", [insert(5, 41), delete(4)])

    def test_exists(self):
        self.check_read("SELECT EXISTS (SELECT FROM t WHERE tag = 'b')", [delete(3)],
                        [insert(5, tag="b"), delete(1)])
        self.check_read("SELECT EXISTS (SELECT FROM t WHERE tag = 'q')", [insert(5, tag="q")],
                        [insert(5)])
        self.check_read("SELECT id FROM u WHERE NOT EXISTS (SELECT FROM t WHERE n = u.t_id)",
                        [insert(5, 3)], [insert(5, 2)])

    def test_cursor(self):
        self.check_read("DECLARE c CURSOR FOR SELECT n FROM t WHERE rank > 0 ORDER BY rank; "
                        "FETCH 2 c", [change(2, "n = 0"), insert(5, rank=15)],
                        [change(4, "n = 0"), insert(5, rank=45)])
        self.check_read("DECLARE c CURSOR FOR SELECT n FROM t; FETCH ALL c", [insert(5)])

    def test_subquery_is_taken_to_match(self):
        self.check_read("SELECT FROM t WHERE tag = 'q' AND n > (SELECT t.rank FROM flag LIMIT 1)",
                        [insert(5, 1, "q")], [insert(5, 1)])

    def test_partial_and_expression_indexes(self):
        self.check_read("SELECT FROM t WHERE lower(tag) = 'q' AND n > 0", [insert(5, 1, "Q")],
                        [insert(5, 0, "Q"), insert(5, 1)],
                        setup="CREATE INDEX ON t (lower(tag)) WHERE n > 0")

    def test_view(self):
        self.check_read("SELECT * FROM v WHERE n < 0", [insert(5, -1, "a")],
                        [insert(5, -1), insert(5, 1, "a")],
                        setup="CREATE VIEW v AS SELECT n FROM t WHERE tag = 'a'")

    def test_copy(self):
        self.check_read("COPY t (id, n) TO STDOUT", [change(1, "n = 0")])

    def test_enum(self):
        self.check_read("SELECT FROM t WHERE mood > 'sad'", [change(1, "mood = 'glad'")],
                        [change(1, "mood = 'sad'")],
                        setup="DROP TYPE IF EXISTS mood; CREATE TYPE mood AS ENUM ('sad', 'glad');"
                              "ALTER TABLE t ADD mood mood")
