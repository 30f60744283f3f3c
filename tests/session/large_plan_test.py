"""The plans that only a large table gets: they read little, and give what the plain ones give."""

import random
import re

from support import ServerTestCase, weft_only

SETUP = """
    CREATE TABLE orders (id int PRIMARY KEY, state text, day int, buyer bigint, size int);
    CREATE TABLE lines (id int PRIMARY KEY, of_order int, part int, size int);
    CREATE INDEX by_state ON orders (state); CREATE INDEX by_day ON orders (day);
    CREATE INDEX by_order ON lines (of_order);
    INSERT INTO orders SELECT n, CASE WHEN n % 500 = 0 THEN 'open' ELSE 'done' END,
        nullif(n * 7 % 400, 399), nullif(n * 13 % 4500, 26), n % 9 FROM generate_series(1, 4000) n;
    INSERT INTO lines SELECT n, nullif(n * 3 % 4100, 6), n % 700, n % 5
        FROM generate_series(1, 6000) n;
    CREATE VIEW totals AS SELECT of_order, sum(size) AS size FROM lines GROUP BY 1;
    CREATE VIEW flagged AS SELECT size, EXISTS (
        SELECT 1 FROM lines WHERE of_order = buyer AND part < 50) AS flag FROM orders"""
CONDITIONS = ("state = 'open'", "state = 'done'", "day BETWEEN {0} AND {0} + 3", "day > {0}",
              "day IS NULL", "day IN ({0}, 7, NULL)", "id > {0} * 10", "size = {0} % 9", "true")
ORDERS = ("day, id", "day DESC, id", "day NULLS FIRST, id DESC", "day DESC, size, id",
          "state, id DESC", "size, day, id")


def rows_read(plan):
    scans = re.findall(r"Scan .*rows=(\d+) loops=(\d+)\)(?:\n(?!.*->).*?(?:Filter: (\d+))?$)*",
                       plan, re.MULTILINE)
    return sum((int(rows) + int(removed or 0)) * int(loops) for rows, loops, removed in scans)


@weft_only
class LargePlans(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query(SETUP)

    def assert_reads(self, least, most, sql):
        plan = "\n".join(line for (line,) in self.client.rows(f"EXPLAIN ANALYZE {sql}"))
        self.assertTrue(least <= rows_read(plan) <= most, f"{rows_read(plan)} rows:\n{plan}")

    def test_the_count_of_rows_read_includes_the_filtered(self):
        self.assert_reads(4000, 4000, "SELECT * FROM orders WHERE size = 1")

    def test_a_rare_value_beats_a_wide_range(self):
        self.assert_reads(8, 8, "SELECT * FROM orders WHERE state = 'open' AND day > 0")
        self.assert_reads(10, 10, "SELECT * FROM orders WHERE state = 'done' AND day < 1")

    def test_a_prepared_statement_is_planned_for_its_values(self):
        self.client.query("PREPARE p AS SELECT * FROM orders WHERE state = $1 AND day < $2")
        self.assert_reads(8, 8, "EXECUTE p ('open', 300)")
        self.assert_reads(10, 10, "EXECUTE p ('done', 1)")

    def test_a_key_that_fails_does_so_only_when_it_is_read(self):
        self.client.query("PREPARE p AS SELECT * FROM orders WHERE state = 'a' AND day < 1 / $1 "
                          "LIMIT 0")
        self.assertEqual(self.client.rows("EXECUTE p (0)"), [])

    def test_a_key_may_come_from_a_function_that_keeps_state(self):
        self.client.query("""PREPARE p AS SELECT * FROM orders WHERE day > 0 AND id > 0
                             AND state >= regexp_replace(regexp_replace($1, 'x', ''), 'y', '')""")
        self.assert_reads(8, 8, "EXECUTE p ('xyopen')")

    def test_a_notice_is_given_once(self):
        self.client.query("""PREPARE p AS SELECT now()::timestamp(7) FROM orders
                             WHERE day > $1 AND id > 0; EXECUTE p (398)""")
        self.assertEqual(len(self.client.notices), 1)

    def test_a_join_starts_from_the_rare_value(self):
        self.assert_reads(8, 40, """SELECT * FROM lines JOIN orders ON orders.id = of_order
                                    WHERE state = 'open' AND lines.id BETWEEN 1 AND 6000""")

    def test_a_limited_sort_stops_after_the_group_that_fills_it(self):
        self.assert_reads(21, 21, "SELECT * FROM orders ORDER BY day, id DESC LIMIT 15")
        self.assert_reads(1, 40, """SELECT * FROM orders WHERE (day, id) > (200, 2000)
                                    ORDER BY day, id LIMIT 10""")

    def test_each_extreme_reads_its_own_end(self):
        self.assert_reads(3, 20, "SELECT min(day), max(day), max(id) FROM orders")

    def test_exists_supplies_keys(self):
        self.assert_reads(8, 40, """SELECT * FROM lines WHERE EXISTS (
            SELECT FROM orders WHERE id = of_order AND state = 'open')""")

    def test_exists_reads_no_spare_row_where_reads_count(self):
        self.client.query("""PREPARE p AS SELECT count(*) FROM lines WHERE EXISTS (
            SELECT FROM orders WHERE id = of_order AND state = 'open')""")
        for setting in "weft.watch = log", "default_transaction_isolation = serializable":
            self.client.query("RESET ALL; DISCARD PLANS")
            self.assert_reads(8, 40, "EXECUTE p")
            self.client.query(f"SET {setting}")
            self.assert_reads(6000, 12000, "EXECUTE p")

    def test_a_value_passes_through_a_join_into_a_grouped_view(self):
        self.assert_reads(2, 10, "SELECT * FROM totals JOIN orders ON id = of_order WHERE id = 9")

    def test_a_view_s_exists_is_never_null(self):
        for condition, flag in ("flag", "t"), ("NOT flag", "f"):
            query = f"SELECT DISTINCT flag FROM flagged WHERE {condition}"
            self.assertEqual(self.client.rows(query), [(flag,)])

    def test_random_queries_agree_with_their_plain_forms(self):
        """OFFSET 0 keeps a subquery from being merged or rewritten, so it gets the plain plan."""
        chance = random.Random(1)
        for _ in range(25):
            where = " AND ".join(chance.sample(CONDITIONS, 2)).format(chance.randrange(400))
            limit = f"LIMIT {chance.randrange(30)} OFFSET {chance.choice((0, 0, 25))}"
            exists = (f"{chance.choice(('', 'NOT'))} EXISTS (SELECT 1 FROM lines WHERE "
                      f"{chance.choice(('of_order = buyer', 'buyer = of_order'))} AND "
                      f"part < {chance.randrange(700)} {{fence}})")
            join = chance.choice(("JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"))
            for sql in (
                f"SELECT id FROM (SELECT * FROM orders {{fence}}) o WHERE {where} "
                f"ORDER BY {chance.choice(ORDERS)} {limit}",
                f"SELECT min(day), max(day), min(id) FROM (SELECT * FROM orders {{fence}}) o "
                f"WHERE {where}",
                f"SELECT count(*), sum(id) FROM orders WHERE size < 7 AND {exists}",
                f"SELECT * FROM orders {join} (SELECT * FROM totals {{fence}}) t ON id = of_order "
                f"WHERE id = {chance.randrange(30)}",
            ):
                self.assertEqual(self.client.rows(sql.format(fence="")),
                                 self.client.rows(sql.format(fence="OFFSET 0")), sql)
