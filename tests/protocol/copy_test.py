"""COPY's data byte by byte: pieces, line ends, encodings, the binary format, hints and files."""

import os
import select
import struct
import tempfile
from pathlib import Path

from support import ServerTestCase, weft_only, wire

SIGNATURE = b"PGCOPY\n\xff\r\n\0"


class CopyTestCase(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query("CREATE TABLE t (id int, name text, price numeric)")

    def load(self, data, options="FORMAT csv", piece_size=1 << 20):
        """Gives the rows that the data holds, and leaves the table empty."""
        pieces = [data[i:i + piece_size] for i in range(0, len(data), piece_size)]
        self.client.send_messages(wire.query(f"COPY t FROM stdin ({options})"),
                                  *(wire.message("d", piece) for piece in pieces),
                                  wire.message("c"))
        count = self.client.result().count
        rows = self.client.rows("SELECT * FROM t ORDER BY id")
        self.assertEqual(count, len(rows))
        self.client.query("DELETE FROM t")
        return rows

    def failure(self, sqlstate, data, options="FORMAT csv"):
        with self.assertSqlState(sqlstate) as caught:
            self.load(data, options)
        self.assertEqual(self.client.value("SELECT count(*) FROM t"), "0")
        return caught.exception


class Text(CopyTestCase):
    def test_line_ends_and_pieces(self):
        samples = {"csv": ['1,"é ""x""\n\r\ny",1.5', "2,,"],
                   "text": ['1\té "x"\\n\\r\\ny\t1.5', "2\t\\N\t\\N"]}
        expected = [("1", 'é "x"\n\r\ny', "1.5"), ("2", None, None)]
        for form, lines in samples.items():
            for end in ("\n", "\r\n", "\r"):
                for tail in ("", end, f"{end}\\.{end}ignored"):
                    for size in (1, 2, 3, 7, 1000):
                        with self.subTest(form=form, end=end, tail=tail, size=size):
                            data = (end.join(lines) + tail).encode()
                            self.assertEqual(self.load(data, f"FORMAT {form}", size), expected)

    @weft_only
    def test_byte_order_mark(self):
        for size in (1, 1000):
            self.assertEqual(self.load(b'\xef\xbb\xbf"id",name,price\n1,a,2\n',
                                       "FORMAT csv, HEADER match", size), [("1", "a", "2")])

    def test_no_data(self):
        self.assertEqual(self.load(b"", "FORMAT csv, HEADER"), [])

    def test_malformed_lines(self):
        for data, form, message in [
                (b"1,a,2\r\n2,a,2\n", "csv", "unquoted newline found in data"),
                (b"1\ta\t2\n2\ta\r\t2\n", "text", "literal carriage return found in data"),
                (b'1,"a,2\n', "csv", "unterminated CSV quoted field"),
                (b"1\ta\\.b\t2\n", "text", "end-of-copy marker corrupt")]:
            self.assertEqual(self.failure("22P04", data, f"FORMAT {form}").message, message)

    def test_context_counts_quoted_lines_and_cuts_long_values(self):
        error = self.failure("22P02", b'1,a,1\n2,"b\nc",1\n3,d,' + "é".encode() * 60)
        self.assertEqual(error.fields["W"], f'COPY t, line 4, column price: "{"é" * 50}..."')

    def test_encoding_option_overrides_the_clients(self):
        self.assertEqual(self.load(b"1,\x80\xe9,2\n", "FORMAT csv, ENCODING 'WIN1252'"),
                         [("1", "€é", "2")])
        self.client.query("SET client_encoding = 'LATIN1'")
        for options, data in [("", b"\xe9\n"), ("(ENCODING 'UTF8')", b"\xc3\xa9\n")]:
            result = self.client.query(f"COPY (SELECT chr(233)) TO stdout {options}")
            self.assertEqual(result.copy_data, data)
        self.failure("22021", b"1,\xe9,2\n", "FORMAT csv, ENCODING 'UTF8'")
        self.failure("22023", b"", "ENCODING 'nonsense'")


class Binary(CopyTestCase):
    HEADER = SIGNATURE + bytes(8)
    ROW = struct.pack("!hiii2si", 3, 4, 7, 2, "é".encode(), -1)
    END = b"\xff\xff"

    def test_both_ways(self):
        data = self.HEADER + self.ROW + self.END
        for size in (1, 5, 1000):
            self.assertEqual(self.load(data, "FORMAT binary", size), [("7", "é", None)])
        self.client.query("INSERT INTO t VALUES (7, 'é', NULL)")
        self.assertEqual(self.client.query("COPY t TO stdout (FORMAT binary)").copy_data, data)

    def test_header_extension_is_skipped(self):
        data = SIGNATURE + struct.pack("!ii3s", 1, 3, b"abc") + self.ROW + self.END
        self.assertEqual(self.load(data, "FORMAT binary"), [("7", "é", None)])

    def test_malformed_data(self):
        for sqlstate, data in [
                ("22P04", b"1,a,2\n"),
                ("22P04", SIGNATURE + struct.pack("!ii", 1 << 17, 0)),
                ("22P04", self.HEADER + self.ROW[:-5]),
                ("22P04", self.HEADER + struct.pack("!h", 2)),
                ("22P04", self.HEADER + struct.pack("!hi", 3, -2)),
                ("22P04", self.HEADER + self.ROW + self.END + b"x"),
                ("22P03", self.HEADER + struct.pack("!hiq", 3, 8, 1)),
                ("22021", self.HEADER + self.ROW.replace("é".encode(), b"\xff\xff"))]:
            with self.subTest(data=data):
                self.failure(sqlstate, data, "FORMAT binary")


@weft_only
class Hints(CopyTestCase):
    def test_a_spreadsheets_file(self):
        for sqlstate, data, options, advice in [
                ("22P02", b"1;a;2,5\n", "FORMAT csv", "DELIMITER ';'"),
                ("22P02", b"1,a,2\n", "FORMAT text", "FORMAT csv, DELIMITER ','"),
                ("22P04", b"id\tname\tprice\n", "FORMAT csv, HEADER match", "DELIMITER E'\\t'"),
                ("22P02", b"sep=;\n1;a;2\n", "FORMAT csv", "only tells a spreadsheet"),
                ("22P02", b"ID,Name,Price\n1,a,2\n", "FORMAT csv", "add the option HEADER"),
                ("22P02", b"Prices 2024,,\nid,name,price\n", "FORMAT csv", "sheet's title"),
                ("22P02", b"Prices\nid,name,price\n", "FORMAT csv, HEADER", "is above them"),
                ("22P02", b'"name",id,price\na,1,2\n', "FORMAT csv, HEADER", "another order"),
                ("22P04", b"id,name\n1,a\n", "FORMAT csv, HEADER", "has 2 columns"),
                ("22P02", b"1,a,N/A\n", "FORMAT csv", "NULL 'N/A'"),
                ("22P04", b"1,a,2\n\n", "FORMAT csv", "holds no values"),
                ("22P04", b"1,a,2,\n", "FORMAT csv", "empty field after the last"),
                ("22P02", b'1,a,"2,5"\n', "FORMAT csv", "decimal point"),
                ("22P02", b'1,a,""\n', "FORMAT csv", "FORCE_NULL"),
                ("22021", b"1,caf\xe9,2\n", "FORMAT csv", "ENCODING 'WIN1252'"),
                ("22021", "1,a,2\r\n".encode("utf-16"), "FORMAT csv", "UTF-16"),
                ("22021", b"PK\3\4\x14\0", "FORMAT csv", "workbook")]:
            with self.subTest(data=data):
                self.assertIn(advice, self.failure(sqlstate, data, options).hint or "")

    def test_an_ordinary_mistake_gets_no_guess(self):
        self.assertIsNone(self.failure("22P02", b"1,a,2\n2,b,x\n").hint)


@weft_only
class Files(CopyTestCase):
    server_settings = {"weft.allow_file_access": "on"}

    def setUp(self):
        super().setUp()
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.path = Path(directory.name, "t.csv")

    def test_both_ways(self):
        self.client.query("COPY (SELECT n, 'x', 1 FROM generate_series(1, 30000) n) "
                          f"TO '{self.path}' CSV")
        self.assertTrue(self.path.read_text().endswith("29999,x,1\n30000,x,1\n"))
        self.assertEqual(self.client.query(f"COPY t FROM '{self.path}' CSV").count, 30000)

    def test_cancel_on_a_pipe(self):
        os.mkfifo(self.path)
        self.client.send(f"COPY t FROM '{self.path}'")
        with self.path.open("w"), self.assertSqlState("57014"):
            while not self.client.poll():  # One that comes just before the read does not end it.
                self.client.cancel()
            self.client.result()
        self.client.send(f"COPY (SELECT repeat('x', 1000000)) TO '{self.path}'")
        with self.path.open() as pipe, self.assertSqlState("57014"):
            select.select([pipe], [], [])
            self.client.cancel()
            self.client.result()

    def test_bad_paths(self):
        for sqlstate, command in [("58P01", f"FROM '{self.path}'"), ("42602", "TO 't.csv'"),
                                  ("42809", f"FROM '{self.path.parent}'")]:
            with self.assertSqlState(sqlstate):
                self.client.query(f"COPY t {command}")

    def test_only_a_superuser(self):
        self.client.query("CREATE ROLE clerk; SET ROLE clerk")
        with self.assertSqlState("42501"):
            self.client.query(f"COPY (SELECT 1) TO '{self.path}'")
        self.assertFalse(self.path.exists())


@weft_only
class FilesByDefault(CopyTestCase):
    def test_refused_and_cannot_be_turned_on(self):
        with self.assertSqlState("42501") as caught:
            self.client.query(f"COPY t TO '{self.server.directory}/t.csv'")
        self.assertIn("weft.allow_file_access", caught.exception.detail)
        with self.assertSqlState("55P02"):
            self.client.query("SET weft.allow_file_access = on")
