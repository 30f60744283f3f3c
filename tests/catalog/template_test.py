"""CREATE DATABASE ... TEMPLATE."""

import tempfile
import threading
import unittest

from support import ServerTestCase, weft_only
from support.server import Server

SCHEMA = """
    CREATE TYPE mood AS ENUM ('sad', 'glad');
    CREATE TYPE pair AS (a int, m mood);
    CREATE TABLE people (id serial PRIMARY KEY, name text, m mood, p pair);
    CREATE UNIQUE INDEX ON people (lower(name));
    CREATE TABLE pets (owner int REFERENCES people);
    CREATE VIEW names AS SELECT name FROM people;
    CREATE ROLE reader;
    GRANT SELECT ON names TO reader;
    INSERT INTO people (name, m, p) VALUES ('Ann', 'glad', (1, 'sad')), ('Bob', 'sad', NULL);
"""


@weft_only
class TemplateTest(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.admin = self.connect()

    def open(self, database, user=None):
        connection = self.server.connect(database, user=user)
        self.addCleanup(connection.close)
        return connection

    def make(self, name, template="template1"):
        self.admin.query(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.open(name)

    def test_a_copy_has_what_was_committed_and_shares_nothing(self):
        source = self.make("source")
        source.query(SCHEMA + "CREATE TEMP TABLE scratch (id serial)")
        source.query("BEGIN; DELETE FROM people; DROP TABLE pets; CREATE TABLE pending ()")
        copy = self.make("copy", "source")
        source.query("ROLLBACK")
        self.assertEqual(copy.rows("SELECT relname FROM pg_class WHERE relname IN "
                                   "('scratch', 'pending', 'pets')"), [("pets",)])
        self.assertEqual(copy.value("INSERT INTO people (name) VALUES ('Cy') RETURNING id"), "3")
        with self.assertSqlState("23505"):
            copy.query("INSERT INTO people (name) VALUES ('ANN')")
        with self.assertSqlState("23503"):
            copy.query("INSERT INTO pets VALUES (9)")
        copy.query("ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'")
        first = "SELECT p FROM people WHERE id = 1"
        self.assertEqual((copy.value(first), source.value(first)), ("(1,blue)", "(1,sad)"))
        self.assertEqual(source.value("SELECT nextval('people_id_seq')"), "3")
        source.query("BEGIN; LOCK people")
        self.admin.query("DROP DATABASE source WITH (FORCE)")
        self.assertEqual(copy.value("SET ROLE reader; SELECT count(*) FROM names"), "3")

    def test_a_lock_stays_in_its_database(self):
        source = self.make("source")
        source.query(SCHEMA)
        copy = self.make("copy", "source")
        source.query("BEGIN; UPDATE people SET m = NULL; LOCK people")
        copy.query("BEGIN; SELECT FROM people FOR UPDATE NOWAIT; LOCK people NOWAIT")
        self.assertEqual(copy.value("SELECT count(m) FROM people"), "2")

    def test_a_type_may_be_made_of_a_younger_one(self):
        self.make("source").query("CREATE TYPE old AS (a int); CREATE DOMAIN kept AS old;"
                                  "CREATE TYPE young AS ENUM ('x');"
                                  "ALTER TYPE old ADD ATTRIBUTE b young[]")
        self.assertEqual(self.make("copy", "source").value("SELECT '(1,{x})'::kept"), "(1,{x})")

    def test_rows_and_catalog_are_of_one_moment(self):
        source = self.make("source")
        source.query("CREATE TABLE a (n int); CREATE TABLE b (n int);"
                     "INSERT INTO a VALUES (0); INSERT INTO b VALUES (0)")
        done = threading.Event()

        def churn():
            while not done.is_set():
                source.query("UPDATE a SET n = n + 1; TRUNCATE b; INSERT INTO b TABLE a")

        thread = threading.Thread(target=churn)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(done.set)
        for number in range(30):
            copy = self.make(f"copy{number}", "source")
            self.assertEqual(copy.rows("SELECT a.n = b.n FROM a, b"), [("t",)])

    def test_connecting_and_temporary_tables_are_privileges(self):
        self.admin.query("CREATE DATABASE shop")
        self.admin.query("CREATE ROLE staff; CREATE USER ann IN ROLE staff; CREATE USER bob;"
                         "REVOKE ALL ON DATABASE shop FROM PUBLIC;"
                         "GRANT CONNECT ON DATABASE shop TO staff")
        with self.assertSqlState("42501"):
            self.open("shop", "bob")
        ann = self.open("shop", "ann")
        with self.assertSqlState("42501"):
            ann.query("CREATE TEMP TABLE t ()")


@weft_only
class DurableTemplateTest(unittest.TestCase):
    def test_a_copy_survives_a_crash(self):
        with tempfile.TemporaryDirectory() as directory:
            server = Server(arguments=["-D", directory])
            try:
                with server.connect() as admin:
                    admin.query(SCHEMA + "CREATE USER ann IN ROLE reader;"
                                "ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ann")
                    admin.query("CREATE DATABASE checkpointed TEMPLATE postgres")
                    admin.query("CHECKPOINT")
                    admin.query("CREATE DATABASE logged TEMPLATE postgres")
                    admin.query("DROP TABLE people CASCADE")
                for name in ("checkpointed", "logged"):
                    with server.connect(name) as copy:
                        copy.query("INSERT INTO people (name) VALUES ('Cy');"
                                   "DELETE FROM people WHERE id = 2")
            finally:
                server.kill()
            with Server(arguments=["-D", directory]) as server:
                for name in ("checkpointed", "logged"):
                    with server.connect(name) as copy, server.connect(name, user="ann") as ann:
                        copy.query("INSERT INTO people (name) VALUES ('Di')")
                        copy.query("CREATE TABLE later ()")
                        self.assertEqual(ann.rows("TABLE later"), [])
                        self.assertEqual(ann.rows("TABLE names ORDER BY 1"),
                                         [("Ann",), ("Cy",), ("Di",)])
