"""A query that recurs with other literals behaves as it does on a connection that never saw it."""

from support import ServerTestCase, SqlError, weft_only

SETUP = """CREATE TYPE mood AS ENUM ('sad', 'glad');
           CREATE TABLE t (id int PRIMARY KEY, code varchar(3), amount numeric(5, 2), day date,
                           mood mood, small smallint);
           INSERT INTO t SELECT n, 'c' || n, n / 4.0, date '2020-01-01' + n, 'sad', n % 3
           FROM generate_series(1, 20) n"""

# The first values are cached, and then each of the others is tried against that plan.
CASES = {
    "SELECT id FROM t WHERE id = {}": [1, 2, -2, 2147483647, 2147483648, 2.0, "'3'", "'x'"],
    "SELECT {0}, pg_typeof({0})": [1, 2147483647, 2147483648, 2147483649, 9223372036854775807,
                                   9223372036854775808, 1.5, "1e3"],
    "SELECT -{0}, pg_typeof(-{0}), - -{0}": [0, 5, 2147483648, 2147483649, 9223372036854775808],
    "SELECT -{0}, - -{0}": [1.5, 2.25, "0.0", "1e400000"],
    "SELECT id, small FROM t ORDER BY {}, 1 LIMIT 4": [1, 2, 3],
    "SELECT id FROM t ORDER BY id LIMIT {} OFFSET {}": [(2, 1), (2, 5), (3, 5), (0, 0)],
    "SELECT 'abcdef'::varchar({}), 1.2345::numeric(5, {})": [(2, 1), (3, 1), (2, 3), (0, 1)],
    "SELECT 1::float({})": [10, 40, 60],
    "SELECT interval {} minute, interval {}": [("'1'", "'1'"), ("'22'", "'22'"), ("'1'", "'x'")],
    "SELECT small + {} FROM t GROUP BY small + {} ORDER BY 1": [(1, 1), (2, 2), (1, 2), (2, 1)],
    "SELECT (SELECT small + {}) FROM t GROUP BY (SELECT small + {}) ORDER BY 1":
        [(1, 1), (2, 2), (1, 2), (2, 1)],
    "SELECT count(*) FROM t WHERE code LIKE {}": ["'c1%'", "'c2%'", "'%0'"],
    "SELECT count(*) FROM t WHERE {} = {} AND id / 0 = 1": [(1, 2), (2, 3), (1, 1)],
    "SELECT id FROM t WHERE id < 0 AND id = 6 / {}": [2, 3, 0],
    "SELECT CASE WHEN id < 0 THEN 6 / {} END FROM t WHERE id = 1": [2, 0],
    "SELECT id FROM t WHERE id IN ({}, {}) ORDER BY 1": [(1, 2), (3, 3), (4, 400)],
    "SELECT {} BETWEEN 1 AND 5.5": ["'2'", "'7'", "'2.5'"],
    "SELECT '{{\"a\": 1}}'::jsonb ->> {} || 'x'": ["'a'", "'b'", "'a'"],
    "SELECT {}, id FROM t WHERE day = {}":
        [("'a'", "'2020-01-03'"), ("'éééé'", "'2020-13-01'"), ("E'\\n'", "$$2020-01-05$$")],
    "UPDATE t SET code = {} WHERE id = {} RETURNING code":
        [("'a'", 1), ("'bc'", 2), ("'long'", 99)],
    "INSERT INTO t (id, amount, mood, small) VALUES ({}, {}, {}, {}) RETURNING *":
        [(50, 1.005, "'sad'", 1), (51, 2.499, "'glad'", 2), (1, 1.0, "'sad'", 1),
         (52, 1000.0, "'sad'", 1), (53, 1.0, "'mad'", 1), (54, 1.0, "'sad'", 40000)],
    "SELECT {} AS " + "long" * 20: [1, 2],
    "SELEC {}": ["'a'", "'unfinished"],
}


def outcome(client, sql):
    client.query("BEGIN")
    client.notices.clear()
    try:
        result = client.query(sql)
        return result.tag, result.columns, result.rows, len(client.notices)
    except SqlError as error:
        return error.fields
    finally:
        client.query("ROLLBACK")


class PlanCache(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query(SETUP)

    def cache(self, sql):
        for _ in range(2):
            outcome(self.client, sql)

    def test_other_literals(self):
        for template, choices in CASES.items():
            first, *others = (template.format(*(values if isinstance(values, tuple) else [values]))
                              for values in choices)
            for sql in others:
                with self.subTest(sql), self.server.connect(self.database) as stranger:
                    self.cache(first)
                    self.assertEqual(outcome(self.client, sql), outcome(stranger, sql))

    def test_the_same_literal_is_read_again(self):
        sql = "SELECT '01/02/2020'::date - date '2020-01-01', 'now'::timestamptz = now()"
        self.cache(sql)
        self.client.query("SET DateStyle = DMY")
        self.assertEqual(self.client.rows(sql), [("31", "t")])

    def test_a_change_of_table_or_search_path_is_noticed(self):
        sql = "SELECT * FROM t WHERE id = 1"
        self.cache(sql)
        self.connect().query("ALTER TABLE t ADD extra int DEFAULT 7")
        self.assertEqual(self.client.rows(sql)[0][-1], "7")
        self.client.query("CREATE SCHEMA other; CREATE TABLE other.t AS SELECT 1 AS id")
        self.cache(sql)
        self.client.query("SET search_path = other")
        self.assertEqual(self.client.rows(sql), [("1",)])

    def test_privileges_are_checked_each_time(self):
        sql = "SELECT id FROM t WHERE id = 1"
        self.cache(sql)
        self.client.query("BEGIN; CREATE ROLE outsider; SET ROLE outsider")
        with self.assertSqlState("42501"):
            self.client.query(sql)

    @weft_only
    def test_indexes_that_depend_on_a_value_are_still_chosen(self):
        """A scan of the table would fail on a row that the index passes over."""
        self.client.query("""CREATE INDEX ON t (code); CREATE INDEX ON t ((id + 1));
                             CREATE INDEX ON t (day) WHERE small = 2""")
        for test, unsuited, suited in [("code LIKE {}", "'%2'", "'c2%'"),
                                       ("id + {} = 3", 5, 1), ("small = {}", 1, 2)]:
            template = "SELECT count(*) FROM t WHERE 1 / (id - 1) >= 0 AND " + test
            self.cache(template.format(unsuited))
            self.assertEqual(outcome(self.client, template.format(unsuited))["C"], "22012")
            self.assertGreater(int(self.client.value(template.format(suited))), 0)

    def test_a_text_that_is_parsed_again(self):
        sql = "SELECT $1, '01/02/2020'::date - day, 'now'::timestamptz = now() FROM t WHERE id = 1"
        for value in "abc":
            self.assertEqual(self.client.execute(sql, [value]).rows, [(value, "0", "t")])
        self.assertEqual(self.client.execute(sql, ["07"], types=[23]).rows, [("7", "0", "t")])
        sql = sql.replace("'now'::timestamptz", "now()")
        for order, days in ("MDY", "0"), ("MDY", "0"), ("MDY", "0"), ("DMY", "30"):
            self.client.query(f"SET DateStyle = {order}")
            self.assertEqual(self.client.execute(sql, ["a"]).rows, [("a", days, "t")])

    def test_parameters_are_inferred_again_after_a_change(self):
        sql = "SELECT count(*), min(small) FROM t WHERE small = $1"
        for _ in range(3):
            self.assertEqual(self.client.execute(sql, ["01"]).rows, [("7", "1")])
        self.client.query("ALTER TABLE t ALTER small TYPE text")
        self.assertEqual(self.client.execute(sql, ["01"]).rows, [("0", None)])

    def test_more_templates_than_fit(self):
        for number in range(400):
            for value in range(3):
                self.assertEqual(self.client.value(f"SELECT {value} AS c{number}"), str(value))
