"""The limits of docs/limits.md: what is within them works, and what is past them is refused."""

from support import Server, ServerTestCase, wait_until, weft_only

MANY = 100000


def listed(pattern, count, separator=", "):
    return separator.join(pattern.replace("#", str(number)) for number in range(1, count + 1))


def nested(opening, core, closing, depth):
    return opening * depth + core + closing * depth


# The limit, what is made of a count, and the SQLSTATE for one more.
EXACT_LIMITS = (
    (1600, lambda count: f"CREATE TABLE t{count} ({listed('c# int', count)})", "54011"),
    (1664, lambda count: f"SELECT {listed('#', count)}", "54011"),
    (1664, lambda count: f"VALUES ({listed('#', count)})", "54011"),
    (1664, lambda count: f"SELECT FROM one ORDER BY {listed('n + #', count)}", "54011"),
    (1664, lambda count: f"SELECT FROM one GROUP BY {listed('n + #', count)}", "54011"),
    (32, lambda count: f"CREATE INDEX ON one ({listed('n', count)})", "54011"),
    (100, lambda count: f"SELECT concat({listed('#', count)})", "54023"),
    (128, lambda count: f"SELECT FROM {listed('one t#', count)}", "54000"),
    (128, lambda count: "SELECT FROM one "
     + listed("JOIN one t# USING (n) AS u#", count - 1, " "), "54000"),
    (6, lambda count: f"SELECT '{nested('{', '1', '}', count)}'::int[]", "54000"),
)
NESTS = (
    lambda depth: "SELECT " + nested("(", "1", ")", depth),
    lambda depth: "SELECT " + listed("1", depth, " + "),
    lambda depth: "SELECT " + nested("(SELECT ", "1", ")", depth),
    lambda depth: "SELECT * FROM " + nested("(SELECT * FROM ", "one", ") t", depth),
    lambda depth: listed("SELECT 1", depth, " UNION ALL "),
    lambda depth: f"SELECT '{nested('[', '1', ']', depth)}'::jsonb",
    lambda depth: f"DO $$ {nested('BEGIN ', 'NULL;', ' END;', depth)} $$",
)
# Each would run for minutes at least.
LONG = (
    "SELECT count(*) FROM generate_series(1, 1e12)",
    "WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT count(*) FROM r",
    "DO $$ BEGIN LOOP BEGIN PERFORM 1; EXCEPTION WHEN OTHERS THEN END; END LOOP; END $$",
    "SELECT count(md5(repeat('x', 10000000 + n))) FROM generate_series(1, 100000) n",
    "SELECT repeat('a', 3000000) LIKE '%' || repeat('a', 1000000) || 'b'",
    "SELECT repeat('a', 1000000) ~ 'a*a*[bc]'",
    "SELECT repeat('a', 10000000) ~ ('^' || repeat('(a|aa)*', 60) || '[bc]')",
    "SELECT translate(repeat('a', 1000000), repeat('b', 1000000), '')",
    "SELECT btrim(repeat('a', 1000000), repeat('b', 1000000) || 'a')",
    "SELECT array_fill(0, '{500000}') && array_fill(1, '{500000}')",
    "SELECT array_remove(array_fill(1.0, '{1000000}'), 1e100000)",
    "SELECT cardinality(('{' || repeat('1e100000,', 100000) || '1}')::numeric[])",
    "SELECT a @> a FROM (SELECT jsonb_agg(n) a FROM generate_series(1, 300000) n) s",
    "SELECT jsonb_agg(n) @@ '$[*] < -$[*]' FROM generate_series(1, 100000) n",
    "SELECT " + nested("(", "true", " BETWEEN false AND true)", 60),
)


@weft_only
class Limits(ServerTestCase):
    server_settings = {"weft.max_memory": "600MB"}

    def setUp(self):
        super().setUp()
        self.connection = self.connect()
        self.connection.query("CREATE TABLE one AS SELECT 1 AS n")

    def assertRefused(self, sql, sqlstate):
        with self.assertSqlState(sqlstate):
            self.connection.query(sql)

    def test_exact_limits(self):
        for limit, make, sqlstate in EXACT_LIMITS:
            with self.subTest(make(2)):
                self.connection.query(make(limit))
                self.assertRefused(make(limit + 1), sqlstate)
                self.assertRefused(make(10 * limit), sqlstate)

    def test_nesting(self):
        for make in NESTS:
            with self.subTest(make(2)):
                self.connection.query(make(1000))
                self.assertRefused(make(2 * MANY), "54001")
        self.connection.query("CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql "
                              "AS 'BEGIN RETURN f(); END'")
        self.assertRefused("SELECT f()", "54001")

    def test_values_too_large(self):
        for value in ("repeat('x', 1 << 30)", "lpad('x', 2000000000)",
                      "array_fill(1, ARRAY[1 << 27])"):
            self.assertRefused(f"SELECT {value}", "54000")
        self.assertRefused("SELECT repeat('x', 1000000000)", "53200")

    def test_a_large_value(self):
        value = "0123456789" * 5000000
        self.connection.query("CREATE TABLE t (body text)")
        self.connection.execute("INSERT INTO t VALUES ($1)", [value])
        found = self.connection.value(f"SELECT body FROM t WHERE body = '{value}'")
        self.assertTrue(found == value)

    def test_long_lists(self):
        self.connection.query("CREATE TABLE t (id int PRIMARY KEY, n int)")
        self.connection.query(f"INSERT INTO t VALUES {listed('(#, #)', MANY)}")
        for condition in (f"id IN ({listed('#', MANY)})", f"n IN ({listed('#', MANY)})",
                          f"n NOT IN ({listed('-#', MANY)})",
                          f"n = ANY ('{{{listed('#', MANY)}}}')",
                          f"id IN (VALUES {listed('(#)', MANY)})"):
            self.assertEqual(self.connection.value(f"SELECT count(*) FROM t WHERE {condition}"),
                             str(MANY))

    def test_parameters(self):
        result = self.connection.execute(f"SELECT n FROM one WHERE n IN ({listed('$#', 65535)})",
                                         ["1"] * 65535)
        self.assertEqual(result.rows, [("1",)])
        with self.assertSqlState("42P02"):
            self.connection.execute("SELECT $65536::int")

    def test_locks_are_limited_by_memory_alone(self):
        take = "SELECT count(pg_advisory_xact_lock(n)) FROM generate_series(1, {}) n"
        self.assertEqual(self.connection.value(take.format(MANY)), str(MANY))
        with Server({"weft.max_memory": "16MB"}) as small, small.connect() as connection:
            with self.assertSqlState("53200"):
                connection.query(take.format(1 << 30))
            self.assertEqual(
                connection.value("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"), "0")

    def test_changing_an_enum_keeps_no_copy_of_the_same_labels(self):
        labels = listed("'label #'", 500)
        with Server({"weft.max_memory": "16MB"}) as small, small.connect() as connection:
            connection.query(f"CREATE TYPE wide AS ENUM ({labels})")
            for _ in range(1000):
                connection.query("COMMENT ON TYPE wide IS 'again'")
            connection.query("CREATE TABLE kept AS SELECT enum_range(NULL::wide) AS labels")
            self.assertEqual(connection.value("SELECT cardinality(labels) FROM kept"), "500")

    def test_long_work_can_be_stopped(self):
        observer = self.connect()
        state = f"SELECT state FROM pg_stat_activity WHERE pid = {self.connection.pid}"
        for sql in LONG:
            with self.subTest(sql):
                self.assertRefused(f"SET LOCAL statement_timeout = 100; {sql}", "57014")
                self.connection.send(sql)
                wait_until(lambda: observer.value(state) == "active")
                self.connection.cancel()
                with self.assertSqlState("57014"):
                    self.connection.result()
