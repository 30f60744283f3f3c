"""The shell with -c, -f and standard input."""

import re
import subprocess
import unittest

from harness import InFolder, bare_environment
from support import WEFT, ServerTestCase

TABLE = "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0), (2, 0);\n"
BLOCKED = (TABLE + "a: BEGIN; UPDATE t SET n = 1 WHERE id = 1;\n"
           "b: UPDATE t SET n = 2 WHERE id = 1;\n")


class Scripts(InFolder, ServerTestCase):
    def shell(self, *arguments, **options):
        return self.weft("-d", self.database, *arguments, environment=self.environment(), **options)

    def test_aligned(self):
        self.assertEqual(
            self.shell("-c", "SELECT 5 AS number, E'a\\nbcd' AS s, '漢字' AS w, E'\\x1b' AS e"),
            " number |  s  |  w   |  e   \n"
            "--------+-----+------+------\n"
            "      5 | a  +| 漢字 | \\x1B\n"
            "        | bcd |      | \n"
            "(1 row)\n\n")

    def test_expanded_and_unaligned(self):
        query = "SELECT 1 AS a, 'some longer text' AS b"
        self.assertEqual(self.shell("-xc", query),
                         "-[ RECORD 1 ]-------\na | 1\nb | some longer text\n\n")
        self.assertEqual(self.shell("-Ac", query), "a|b\n1|some longer text\n(1 row)\n")

    def test_semicolons_that_end_nothing(self):
        script = ("SELECT ';', $x$;$$$x$, E'\\';' -- ;\n"
                  '/* ; /* ; */ ; */ , 1 AS ";";;SELECT 2::int')
        self.assertEqual(self.shell("-At", stdin=script), ";|;$$|';|1\n2\n")

    def test_crlf_byte_order_mark_and_no_final_newline(self):
        self.write("s.sql", "\ufeff\\echo hello\r\nSELECT length('a\r\nb');\r\nSELECT 4")
        self.assertEqual(self.shell("-Atf", "s.sql"), "hello\n3\n4\n")

    def test_error_has_its_place_and_a_caret(self):
        self.write("s.sql", "\nSELECT\n  1 1;\nSELECT 2;")
        self.assertEqual(self.shell("-Atf", "s.sql", status=1),
                         's.sql:2: ERROR:  syntax error at or near "1"\nLINE 2:   1 1;\n'
                         "            ^\n2\n")

    def test_stop_on_error(self):
        output = self.shell("--stop-on-error", "-c", "SELECT 1 / 0; \\echo x", "-c", "\\echo y",
                            status=1)
        self.assertEqual(output, "ERROR:  division by zero\n")

    def test_unfinished_quote(self):
        self.assertIn("unterminated quoted string", self.shell("-c", "SELECT 'a", status=1))

    def test_bad_commands_and_files(self):
        self.write("loop.sql", "\\i loop.sql\n")
        self.write("zero.sql", "\n\0")
        for command, message in {
            "\\nonsense": "unknown command \\nonsense",
            "\\i": "needs the name of a file",
            "\\i none.sql": 'could not read "none.sql"',
            "\\i .": "Is a directory",
            "\\i loop.sql": "nested more than",
            "\\i zero.sql": "zero.sql:2: found a zero byte",
            "\\timing maybe": "expected on or off",
            "\\cancel nobody": 'there is no session "nobody"',
            "\\save s.spec": "no statements to save",
        }.items():
            with self.subTest(command):
                self.assertIn(message, self.shell("-c", command, status=1))

    def test_copy(self):
        script = TABLE + "COPY t FROM STDIN;\n3\t30\n\\.\nCOPY t TO STDOUT;"
        self.assertEqual(self.shell("-q", stdin=script), "1\t0\n2\t0\n3\t30\n")
        self.assertEqual(self.shell("-c", "COPY t FROM STDIN", stdin="4\t0\n5\t0\n"), "COPY 2\n")

    def test_binary_copy_keeps_its_zero_bytes(self):
        command = [WEFT, "-d", self.database, "-c", "COPY (SELECT 7) TO STDOUT (FORMAT binary)"]
        self.assertEqual(subprocess.check_output(command, env=self.environment()),
                         b"PGCOPY\n\xff\r\n" + bytes(9) + b"\0\1\0\0\0\4\0\0\0\7\xff\xff")

    def test_data_of_a_refused_copy_is_not_run(self):
        script = (TABLE + "COPY missing (a) FROM stdin;\nDROP TABLE t;\nit's\n\\.\n"
                  "COPY (SELECT 1 FROM stdin) TO stdout;\nSELECT count(*) FROM t;")
        output = self.shell("-qAt", stdin=script, status=1)
        self.assertEqual(output.count("ERROR"), 2)
        self.assertTrue(output.endswith("\n2\n"), output)

    def test_sessions_take_turns(self):
        output = self.shell(stdin=BLOCKED + "a: COMMIT;\n\\echo next")
        self.assertEqual(output.splitlines()[2:], [
            "a: BEGIN", "a: UPDATE 1", "b: waiting for a", "a: COMMIT",
            "b: resumed UPDATE t SET n = 2 WHERE id = 1;", "b: UPDATE 1", "next"])

    def test_statement_left_waiting_does_not_run(self):
        self.assertIn("<stdin>:3: b is still waiting at the end",
                      self.shell(stdin=BLOCKED, status=1))
        self.assertEqual(self.connect().value("SELECT n FROM t WHERE id = 1"), "0")

    def test_wait(self):
        script = BLOCKED.replace("b: ", "b: SET lock_timeout = 200; ") + "\\wait b\n\\echo next"
        self.assertRegex(self.shell(stdin=script, status=1), "(?s)lock timeout.*\nnext\n$")

    def test_saved_spec_repeats_the_session(self):
        self.shell(stdin=TABLE + "SELEC;\nCREATE TABLE s (v text DEFAULT '{''}\\');\n"
                   "step: BEGIN; UPDATE t SET n = 1; -- }\nb: UPDATE t /* } */ SET n = 2;\n"
                   "INSERT INTO s DEFAULT VALUES RETURNING v, $${'}$$ AS d;\n\\save s.spec\n"
                   "step: ROLLBACK;\nDROP TABLE t, s;", status=1)
        for _ in range(2):  # The second run shows that the teardown is complete.
            output = self.weft("spec", "s.spec", environment=self.environment())
            self.assertIn("permutation: step1 step2 b1 main1 step3\n", output)
            self.assertIn("<waiting ...>", output)
            self.assertIn("{'}\\|{'}\n", output)
            self.assertTrue(output.endswith("step step3: ROLLBACK;\nstep b1: <... completed>\n"))

    def test_saved_deadlock_keeps_its_victim(self):
        self.shell(stdin=TABLE + "a: SET deadlock_timeout = '1h';\nb: SET deadlock_timeout = 50;\n"
                   "a: BEGIN; UPDATE t SET n = 1 WHERE id = 1;\n"
                   "b: BEGIN; UPDATE t SET n = 2 WHERE id = 2;\n"
                   "a: UPDATE t SET n = 1;\nb: UPDATE t SET n = 2;\n\\save s.spec\n"
                   "a: ROLLBACK;\nDROP TABLE t;", status=1)
        # Those settings stood in for a typist's pauses, which a spec does not record.
        spec = (self.folder / "s.spec").read_text()
        self.write("s.spec", re.sub(r"(step \w+) \{ SET [^}]*", r"\1 { RESET timezone; ", spec))
        self.assertRegex(self.weft("spec", "s.spec", environment=self.environment()),
                         r"step b4: .*\nERROR:  deadlock detected")

    def test_wait_for_a_range_is_drawn_once(self):
        output = self.shell("-qt", stdin=TABLE + "a: BEGIN ISOLATION LEVEL TWO PHASE LOCKING;"
                            "SELECT n FROM t WHERE id BETWEEN 7 AND 16;\n"
                            "INSERT INTO t VALUES (15);\n\\locks\na: COMMIT;")
        self.assertIn("a\n└─ main waits for InsertLock on range id = 15 of t:", output)

    def test_unknown_isolation_level_lists_the_known(self):
        self.assertRegex(self.shell("-c", "BEGIN ISOLATION LEVEL STRICT", status=1),
                         r'(?s)at or near "STRICT".*\^\nHINT:  .*serializable, .*two phase locking')


class Arguments(InFolder, unittest.TestCase):
    def test_private_server_ignores_the_environment(self):
        environment = bare_environment(PGHOST=str(self.folder), PGSSLMODE="require",
                                       PGSERVICE="none", WEFT_PASSWORD="secret", WEFT_USER="other")
        self.assertEqual(self.weft("--setting", "lock_timeout=7s", "-Atc", "SHOW lock_timeout",
                                   environment=environment), "7s\n")

    def test_saved_spec_names_the_settings(self):
        self.weft("--setting", "weft.serializable=2pl", stdin="a: SELECT 1;\n\\save s.spec")
        self.assertIn("-c weft.serializable=2pl\n", (self.folder / "s.spec").read_text())
        self.assertIn("step a1:", self.weft("spec", "s.spec"))

    def test_help_and_version(self):
        self.assertRegex(self.weft("--version"), r"^weft \d+\.\d+\.\d+\n$")
        for command in ([], ["spec"], ["run"]):
            self.assertIn("Examples:", self.weft(*command, "--help"))

    def test_usage(self):
        self.assertIn('"spce" is not a command', self.weft("spce", status=2))
        self.assertIn("unknown option -Z", self.weft("-Z", status=2))
        self.assertIn("connection to server", self.weft(f"host={self.folder}", status=2))
