"""What PostgreSQL has and weft lacks is refused by name, and not reported as a misspelling."""

from support import ServerTestCase, weft_only

REFUSALS = {
    "SELECT to_tsvector('a')": "full-text search",
    "SELECT NULL::int4range": "a range type",
    "CREATE TABLE shapes (corner point)": "geometry",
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
