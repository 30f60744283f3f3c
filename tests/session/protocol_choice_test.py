"""The isolation levels that name a protocol."""

from support import ServerTestCase, weft_only

CURRENT = "SELECT current_setting('transaction_isolation'), current_setting('weft.protocol')"
LEVELS = {
    "CURSOR STABILITY": ("read committed", "cursor_stability"),
    "SNAPSHOT": ("repeatable read", "snapshot"),
    "TWO PHASE LOCKING": ("serializable", "2pl"),
}


@weft_only
class NamedLevels(ServerTestCase):
    server_settings = {"weft.read_committed": "degree_two", "weft.repeatable_read": "locking"}

    def test_for_one_transaction_and_its_chain(self):
        client = self.connect()
        for level, expected in LEVELS.items():
            self.assertEqual(client.rows(f"BEGIN ISOLATION LEVEL {level}; {CURRENT}"), [expected])
            self.assertEqual(client.rows(f"COMMIT AND CHAIN; {CURRENT}"), [expected])
            self.assertEqual(client.rows(f"COMMIT; {CURRENT}"), [("read committed", "degree_two")])

    def test_as_the_default(self):
        client = self.connect()
        for level, expected in LEVELS.items():
            client.query(f"SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL {level}")
            self.assertEqual(client.rows(CURRENT), [expected])
        self.assertEqual(client.rows(f"BEGIN ISOLATION LEVEL SERIALIZABLE; {CURRENT}"),
                         [("serializable", "ssi")])
        client.query("SET default_transaction_isolation = 'repeatable read'; COMMIT")
        self.assertEqual(client.rows(CURRENT), [("repeatable read", "locking")])

    def test_not_after_the_first_query(self):
        with self.assertSqlState("25001"):
            self.connect().query("""BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1;
                                    SET TRANSACTION ISOLATION LEVEL TWO PHASE LOCKING""")
