"""The shell at a pseudo-terminal."""

import re
import unittest

from harness import InFolder, Terminal, bare_environment, children_of, is_running
from support import ServerTestCase, wait_until

CONTROL_C, CONTROL_D, UP = "\x03", "\x04", "\x1b[A"
COLOUR = re.compile(rb"\x1b\[[0-9;]*m")


class NamedServer(InFolder, ServerTestCase):
    def open(self, settings=None, **variables):
        environment = {**self.environment(settings), "NO_COLOR": "", **variables}
        terminal = Terminal(["-d", self.database], self.folder, environment)
        self.addCleanup(terminal.close)
        terminal.expect("weft> ")
        return terminal

    def open_blocked(self, settings=None):
        terminal = self.open(settings)
        terminal.enter("CREATE TABLE t (n int); CREATE TABLE u (n int);")
        terminal.enter("a: BEGIN; LOCK t;")
        terminal.enter("b: BEGIN; LOCK u;")
        self.assertEqual(terminal.enter("b: LOCK t;"), "b: waiting for a\n")
        return terminal

    def test_lines_gather_and_come_back_from_the_history(self):
        terminal = self.open()
        terminal.enter("SELECT 40", prompt=" ...> ")
        self.assertIn(" 42\n", terminal.enter("+ 2;"))
        terminal.press(CONTROL_D)
        self.assertEqual(terminal.wait(), 0)
        self.assertEqual((self.folder / ".weft_history").stat().st_mode & 0o777, 0o600)
        self.assertIn(" 42\n", self.open().enter(UP))

    def test_a_password_is_not_saved_in_the_history(self):
        terminal = self.open()
        terminal.enter("CREATE USER clerk", prompt=" ...> ")
        terminal.enter("PASSWORD 'sesame';")
        terminal.enter("SELECT 1;")
        history = (self.folder / ".weft_history").read_text()
        self.assertIn("SELECT 1;", history)
        self.assertNotIn("sesame", history)

    def test_completion(self):
        terminal = self.open()
        terminal.press("sel\t")
        terminal.expect("select ")
        terminal.press("DISTI\t")
        terminal.expect("DISTINCT ")
        self.assertIn(" 7\n", terminal.enter("7;"))
        self.write("script.sql", "\\echo from the script")
        self.assertEqual(terminal.enter("\\i scr\t"), "from the script\n")
        self.assertEqual(terminal.enter("\\tim\t"), "Timing is on.\n")
        self.assertRegex(terminal.enter("SELECT 1;"), r"Time: \d+\.\d{3} ms\n$")

    def test_completion_of_names(self):
        terminal = self.open()
        terminal.enter('CREATE TEMP TABLE ledger (balance int); CREATE TABLE "Mixed" (ballast int);'
                       'CREATE SCHEMA shop; CREATE TABLE shop.orders (quantity int);')
        for keys, line in [("TABLE led\t", "TABLE ledger "),
                           ("TABLE mix\t", 'TABLE "Mixed" '),
                           ("TABLE sho\to\tORDER BY qu\t", "TABLE shop.orders ORDER BY quantity "),
                           ("TABLE ledger\rORDER BY ledger.bal\t", "ORDER BY ledger.balance "),
                           ("SELECT balla\tFROM Mi\t", 'SELECT ballast FROM "Mixed" '),
                           ("TABLE ledger FOR UPDATE NOW\t", "TABLE ledger FOR UPDATE NOWAIT ")]:
            terminal.press(keys + ";\r")
            self.assertIn("(0 rows)", terminal.expect("\nweft> "), keys)
            self.assertIn(line + ";", (self.folder / ".weft_history").read_text())
        self.assertIn('Table "shop.orders"', terminal.enter("\\d shop.o\t"))

    def test_completion_leaves_the_snapshot_open(self):
        terminal, writer = self.open(), self.connect()
        writer.query("CREATE TABLE ledger (n int)")
        terminal.enter("BEGIN ISOLATION LEVEL REPEATABLE READ;", prompt="weft*> ")
        terminal.press("TABLE led\t")
        terminal.expect("ledger ")
        writer.query("INSERT INTO ledger VALUES (1)")
        self.assertIn("(1 row)", terminal.enter(";", prompt="weft*> "))

    def test_help_and_quit_as_words(self):
        terminal = self.open()
        self.assertIn("\\locks", terminal.enter("help"))
        terminal.enter("SELECT 1 AS", prompt=" ...> ")
        self.assertIn(" exit \n", terminal.enter("exit;"))
        terminal.press("quit\r")
        self.assertEqual(terminal.wait(), 0)

    def test_control_c_shows_after_what_was_typed(self):
        terminal = self.open()
        terminal.press("SELECT 40")
        terminal.expect("SELECT 40")
        terminal.press(CONTROL_C)
        terminal.expect("weft> ")
        self.assertIn(b"SELECT 40^C", terminal.raw)

    def test_prompt_shows_the_transaction(self):
        terminal = self.open()
        terminal.enter("BEGIN;", prompt="weft*> ")
        self.assertIn("LINE 1: SELEC;\n        ^\n", terminal.enter("SELEC;", prompt="weft!> "))
        self.assertEqual(terminal.enter("COMMIT;"), "ROLLBACK\n")

    def test_colour_unless_refused(self):
        for refusal in ("", "1"):
            terminal = self.open(NO_COLOR=refusal)
            terminal.enter("a: SELECT 1 / 0;")
            self.assertEqual(bool(COLOUR.search(terminal.raw)), not refusal)

    def test_blocked_statement_resumes(self):
        terminal = self.open_blocked()
        self.assertIn("b is waiting for a, so the statement was not sent",
                      terminal.enter("b: SELECT 1;"))
        self.assertEqual(terminal.enter("a: COMMIT;"),
                         "a: COMMIT\nb: resumed LOCK t;\nb: LOCK TABLE\n")

    def test_locks(self):
        terminal = self.open_blocked()
        self.assertEqual(terminal.enter("SELECT * FROM u;"), "main: waiting for b\n")
        self.assertEqual(terminal.enter("\\locks"),
                         "a\n└─ b waits for AccessExclusiveLock on t: LOCK t;\n"
                         "   └─ main waits for AccessShareLock on u: SELECT * FROM u;\n")

    def test_deadlock(self):
        terminal = self.open_blocked({"deadlock_timeout": "1h"})
        self.assertEqual(terminal.enter("a: LOCK u;"), "a: waiting for b (a deadlock)\n")
        self.assertRegex(terminal.enter("\\locks"),
                         r"^(\w)\n└─ \w waits .*\n   └─ \1 waits .* \(a deadlock\)\n$")
        self.assertRegex(terminal.enter("\\cancel a"), "(?s)a: ERROR:  canceling.*b: LOCK TABLE")
        self.assertEqual(terminal.enter("\\locks"), "Nobody waits for a lock.\n")

    def test_result_appears_while_typing(self):
        holder = self.connect()
        holder.query("CREATE TABLE t (n int)")
        holder.query("BEGIN; LOCK t")
        terminal = self.open()
        self.assertEqual(terminal.enter("a: INSERT INTO t VALUES (1);"),
                         f"a: waiting for process {holder.pid}\n")
        terminal.press("SELECT 40")
        terminal.expect("SELECT 40")
        holder.query("COMMIT")
        terminal.expect("a: INSERT 0 1\nweft> SELECT 40")
        self.assertIn(" 42\n", terminal.enter(" + 2;"))

    def test_control_c_drops_the_input_and_then_cancels_the_wait(self):
        terminal = self.open_blocked()
        terminal.enter("SELECT 'unfinished", prompt=" ...> ")
        terminal.press(CONTROL_C)
        self.assertEqual(terminal.expect("weft> "), "^C\n")
        terminal.press(CONTROL_C)
        self.assertIn("b: ERROR:  canceling statement due to user request",
                      terminal.expect("weft> "))

    def test_control_c_cancels_a_running_statement(self):
        terminal, observer = self.open(), self.connect()
        terminal.press("SELECT pg_sleep(600);\r")
        wait_until(lambda: observer.rows(
            "SELECT 1 FROM pg_stat_activity WHERE query = 'SELECT pg_sleep(600);'"))
        terminal.press(CONTROL_C)
        terminal.expect("ERROR:  canceling statement due to user request\nweft> ")
        self.assertIn(" 1\n", terminal.enter("SELECT 1;"))

    def test_lost_connection_is_replaced(self):
        terminal = self.open()
        terminal.enter("SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(600);")
        self.assertIn("has a new one", terminal.enter("SELECT 1;"))
        self.assertIn(" 2\n", terminal.enter("SELECT 2;"))


class PrivateServer(InFolder, unittest.TestCase):
    def test_it_survives_control_c_and_ends_with_the_shell(self):
        terminal = Terminal([], self.folder, bare_environment())
        self.addCleanup(terminal.close)
        self.assertIn("private server", terminal.expect("weft> "))
        (server,) = children_of(terminal.process.pid)
        terminal.press(CONTROL_C)
        terminal.expect("weft> ")
        self.assertIn(" 1\n", terminal.enter("SELECT 1;"))
        terminal.press("\\q\r")
        self.assertEqual(terminal.wait(), 0)
        self.assertFalse(is_running(server))
