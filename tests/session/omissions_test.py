"""What PostgreSQL has and weft lacks is refused by name, and not reported as a misspelling."""

from support import ServerTestCase, weft_only

REFUSALS = {
    "SELECT to_tsvector('a')": "full-text search",
    "CREATE FUNCTION f() RETURNS event_trigger LANGUAGE plpgsql AS ''": "an event trigger",
    "SELECT NULL::int4range": "a range type",
    "CREATE TABLE shapes (corner point)": "geometry",
    "SELECT lo_create(0)": "a large object",
    "SELECT pg_export_snapshot()": "exporting a snapshot",
    "SELECT pgp_sym_encrypt('a', 'b')": "encryption with pgcrypto",
}


@weft_only
class Omissions(ServerTestCase):
    def test_each_is_refused_by_name(self):
        client = self.connect()
        for sql, feature in REFUSALS.items():
            with self.subTest(sql):
                with self.assertSqlState("0A000") as caught:
                    client.query(sql)
                self.assertIn(feature, str(caught.exception))

    def test_a_misspelling_is_still_undefined(self):
        with self.assertSqlState("42883"):
            self.connect().query("SELECT no_such_function(1)")

    def test_a_misspelled_setting_gets_the_valid_ones_nearest_first(self):
        with self.assertSqlState("42704") as caught:
            self.connect().query("SET serach_path = a")
        self.assertRegex(caught.exception.hint,
                         r"nearest first: search_path, .*\bstatement_timeout\b")
