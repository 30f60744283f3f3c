"""weft.record: what is kept of each statement, and the way back to the database before it."""

import itertools

from support import ServerTestCase
from support.case import weft_only


@weft_only
class RecorderTest(ServerTestCase):
    server_settings = {"weft.record": "on"}

    def setUp(self):
        super().setUp()
        self.db = self.connect()
        self.db.query("CREATE TABLE t (id serial PRIMARY KEY, n int, note text);"
                      "INSERT INTO t (n) VALUES (5), (6)")
        self.names = (f"copy{number}" for number in itertools.count())

    def last(self, text):
        return self.db.value("SELECT max(id) FROM weft.recorded_statements "
                             f"WHERE statement = $${text}$$")

    def before(self, text):
        """A connection to the database as that statement found it."""
        name = next(self.names)
        self.db.query(f"CREATE DATABASE {name} BEFORE_STATEMENT {self.last(text)}")
        return self.enterContext(self.server.connect(name))

    def contents(self, text):
        return self.before(text).value("SELECT string_agg(id || '=' || n, ' ' ORDER BY id) FROM t")

    def test_parameters_results_and_errors(self):
        self.db.execute("SELECT n, note FROM t WHERE id = $1 /* why */", ["2"])
        with self.assertSqlState("23505"):
            self.db.query("INSERT INTO t VALUES (1)")
        self.assertEqual(
            self.db.rows("SELECT statement, parameters, parameter_types, result, tag, sqlstate, "
                         "transaction IN (TABLE weft.recorded_commits) "
                         "FROM weft.recorded_statements ORDER BY id OFFSET 2"),
            [("SELECT n, note FROM t WHERE id = $1 /* why */", "{2}", "{integer}", "{6,NULL}",
              "SELECT 1", None, "t"),
             ("INSERT INTO t VALUES (1)", "{}", "{}", "{}", None, "23505", "f")])

    def test_rows_and_columns_that_were_read_and_written(self):
        read, write = "SELECT note FROM t WHERE n > 5", "UPDATE t SET n = n - 1 WHERE id IN (1, 9)"
        self.db.query(read)
        self.db.query(write)
        accesses = ("SELECT keys, returned, tested, assigned, adjusted, value_positions, "
                    "value_columns FROM weft.recorded_accesses WHERE statement = ")
        self.assertEqual(self.db.rows(accesses + self.last(read)),
                         [("{2}", "{3}", "{2}", "{}", "{}", "{30}", "{2}")])
        self.assertEqual(self.db.rows(accesses + self.last(write)),
                         [("{1}", "{}", "{1}", "{2}", "{2}", "{37}", "{1}")])
        self.assertEqual(
            self.db.rows("SELECT key, old_values, new_values FROM weft.recorded_writes "
                         "WHERE statement = " + self.last(write)),
            [("1", "{1,5,NULL}", "{1,4,NULL}")])

    def test_way_back_into_a_transaction_that_never_commits(self):
        other = self.connect()
        other.query("BEGIN; INSERT INTO t VALUES (9, 9)")
        self.db.query("BEGIN; UPDATE t SET n = 0 WHERE id = 1; SAVEPOINT test; "
                      "INSERT INTO t (n) VALUES (7); DELETE FROM t WHERE id = 2; SELECT 1; "
                      "ROLLBACK TO test; SELECT 2")
        other.query("COMMIT")
        self.db.query("SELECT 3; ROLLBACK; SELECT 4")
        self.assertEqual([self.contents(f"SELECT {number}") for number in (1, 2, 3, 4)],
                         ["1=0 3=7", "1=0 2=6", "1=0 2=6 9=9", "1=5 2=6 9=9"])
        self.assertEqual(self.before("SELECT 2").value("SELECT nextval('t_id_seq')"), "4")

    def test_way_back_through_changes_of_the_schema(self):
        self.db.query("BEGIN; ALTER TABLE t ALTER n TYPE text USING n || 'x'; SELECT 1; "
                      "TRUNCATE t RESTART IDENTITY; INSERT INTO t (n) VALUES ('y'); SELECT 2; "
                      "COMMIT; DROP SCHEMA public CASCADE")
        self.assertEqual(self.contents("SELECT 1"), "1=5x 2=6x")
        self.assertEqual(self.contents("SELECT 2"), "1=y")
        with self.assertSqlState("23505"):
            self.before("SELECT 2").query("INSERT INTO t VALUES (1)")

    def test_way_back_to_a_database_that_was_cloned_and_dropped(self):
        self.db.query("CREATE DATABASE test TEMPLATE postgres")
        with self.server.connect("test") as test:
            test.query("DELETE FROM t WHERE id = 1; SELECT 1")
        self.db.query("DROP DATABASE test")
        self.assertEqual(self.contents("SELECT 1"), "2=6")

    def test_only_superusers_see_it(self):
        number = self.last("INSERT INTO t (n) VALUES (5), (6)")
        self.db.query("CREATE ROLE clerk CREATEDB; SET ROLE clerk")
        self.assertEqual(self.db.value("SELECT count(*) FROM weft.recorded_writes"), "0")
        for sql in f"CREATE DATABASE d BEFORE_STATEMENT {number}", "SELECT weft.end_recording()":
            with self.assertSqlState("42501"):
                self.db.query(sql)

    def test_unknown_statement(self):
        with self.assertSqlState("42704"):
            self.db.query("CREATE DATABASE d BEFORE_STATEMENT 999999")


@weft_only
class LimitTest(ServerTestCase):
    server_settings = {"weft.record": "on", "weft.record_limit": "64kB"}

    def test_recording_stops_and_the_server_goes_on(self):
        db = self.connect()
        db.query("CREATE TABLE t AS SELECT 1 AS n")
        db.query("INSERT INTO t SELECT generate_series(1, 50000)")
        self.assertEqual(db.value("SELECT count(*) FROM t"), "50001")
        self.assertEqual(db.rows("SELECT is_recording, bytes <= 65536, statements_dropped "
                                 "FROM weft.recording_status"), [("f", "t", "2")])
