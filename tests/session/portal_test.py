"""Prepared statements and portals of the extended protocol, and their transactions."""

import struct

from support import ServerTestCase, wire
from support.client import decode_row


class Portals(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query("CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)")

    def exchange(self, *messages):
        """Each row, tag, suspension and SQLSTATE up to the Sync that it adds."""
        self.client.write(*messages, wire.sync())
        shown = {"D": lambda reply: decode_row(reply.body)[0].decode(),
                 "C": lambda reply: reply.body[:-1].decode(),
                 "E": lambda reply: reply.fields()["C"],
                 "s": lambda reply: "suspended"}
        return [shown[reply.kind](reply) for reply in self.client.read_until()
                if reply.kind in shown]

    def test_suspended_portal_keeps_its_snapshot_and_is_a_cursor(self):
        self.client.query("BEGIN")
        self.assertEqual(self.exchange(wire.parse("SELECT id FROM t"), wire.bind(portal="p"),
                                       wire.execute("p", 1)), ["1", "suspended"])
        self.client.query("DELETE FROM t")
        self.assertEqual(self.client.query("MOVE 1 p").tag, "MOVE 1")
        self.assertEqual(self.exchange(wire.execute("p"), wire.execute("p")),
                         ["3", "SELECT 1", "SELECT 0"])
        self.client.query("COMMIT")
        self.assertEqual(self.exchange(wire.execute("p")), ["34000"])

    def test_suspended_writer_has_finished_writing(self):
        self.assertEqual(
            self.exchange(wire.parse("DELETE FROM t RETURNING id"), wire.bind(portal="p"),
                          wire.execute("p", 1), wire.parse("SELECT count(*) FROM t"), wire.bind(),
                          wire.execute(), wire.execute("p")),
            ["1", "suspended", "0", "SELECT 1", "2", "3", "DELETE 2"])

    def test_command_is_suspended_too(self):
        self.client.query("PREPARE s AS TABLE t")
        self.assertEqual(self.exchange(wire.parse("EXECUTE s"), wire.bind(), wire.execute("", 2),
                                       wire.execute()), ["1", "2", "suspended", "3", "SELECT 1"])

    def test_writer_runs_once(self):
        self.assertEqual(self.exchange(wire.parse("DELETE FROM t WHERE id = 1"), wire.bind(),
                                       wire.execute(), wire.execute()), ["DELETE 1", "55000"])

    def test_portal_outlives_its_statement_and_its_program(self):
        self.client.query("BEGIN")
        self.exchange(wire.parse("SELECT id FROM t", "s"), wire.bind(statement="s", portal="p"))
        self.client.query("CREATE TABLE other (); EXECUTE s; DEALLOCATE s; SELECT 'reuse'")
        self.assertEqual(self.exchange(wire.execute("p")), ["1", "2", "3", "SELECT 3"])

    def test_stale_statement_names_the_routine(self):
        self.exchange(wire.parse("SELECT * FROM t", "s"))
        self.client.query("ALTER TABLE t ADD COLUMN extra int")
        for message in wire.bind(statement="s"), wire.describe("S", "s"):
            self.client.send_messages(message, wire.sync())
            with self.assertSqlState("0A000") as caught:
                self.client.result()
            self.assertEqual(caught.exception.fields["R"], "RevalidateCachedQuery")

    def test_failed_block_takes_only_its_end(self):
        self.exchange(wire.parse("COMMIT", "end"), wire.parse("SELECT 1", "one"))
        with self.assertSqlState("22012"):
            self.client.query("BEGIN; SELECT 1 / 0")
        refused = wire.parse("SELECT 1"), wire.bind(statement="one"), wire.describe("S", "one")
        for message in refused:
            self.assertEqual(self.exchange(message), ["25P02"])
        self.assertEqual(self.exchange(wire.describe("S", "end"), wire.bind(statement="end"),
                                       wire.execute()), ["ROLLBACK"])

    def test_command_that_needs_its_own_transaction(self):
        discard = wire.parse("DISCARD ALL"), wire.bind(), wire.execute()
        select = wire.parse("SELECT 1"), wire.bind(), wire.execute()
        self.assertEqual(self.exchange(*discard, *discard), ["DISCARD ALL"] * 2)
        self.assertEqual(self.exchange(*select, *discard), ["1", "SELECT 1", "25001"])

    def test_cursor_takes_parameters(self):
        self.client.execute("DECLARE c CURSOR WITH HOLD FOR SELECT id, $2 FROM t WHERE id > $1",
                            (2, "text"))
        self.assertEqual(self.client.execute("FETCH ALL c").rows, [("3", "text")])
        self.assertEqual(self.client.execute("FETCH PRIOR c", result_formats=(1, 0)).rows,
                         [(struct.pack("!i", 3), "text")])

    def test_binary_cursor(self):
        self.client.query("BEGIN; DECLARE c BINARY CURSOR FOR TABLE t")
        self.assertEqual(self.client.rows("FETCH c"), [(struct.pack("!i", 1),)])
        self.assertEqual(self.client.execute("FETCH c").rows, [("2",)])

    def test_parameter_of_a_domain_is_checked(self):
        self.client.query("CREATE DOMAIN positive AS int NOT NULL CHECK (VALUE > 0)")
        types = [int(self.client.value("SELECT 'positive'::regtype::oid"))]
        self.assertEqual(self.client.execute("SELECT $1", [1], types).rows, [("1",)])
        cases = (0, 0, "23514"), (bytes(4), 1, "23514"), (None, 0, "23502")
        for value, format_code, sqlstate in cases:
            with self.assertSqlState(sqlstate):
                self.client.execute("SELECT $1", [value], types, [format_code])

    def test_bad_parameter_is_named(self):
        with self.assertSqlState("22P03") as caught:
            self.client.execute("SELECT $1::int, $2::int", (1, bytes(5)), formats=(0, 1))
        self.assertEqual(caught.exception.message,
                         "incorrect binary data format in bind parameter 2")
        self.assertEqual(caught.exception.fields["W"], "unnamed portal parameter $2")

    def test_statement_that_executes_itself(self):
        self.client.send_messages(wire.parse("EXECUTE s", "s"), wire.bind(statement="s"),
                                  wire.execute(), wire.sync())
        with self.assertSqlState("54001"):
            self.client.result()

    def test_statement_timeout_fails_only_the_savepoint(self):
        self.client.query("BEGIN; DELETE FROM t; SAVEPOINT a")
        with self.assertSqlState("57014"):
            self.client.query("SET statement_timeout = 20; SELECT pg_sleep(600)")
        self.assertEqual(self.client.value("ROLLBACK TO a; SELECT count(*) FROM t"), "0")
