"""weft run."""

import os
import shutil
import signal
import subprocess
import unittest

from harness import InFolder, bare_environment, children_of, is_running
from support import WEFT, wait_until
from support.wire import PATIENCE_SECONDS


class Run(InFolder, unittest.TestCase):
    def start(self, script):
        """Gives the process and its server's pid, once the script has printed its own."""
        process = subprocess.Popen([WEFT, "run", "--", "sh", "-c", script], env=bare_environment(),
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        command = int(process.stdout.readline())
        (server,) = set(children_of(process.pid)) - {command}
        return process, server

    def test_command_reaches_the_server_whatever_the_environment_held(self):
        environment = bare_environment(
            PGHOST=str(self.folder), PGSERVICE="none", PGHOSTADDR="not an address",
            PGSSLMODE="require", PGCHANNELBINDING="require", PGTARGETSESSIONATTRS="standby",
            PGUSER="other", PGDATABASE="other", WEFT_PASSWORD="secret", WEFT_DATABASE="other")
        script = 'psql -XAtc "SELECT current_user"; psql -XAtc "SHOW lock_timeout" "$DATABASE_URL"'
        self.assertEqual(self.weft("run", "-c", "lock_timeout=7s", "--", "sh", "-c", script,
                                   environment=environment), "postgres\n7s\n")

    def test_exit_status(self):
        self.weft("run", "--", "sh", "-c", "exit 42", status=42)
        self.weft("run", "--", "sh", "-c", "kill -TERM $$", status=128 + signal.SIGTERM)
        self.assertIn("could not run", self.weft("run", "--", "./none", status=127))
        self.weft("run", "--", str(self.write("plain", "")), status=126)

    def test_report_that_cannot_be_made_stops_the_run(self):
        for options, complaint in (
                (["--json"], "need --watch"),
                (["--watch", "--report", "none/a.html"], 'could not write "none/a.html"'),
                (["--watch", "--report", "a.html", "--json=."], "Is a directory"),
                (["--watch", "--report", "a", "--json=a"], "cannot both be written")):
            self.assertIn(complaint, self.weft("run", *options, "--", "touch", "ran", status=2))
            self.assertEqual(list(self.folder.iterdir()), [])

    def test_standard_input_is_the_commands(self):
        self.assertEqual(self.weft("run", "cat", stdin="hello"), "hello")

    def test_init_scripts(self):
        self.write("1.sql", "\ufeffCREATE TABLE t (n int);\r\nCOPY t FROM STDIN;\r\n1\r\n\\.\r\n")
        self.write("2.sql", "INSERT INTO t VALUES (2) RETURNING n")
        self.assertEqual(self.weft("run", "--init", "1.sql", "--init", "2.sql", "--",
                                   "psql", "-XAtc", "SELECT sum(n) FROM t"), "3\n")

    def test_failed_init_script_stops_the_run(self):
        self.write("bad.sql", "\nSELECT 1 / 0;")
        for name, message in (("bad.sql", "bad.sql:2: ERROR:  division"), ("no.sql", "no.sql")):
            self.assertIn(message, self.weft("run", "--init", name, "touch", "ran", status=2))
        self.assertFalse((self.folder / "ran").exists())

    def test_log(self):
        self.weft("run", "--log", "server.log", "--", "true")
        self.assertIn("weftd: ready on", (self.folder / "server.log").read_text())

    def test_bad_setting(self):
        output = self.weft("run", "-c", "no_such_setting=1", "--", "true", status=2)
        self.assertRegex(output, "(?s)did not start.*no_such_setting")

    def test_no_command(self):
        self.assertIn("no command given", self.weft("run", "--", status=2))

    def test_no_server_program(self):
        alone = shutil.copy(WEFT, self.folder)
        done = subprocess.run([alone, "run", "true"], env=bare_environment(PATH=str(self.folder)),
                              capture_output=True, text=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 2)
        self.assertIn("could not run weftd", done.stderr)

    def test_signal_is_passed_on_while_the_server_still_runs(self):
        process, server = self.start(
            "trap 'psql -XAtc \"SELECT 5\"; exit 9' TERM; echo $$; while :; do sleep 0.01; done")
        process.terminate()
        self.assertEqual(process.communicate(timeout=PATIENCE_SECONDS)[0], "5\n")
        self.assertEqual(process.returncode, 9)
        self.assertFalse(is_running(server))

    def test_server_ends_when_weft_is_killed(self):
        process, server = self.start("echo $$; read -r line")
        self.assertTrue(is_running(server))
        process.kill()
        wait_until(lambda: not is_running(server), "the server to end")

    def test_crash_of_the_server_fails_the_run(self):
        process, server = self.start("echo $$; read -r line")
        os.kill(server, signal.SIGKILL)
        wait_until(lambda: not is_running(server), "the server to end")
        self.assertIn("ended with signal 9", process.communicate("\n", PATIENCE_SECONDS)[1])
        self.assertEqual(process.returncode, 2)
