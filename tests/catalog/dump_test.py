"""pg_dump's output restores into a database that dumps the same."""

import subprocess
from pathlib import Path

from support import ServerTestCase

SCRIPTS = Path(__file__).resolve().parents[2] / "regress" / "sql"


class DumpTest(ServerTestCase):
    def run_client(self, database, *command, text=None):
        done = subprocess.run(command, env=self.server.environment(database), input=text,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def dump(self, database):
        lines = self.run_client(database, "pg_dump").splitlines(keepends=True)
        keyed = ("\\restrict", "\\unrestrict")  # Their key is new in every dump.
        return "".join(line for line in lines if not line.startswith(keyed))

    def round_trip(self, script):
        self.run_client(self.database, "psql", "-Xq", "-f", SCRIPTS / script)
        dump = self.dump(self.database)
        copy = self.server.create_database()
        self.run_client(copy, "psql", "-Xq", "-v", "ON_ERROR_STOP=1", text=dump)
        self.assertEqual(self.dump(copy), dump)
        return dump

    def test_tables_types_and_comments(self):
        dump = self.round_trip("describe.sql")
        self.assertIn("CREATE DOMAIN public.price AS numeric(8,2) NOT NULL DEFAULT 1\n", dump)
        self.assertNotIn("SCHEMA weft", dump)
        self.assertNotIn("SCHEMA public", dump)

    def test_expressions(self):
        dump = self.round_trip("stored_expressions.sql")
        self.assertIn("nextval('public.tally'::regclass)", dump)

    def test_views(self):
        self.assertIn("WITH RECURSIVE up(n) AS (", self.round_trip("view_text.sql"))

    def test_row_types(self):
        self.connect().query("""
            CREATE TABLE part (id int);
            CREATE FUNCTION parts() RETURNS SETOF part LANGUAGE sql AS 'TABLE public.part';
            CREATE TABLE kit AS SELECT ARRAY['(1)'::part] AS contents""")
        self.assertIn("contents public.part[]", self.round_trip("row_types.sql"))

    def test_defaults_and_check_options_of_views(self):
        self.connect().query("""
            CREATE TABLE counted (n int);
            CREATE VIEW positive AS SELECT n FROM counted WHERE n > 0 WITH LOCAL CHECK OPTION;
            ALTER VIEW positive ALTER n SET DEFAULT 1""")
        dump = self.round_trip("row_types.sql")
        self.assertIn("WITH LOCAL CHECK OPTION;", dump)
        self.assertIn("public.positive ALTER COLUMN n SET DEFAULT 1;", dump)

    def test_materialized_views_are_refreshed_in_order(self):
        dump = self.round_trip("materialized_views.sql")
        refreshed = [line.split()[-1] for line in dump.splitlines() if line.startswith("REFRESH")]
        self.assertEqual(refreshed, ["public.totals;", "public.best;"])

    def test_policies(self):
        self.connect().query("""
            CREATE TABLE guarded (n int);
            ALTER TABLE guarded ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
            CREATE POLICY lowest ON guarded AS RESTRICTIVE FOR UPDATE TO pg_monitor
                USING (NOT EXISTS (SELECT FROM guarded g WHERE g.n < guarded.n))
                WITH CHECK (n > 0)""")
        dump = self.round_trip("row_types.sql")
        self.assertIn("lowest ON public.guarded AS RESTRICTIVE FOR UPDATE TO pg_monitor", dump)
        self.assertIn("FORCE ROW LEVEL SECURITY", dump)

    def test_privileges(self):
        role = f"reader_{self.database}"
        self.connect().query(f"""
            CREATE ROLE {role};
            CREATE TABLE t (id serial);
            GRANT SELECT, UPDATE ON t TO {role} WITH GRANT OPTION;
            GRANT USAGE ON t_id_seq TO PUBLIC;
            GRANT INSERT (id) ON t TO {role};
            CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1';
            REVOKE ALL ON FUNCTION f FROM PUBLIC;
            GRANT CREATE ON SCHEMA public TO {role};
            ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO {role}""")
        dump = self.round_trip("describe.sql")
        self.assertIn(f"GRANT SELECT,UPDATE ON TABLE public.t TO {role} WITH GRANT OPTION;", dump)
        self.assertIn(f"GRANT INSERT(id) ON TABLE public.t TO {role};", dump)
        self.assertIn("REVOKE ALL ON FUNCTION public.f() FROM PUBLIC;", dump)
        self.assertIn("GRANT USAGE ON SEQUENCE public.t_id_seq TO PUBLIC;", dump)
        self.assertIn(f"GRANT CREATE ON SCHEMA public TO {role};", dump)
        self.assertIn(f"postgres GRANT SELECT ON TABLES  TO {role};", dump)

    def test_functions(self):
        dump = self.round_trip("sql_functions.sql")
        self.assertIn("CREATE FUNCTION public.squares(n integer) RETURNS TABLE(root integer,", dump)
        self.assertIn("SET search_path TO 'vault', 'public'", dump)

    def test_plpgsql(self):
        self.assertIn("RETURNS SETOF public.item\n    LANGUAGE plpgsql STABLE",
                      self.round_trip("plpgsql_control.sql"))

    def test_procedures_and_indexes_on_functions(self):
        self.connect().query("""
            CREATE PROCEDURE swap(INOUT a int, OUT b text) SECURITY DEFINER LANGUAGE plpgsql
                AS 'BEGIN b := a; END'""")
        dump = self.round_trip("indexed_functions.sql")
        self.assertIn("CREATE PROCEDURE public.swap(INOUT a integer, OUT b text)", dump)
        self.assertIn("WHERE (n > public.sum_up_to(3));", dump)

    def test_triggers(self):
        dump = self.round_trip("trigger_definitions.sql")
        self.assertIn("FOR EACH ROW WHEN ((old.* IS DISTINCT FROM new.*)) EXECUTE FUNCTION", dump)
        self.assertIn("ALTER TABLE public.t ENABLE REPLICA TRIGGER grown;", dump)
        self.assertIn("COMMENT ON TRIGGER late ON public.t IS 'checked at the commit';", dump)

    def test_an_extension_is_dumped_without_its_functions(self):
        self.connect().query("CREATE EXTENSION pgcrypto")
        dump = self.dump(self.database)
        self.assertIn("CREATE EXTENSION IF NOT EXISTS pgcrypto WITH SCHEMA public;", dump)
        self.assertNotIn("FUNCTION", dump)
        self.assertNotIn("plpgsql", dump)
