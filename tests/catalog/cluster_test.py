"""Databases, roles, and what happens to the catalog as connections come and go."""

import threading

from support import ServerTestCase, SqlError, wait_until, weft_only


@weft_only
class ClusterTest(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.admin = self.connect()

    def login(self, user, database="postgres", settings=None):
        connection = self.server.connect(database, settings, user)
        self.addCleanup(connection.close)
        return connection

    def refuses(self, connection, sqlstate, *statements):
        for sql in statements:
            with self.subTest(sql), self.assertSqlState(sqlstate):
                connection.query(sql)

    def test_databases_are_separate(self):
        self.admin.query("CREATE DATABASE shop ENCODING 'UTF-8' TEMPLATE template0")
        self.login("postgres", "shop").query("CREATE TABLE items (id int)")
        self.refuses(self.admin, "42P01", "TABLE items")
        self.refuses(self.admin, "42P04", "CREATE DATABASE shop")
        self.refuses(self.admin, "3D000", "CREATE DATABASE a TEMPLATE b", "DROP DATABASE b")
        self.refuses(self.admin, "0A000", "CREATE DATABASE a ENCODING latin1")
        self.refuses(self.admin, "25001", "SELECT 1; CREATE DATABASE a")
        self.refuses(self.admin, "55006", "DROP DATABASE postgres")
        self.refuses(self.admin, "42809", "DROP DATABASE template1")

    def test_drop_waits_for_a_connection_to_close(self):
        self.admin.query("CREATE DATABASE shop")
        user = self.login("postgres", "shop")
        user.query("CREATE TABLE items (id serial PRIMARY KEY); INSERT INTO items DEFAULT VALUES")
        self.admin.send("DROP DATABASE shop")
        user.close()
        self.admin.result()
        with self.assertSqlState("3D000"):
            self.login("postgres", "shop")

    def test_force_ends_connections(self):
        self.admin.query("CREATE DATABASE shop")
        user = self.login("postgres", "shop")
        user.query("CREATE TEMPORARY TABLE notes (id int); BEGIN; CREATE TABLE items (id int)")
        self.admin.query("DROP DATABASE shop WITH (FORCE)")
        self.assertEqual(user.read().fields()["C"], "57P01")

    def test_first_use_creates_a_role_and_its_database(self):
        self.assertEqual(self.login("ann", "ann").rows("SELECT current_user, current_database()"),
                         [("ann", "ann")])
        with self.assertSqlState("3D000"):
            self.login("bob", "ann2")
        self.assertEqual(self.admin.value("SELECT count(*) FROM pg_roles WHERE rolname = 'bob'"),
                         "0")

    def test_logins_can_be_refused(self):
        self.admin.query("CREATE ROLE staff; CREATE USER ann CONNECTION LIMIT 1; CREATE USER bob")
        self.admin.query("CREATE DATABASE shop CONNECTION LIMIT 0")
        self.login("ann")
        for user, database, sqlstate in [("staff", "postgres", "28000"), ("bob", "shop", "53300"),
                                         ("ann", "postgres", "53300"),
                                         ("postgres", "template0", "55000")]:
            with self.subTest(user), self.assertSqlState(sqlstate):
                self.login(user, database)

    def test_the_most_specific_setting_wins(self):
        self.admin.query("CREATE USER ann")
        for value, target in enumerate(
                ["DATABASE postgres", "ROLE ann", "ROLE ann IN DATABASE postgres"], 1):
            self.admin.query(f"ALTER {target} SET lock_timeout = '{value}s'")
            self.assertEqual(self.login("ann").value("SHOW lock_timeout"), f"{value}s")
        asking = self.login("ann", settings={"lock_timeout": "9s"})
        self.assertEqual(asking.value("SHOW lock_timeout"), "9s")
        self.admin.query("ALTER ROLE ann IN DATABASE postgres RESET ALL")
        self.assertEqual(self.login("ann").value("SHOW lock_timeout"), "2s")
        self.assertEqual(self.admin.value("SHOW lock_timeout"), "0")
        self.refuses(self.admin, "22023", "ALTER ROLE ann SET lock_timeout = 'soon'")

    def test_a_plain_role_uses_only_what_it_owns(self):
        self.admin.query("CREATE USER ann; CREATE USER bob; CREATE SCHEMA AUTHORIZATION ann;"
                         "CREATE TABLE secrets (id serial)")
        ann = self.login("ann")
        ann.query("CREATE TABLE notes (id serial); INSERT INTO ann.notes DEFAULT VALUES;"
                  "CREATE TEMPORARY TABLE scratch (id int); ALTER ROLE ann PASSWORD 'new'")
        self.refuses(ann, "42501", "TABLE secrets", "SELECT nextval('secrets_id_seq')",
                     "DROP TABLE secrets", "COMMENT ON TABLE secrets IS ''",
                     "CREATE TABLE public.mine ()", "CREATE SCHEMA mine", "DROP SCHEMA public",
                     "ALTER TABLE notes OWNER TO bob", "CREATE DATABASE mine", "CREATE ROLE cy",
                     "DROP ROLE bob", "ALTER ROLE ann CREATEDB", "ALTER ROLE bob PASSWORD 'new'",
                     "ALTER DATABASE postgres SET lock_timeout = 1")
        with self.assertSqlState("2BP01") as caught:
            self.admin.query("DROP ROLE ann")
        self.assertIn("owner of table ann.notes", caught.exception.detail)

    def test_attributes_grant_their_own_rights_only(self):
        self.admin.query("CREATE USER ann CREATEDB CREATEROLE")
        ann = self.login("ann")
        ann.query("CREATE USER bob; ALTER ROLE bob RENAME TO cy; DROP ROLE cy")
        ann.query("CREATE DATABASE shop")
        self.login("ann", "shop").query("CREATE TABLE items (); CREATE SCHEMA stock")
        self.refuses(ann, "42501", "CREATE ROLE boss SUPERUSER", "ALTER ROLE ann SUPERUSER",
                     "ALTER ROLE postgres PASSWORD 'new'", "DROP ROLE postgres")
        with self.assertSqlState("2BP01") as caught:
            self.admin.query("DROP ROLE ann")
        self.assertEqual(caught.exception.detail,
                         "owner of database shop\n2 objects in database shop")

    def test_only_a_verifier_is_kept(self):
        self.admin.query("CREATE USER ann PASSWORD 'secret'")
        kept = self.admin.value("SELECT rolpassword FROM pg_authid WHERE rolname = 'ann'")
        self.assertRegex(kept, r"^SCRAM-SHA-256\$4096:")

    def test_temporary_objects_end_with_the_connection(self):
        user = self.connect()
        user.query("CREATE TEMPORARY TABLE notes (id serial PRIMARY KEY)")
        schema = user.value("SELECT pg_my_temp_schema()::regnamespace")
        self.refuses(self.admin, "0A000", f"TABLE {schema}.notes")
        user.close()
        wait_until(lambda: not self.admin.rows("SELECT FROM pg_class WHERE relname ~ '^notes'"))

    def test_a_name_goes_to_one_transaction(self):
        first, second = self.connect(), self.connect()
        first.query("BEGIN; CREATE TABLE items (a int)")
        second.send("CREATE TABLE items (b int)")
        self.assertEqual(self.admin.wait_until_blocked(second), {first.pid})
        first.query("COMMIT")
        with self.assertSqlState("42P07"):
            second.result()

    def test_a_dropped_type_gains_no_dependents(self):
        first, second = self.connect(), self.connect()
        first.query("CREATE TYPE mood AS ENUM ('glad')")
        first.query("BEGIN; DROP TYPE mood")
        second.send("CREATE TABLE people (mood mood)")
        self.admin.wait_until_blocked(second)
        first.query("COMMIT")
        with self.assertSqlState("42704"):
            second.result()

    def test_concurrent_changes_are_all_kept(self):
        def work(connection, number):
            try:
                for turn in range(30):
                    name = f"t_{number}_{turn}"
                    connection.query(f"BEGIN; CREATE TABLE {name} (id serial PRIMARY KEY)")
                    connection.query(f"INSERT INTO {name} DEFAULT VALUES; COMMIT")
                    connection.query(f"BEGIN; DROP TABLE {name}")
                    connection.query("COMMIT" if turn % 3 else "ROLLBACK")
            except SqlError as error:
                errors.append(error)

        errors = []
        threads = [threading.Thread(target=work, args=(self.connect(), i)) for i in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(errors, [])
        self.assertEqual(self.admin.value("SELECT count(*) FROM pg_class WHERE relname ~ '^t_'"),
                         str(4 * 10 * 3))
