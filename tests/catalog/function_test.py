"""Functions and extensions between sessions, and what is refused."""

from support import ServerTestCase, weft_only


class FunctionTest(ServerTestCase):
    def test_a_replacement_shows_at_its_commit(self):
        writer, reader = self.connect(), self.connect()
        writer.query("CREATE FUNCTION f() RETURNS int IMMUTABLE RETURN 1")
        reader.query("PREPARE call_f AS SELECT f()")
        writer.query("BEGIN; CREATE OR REPLACE FUNCTION f() RETURNS int IMMUTABLE RETURN 2")
        self.assertEqual(reader.value("EXECUTE call_f"), "1")
        writer.query("COMMIT")
        self.assertEqual(reader.value("EXECUTE call_f"), "2")

    def test_only_a_volatile_function_sees_a_commit_made_during_its_caller(self):
        writer, reader = self.connect(), self.connect()
        writer.query("""CREATE TABLE t (n int);
            CREATE FUNCTION fixed() RETURNS text STABLE LANGUAGE sql AS 'SELECT count(*) FROM t';
            CREATE FUNCTION fresh() RETURNS text LANGUAGE sql AS 'SELECT count(*) FROM t'""")
        writer.query("BEGIN; SELECT pg_advisory_xact_lock(1); INSERT INTO t VALUES (1)")
        reader.send("SELECT fixed() || fresh() FROM pg_advisory_lock(1)")
        writer.wait_until_blocked(reader)
        writer.query("COMMIT")
        self.assertEqual(reader.result().rows, [("01",)])

    @weft_only
    def test_a_function_cannot_change_the_table_that_is_being_altered(self):
        connection = self.connect()
        connection.query("""CREATE TABLE t AS SELECT 1 AS n;
            CREATE FUNCTION run(text) RETURNS int LANGUAGE plpgsql
                AS 'BEGIN EXECUTE $1; RETURN 1; END'""")
        changes = "ADD m int DEFAULT {}", "ALTER n TYPE bigint USING {}", "ADD CHECK ({} = 1)"
        for inner in "DROP TABLE t", "TRUNCATE t", "INSERT INTO t VALUES (2)":
            for change in changes:
                with self.subTest(inner=inner, change=change), self.assertSqlState("55006"):
                    connection.query("ALTER TABLE t " + change.format(f"run('{inner}')"))
        connection.query("ALTER TABLE t ADD m int DEFAULT run('TABLE t')")
        self.assertEqual(connection.rows("TABLE t"), [("1", "1")])

    @weft_only
    def test_what_is_missing_is_refused_by_name(self):
        connection = self.connect()
        connection.query("""CREATE TABLE t (n int);
            CREATE FUNCTION f(n int) RETURNS int IMMUTABLE RETURN n;
            CREATE FUNCTION reads(n int) RETURNS bigint IMMUTABLE RETURN (SELECT count(*) FROM t);
            CREATE INDEX ON t (f(n));
            CREATE TYPE pair AS (n int);
            CREATE FUNCTION pairs() RETURNS pair RETURN ROW(1)::pair;
            CREATE VIEW paired AS SELECT * FROM pairs();
            CREATE DOMAIN checked AS int CHECK (f(VALUE) > 0);
            CREATE DOMAIN cast_to AS int;
            CREATE INDEX ON t ((n::cast_to));
            CREATE DOMAIN stored AS text;
            CREATE TABLE u (s stored PRIMARY KEY);
            CREATE INDEX ON u (lower(s)) WHERE s <> '';
            ALTER DOMAIN stored ADD CHECK (f(length(VALUE)) > 0)""")
        for name, statement in [
            ("plperl", "CREATE FUNCTION g() RETURNS int LANGUAGE plperl AS '1'"),
            ("plpython3u", "DO LANGUAGE plpython3u 'pass'"),
            ("COMMIT", "CREATE PROCEDURE g() LANGUAGE sql AS 'COMMIT'; CALL g()"),
            ("index", "CREATE INDEX ON t (reads(n))"),
            ("index", "CREATE OR REPLACE FUNCTION f(n int) RETURNS int IMMUTABLE RETURN -n"),
            ("paired", "ALTER TYPE pair ALTER ATTRIBUTE n TYPE text"),
            ("index", "CREATE INDEX ON t ((n::checked))"),
            ("index", "ALTER DOMAIN cast_to ADD CHECK (f(VALUE) > 0)"),
            ("hstore", "CREATE EXTENSION hstore"),
            ("plpgsql", "DROP EXTENSION plpgsql"),
        ]:
            with self.subTest(statement):
                with self.assertSqlState("0A000") as caught:
                    connection.query(statement)
                self.assertIn(name, str(caught.exception))
