"""Simple and extended queries, COPY and client encodings, message by message."""

import struct

from support import ServerTestCase, weft_only, wire


class MessageTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()

    def exchange(self, *messages, until="Z"):
        self.client.write(*messages)
        return self.client.read_until(until)

    def kinds(self, *messages, until="Z"):
        return "".join(reply.kind for reply in self.exchange(*messages, until=until))


class Simple(MessageTestCase):
    def test_replies(self):
        self.assertEqual(self.kinds(wire.query("SELECT 1")), "TDCZ")
        self.assertEqual(self.kinds(wire.query("")), "IZ")
        self.assertEqual(self.kinds(wire.query("-- nothing")), "IZ")

    def test_statements_stop_at_the_first_error(self):
        self.assertEqual(self.kinds(wire.query("SELECT 1; SELECT missing; SELECT 2")), "TDCEZ")

    def test_transaction_status(self):
        statuses = [self.exchange(wire.query(sql))[-1].body
                    for sql in ("BEGIN", "SELECT 1 / 0", "ROLLBACK")]
        self.assertEqual(statuses, [b"T", b"E", b"I"])

    def test_position_counts_characters(self):
        with self.assertSqlState("42703") as caught:
            self.client.query("SELECT 'é€😀', missing")
        self.assertEqual(caught.exception.position, "15")

    def test_error_names_the_constraint(self):
        self.client.query("CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)")
        with self.assertSqlState("23505") as caught:
            self.client.query("INSERT INTO t VALUES (1)")
        self.assertLessEqual({"V": "ERROR", "s": "public", "t": "t", "n": "t_pkey"}.items(),
                             caught.exception.fields.items())

    def test_notices_obey_client_min_messages(self):
        self.assertEqual(self.kinds(wire.query("DROP TABLE IF EXISTS t")), "NCZ")
        self.client.query("SET client_min_messages = 'warning'")
        self.assertEqual(self.kinds(wire.query("DROP TABLE IF EXISTS t")), "CZ")

    def test_changed_settings_are_reported(self):
        self.client.query("BEGIN")
        self.assertEqual(self.kinds(wire.query("SET application_name = 'a'")), "CSZ")
        self.assertEqual(self.kinds(wire.query("SET application_name = 'a'")), "CZ")
        self.assertIn(("S", b"application_name\0\0"), self.exchange(wire.query("ROLLBACK")))

    def test_large_query_and_long_result(self):
        text = "x" * 3_000_000
        self.assertEqual(self.client.value(f"SELECT '{text}'"), text)
        self.assertEqual(self.client.rows("SELECT generate_series(1, 20000)"),
                         [(str(n),) for n in range(1, 20001)])

    def test_message_that_arrives_in_pieces(self):
        for byte in wire.query("SELECT 1"):
            self.client.write(bytes([byte]))
        self.assertEqual(self.kinds(), "TDCZ")


class Extended(MessageTestCase):
    def test_describe_statement(self):
        replies = self.exchange(wire.parse("SELECT $1::text", "s"), wire.describe("S", "s"),
                                wire.close("S", "s"), wire.sync())
        self.assertEqual([reply.kind for reply in replies], list("1tT3Z"))
        self.assertEqual(replies[1].body, struct.pack("!hi", 1, 25))
        self.assertEqual(self.kinds(wire.parse("BEGIN"), wire.describe("S"), wire.sync()), "1tnZ")

    def test_null_and_empty_parameters(self):
        for value in (None, ""):
            self.assertEqual(self.client.execute("SELECT $1::text", [value]).rows, [(value,)])

    def test_void_parameters_hold_the_place_of_out_arguments(self):
        int4, void = 23, 2278
        body = "(OUT b int, a int) LANGUAGE sql AS 'SELECT a + 1'"
        self.client.query(f"CREATE FUNCTION f {body}; CREATE PROCEDURE p {body}")
        for sql in ("SELECT * FROM f($1, $2)", "CALL p($1, $2)", "SELECT abs($1, $2) + 1"):
            self.assertEqual(self.client.execute(sql, [None, 1], [void, int4]).rows, [("2",)])

    def test_long_names_are_cut_as_in_sql(self):
        name = "s" * 70
        self.assertEqual(self.kinds(wire.parse("SELECT 7", name), wire.sync()), "1Z")
        self.assertEqual(self.client.value(f"EXECUTE {name}"), "7")

    def test_formats_are_chosen_one_by_one(self):
        result = self.client.execute("SELECT $1::int4, $2::int4", [struct.pack("!i", 7), "8"],
                                     formats=[1, 0], result_formats=[0, 1])
        self.assertEqual(result.rows, [("7", struct.pack("!i", 8))])

    def test_portal_is_suspended_and_flush_sends(self):
        self.assertEqual(self.kinds(wire.parse("SELECT generate_series(1, 3)"), wire.bind(),
                                    wire.execute(row_limit=2), wire.flush(), until="s"), "12DDs")
        self.assertEqual(self.kinds(wire.execute(row_limit=2), wire.sync()), "DCZ")

    def test_error_skips_to_sync(self):
        good = wire.parse("SELECT 1") + wire.bind() + wire.execute()
        self.exchange(wire.parse("SELECT 1 / 0"), wire.bind(), wire.execute(), wire.flush(),
                      until="E")
        self.assertEqual(self.kinds(good, wire.query("SELECT 1"), wire.sync()), "Z")
        self.assertEqual(self.kinds(good, good, wire.sync()), "12DC12DCZ")

    def test_all_before_sync_is_one_transaction(self):
        self.exchange(wire.parse("SET lock_timeout = '5s'"), wire.bind(), wire.execute(),
                      wire.parse("SELECT 1 / 0"), wire.bind(), wire.execute(), wire.sync())
        self.assertEqual(self.client.value("SHOW lock_timeout"), "0")


class Malformed(MessageTestCase):
    def test_bad_contents_fail_the_message(self):
        for message, sqlstate in [
                (wire.message("P", b"name"), "08P01"),
                (wire.message("P", b"\0SELECT 1\0\0\5"), "08P01"),
                (wire.message("P", b"\0SELECT 1\0\0\0extra"), "08P01"),
                (wire.message("B", b"\0\0\0\0\0\1\x7f\xff\xff\xff"), "08P01"),
                (wire.message("B", b"\0\0\0\0\0\1\xff\xff\xff\xfe\0\0"), "08P01"),
                (wire.bind(["1"], formats=[0, 0]), "08P01"),
                (wire.bind(["1"], formats=[2]), "22023"),
                (wire.describe("X"), "08P01"), (wire.close("X"), "08P01"),
                (wire.message("E", b"\0"), "08P01"), (wire.parse(b"SELECT '\xff'"), "22021")]:
            with self.subTest(message):
                *_, error, _ = self.exchange(wire.parse("SELECT $1::text"), message, wire.sync())
                self.assertEqual(error.fields()["C"], sqlstate)

    def test_bad_query_text(self):
        for body, sqlstate in [(b"SELECT 1", "08P01"), (b"SELECT 1\0;\0", "08P01"),
                               (b"SELECT '\xc3('\0", "22021")]:
            error, _ = self.exchange(wire.message("Q", body))
            self.assertEqual(error.fields()["C"], sqlstate)

    @weft_only
    def test_bad_framing_ends_only_its_connection(self):
        for data in (wire.message("?"), wire.message("\0"), b"\xff\0\0\0\4", b"Q\0\0\0\3",
                     b"Q\x7f\xff\xff\xff", b"S\0\1\0\0"):
            with self.subTest(data), self.connect() as victim:
                victim.write(data)
                (error,) = victim.read_until_closed()
                self.assertEqual((error.fields()["S"], error.fields()["C"]), ("FATAL", "08P01"))
        self.assertEqual(self.client.value("SELECT 1"), "1")

    @weft_only
    def test_function_call_is_refused(self):
        error, _ = self.exchange(wire.message("F", bytes(10)))
        self.assertEqual(error.fields()["C"], "0A000")


@weft_only
class MemoryLimit(MessageTestCase):
    server_settings = {"weft.max_memory": "8MB"}

    def test_message_that_does_not_fit_fails_alone(self):
        with self.assertSqlState("53200"):
            self.client.query("SELECT '" + "x" * 20_000_000 + "'")
        self.assertEqual(self.client.value("SELECT 1"), "1")


class Copy(MessageTestCase):
    def setUp(self):
        super().setUp()
        self.client.query("CREATE TABLE t (line text)")

    def contents(self):
        return self.client.query("COPY t TO STDOUT").copy_data

    def test_data_may_be_split_anywhere(self):
        data = "één\ntwee\n".encode()
        self.assertEqual(self.exchange(wire.query("COPY t FROM STDIN"), until="G"),
                         [("G", b"\0\0\1\0\0")])
        pieces = [wire.message("d", bytes([byte])) for byte in data]
        self.assertEqual(self.kinds(wire.flush(), wire.sync(), wire.message("d"), *pieces,
                                    wire.message("c")), "CZ")
        self.assertEqual(self.contents(), data)

    def test_statement_after_a_long_copy(self):
        result = self.client.copy_in("COPY t FROM STDIN; SELECT 'after'", b"a line\n" * 50000)
        self.assertEqual(result.rows, [("after",)])

    def test_failure_undoes_all_and_later_data_is_ignored(self):
        _, error, _ = self.exchange(wire.query("COPY t FROM STDIN"), wire.message("d", b"a\n"),
                                    wire.message("f", b"no more\0"), wire.message("d", b"b\n"),
                                    wire.message("c"))
        self.assertEqual(error.fields()["M"], "COPY from stdin failed: no more")
        self.assertEqual(self.contents(), b"")

    @weft_only
    def test_cancel_while_waiting_for_data(self):
        self.exchange(wire.query("COPY t FROM STDIN"), until="G")
        self.client.cancel()
        self.assertEqual(self.exchange(wire.flush())[0].fields()["C"], "57014")

    def test_data_is_converted(self):
        self.client.query("SET client_encoding = 'WIN1252'")
        self.client.copy_in("COPY t FROM STDIN", b"\x80\xe9\n")
        self.assertEqual(self.contents(), b"\x80\xe9\n")
        self.client.query("SET client_encoding = 'UTF8'")
        self.assertEqual(self.contents().decode(), "€é\n")
        self.client.query("SET client_encoding = 'LATIN1'")
        with self.assertSqlState("22P05"):
            self.contents()


class Encodings(MessageTestCase):
    def setUp(self):
        super().setUp()
        self.client.query("SET client_encoding = 'WIN1252'")

    def test_query_and_result(self):
        _, row, *_ = self.exchange(wire.query(b"SELECT '\x80\xe9'"))
        self.assertEqual(row.body, b"\0\1\0\0\0\2\x80\xe9")

    def test_parameters_in_both_formats(self):
        for form in (0, 1):
            result = self.client.execute("SELECT $1::text", [b"\x80\xe9"], formats=[form],
                                         result_formats=[1])
            self.assertEqual(result.rows, [(b"\x80\xe9",)])

    def test_binary_array(self):
        array = struct.pack("!5i", 1, 1, 25, 2, 1) + b"\xff\xff\xff\xff\0\0\0\2\x80\xe9"
        result = self.client.execute("SELECT $1::text[], octet_length(($1::text[])[2])", [array],
                                     formats=[1], result_formats=[1, 0])
        self.assertEqual(result.rows, [(array, "5")])

    def test_unassigned_byte(self):
        with self.assertSqlState("22P05"):
            self.client.query(b"SELECT '\x81'")
