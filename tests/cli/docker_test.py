"""The image's entry point and health check, run directly and kept to loopback."""

import gzip
import os
import signal
import subprocess
import unittest

from harness import InFolder, Terminal, bare_environment
from support import ROOT, WEFTD, wait_until
from support.wire import PATIENCE_SECONDS

ENTRY_POINT = ROOT / "docker/docker-entrypoint.sh"
HEALTH_CHECK = ROOT / "docker/docker-healthcheck.sh"


class EntryPoint(InFolder, unittest.TestCase):
    def environment(self, **variables):
        return bare_environment(
            PATH=f"{os.path.dirname(WEFTD)}:{os.environ['PATH']}", WEFT_RUN_DIR=str(self.folder),
            WEFT_INIT_DIR=str(self.folder / "init"), PGDATA=str(self.folder / "data"), **variables)

    def start(self, *arguments, **variables):
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [ENTRY_POINT, *arguments, "-h", "127.0.0.1", "-p", "0"], cwd=self.folder,
                env=self.environment(**variables), stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                start_new_session=True)
        self.addCleanup(self.process.wait, PATIENCE_SECONDS)
        self.addCleanup(self.process.terminate)

    def log(self):
        return (self.folder / "log").read_text()

    def is_healthy(self):
        self.assertIsNone(self.process.poll(), self.log())
        return subprocess.run([HEALTH_CHECK], env=self.environment()).returncode == 0

    def port(self):
        return (self.folder / "port").read_text().strip()

    def psql(self, sql, user="postgres", database="postgres", password=""):
        return subprocess.run(
            ["psql", "-XAtwc", sql, "-h", "127.0.0.1", "-p", self.port(), "-U", user, database],
            env=bare_environment(PGPASSWORD=password), text=True, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT).stdout

    def assertRefuses(self, message, status=1):
        self.assertEqual(self.process.wait(PATIENCE_SECONDS), status, self.log())
        wait_until(lambda: message in self.log(), f"{message!r} in the log")

    def test_user_database_password_and_scripts(self):
        password = "a:b\\c 'd"
        self.write("init/1.sql", "CREATE TABLE t (n int);")
        self.write("init/2.sql.gz", gzip.compress(b"INSERT INTO t VALUES (1);"))
        self.write("init/3.sh", '#!/bin/sh\npsql -Xw -U "$POSTGRES_USER" -d "$POSTGRES_DB" '
                   '-c "INSERT INTO t VALUES (10)"').chmod(0o755)
        self.write("init/4.sh", 'docker_process_sql <<<"INSERT INTO t VALUES (100)"')
        self.write("init/notes.txt", "not SQL")
        self.start(POSTGRES_USER="app", POSTGRES_DB="shop", POSTGRES_PASSWORD=password)
        wait_until(self.is_healthy, "health")
        self.assertEqual(self.psql("SELECT sum(n) FROM t", "app", "shop", password), "111\n")
        self.assertIn("authentication failed", self.psql("SELECT 1", "app", "shop", "wrong"))
        self.assertNotIn(password, self.log())
        self.process.terminate()
        self.assertEqual(self.process.wait(PATIENCE_SECONDS), 0)

    def test_password_from_a_file_and_typed_into_the_shell(self):
        self.start(POSTGRES_USER="app", POSTGRES_PASSWORD_FILE=str(self.write("p", "secret\n")))
        wait_until(self.is_healthy, "health")
        terminal = Terminal(["-h", "127.0.0.1", "-p", self.port(), "-U", "app"], self.folder,
                            bare_environment())
        self.addCleanup(terminal.close)
        terminal.expect("Password: ")
        terminal.enter("secret")
        self.assertIn("a:  app\n", terminal.enter("a: SELECT current_database();"))
        self.assertNotIn(b"secret", terminal.raw)

    def test_trust_and_the_command_line_of_postgres(self):
        self.start("postgres", "-c", "lock_timeout=7s", POSTGRES_HOST_AUTH_METHOD="trust")
        wait_until(self.is_healthy, "health")
        self.assertEqual(self.psql("SHOW lock_timeout"), "7s\n")

    def test_unhealthy_until_the_scripts_end(self):
        self.write("init/1.sh", "touch started; until [ -e go ]; do sleep 0.01; done")
        self.start(POSTGRES_PASSWORD="secret")
        wait_until((self.folder / "started").exists, "the script")
        self.assertFalse(self.is_healthy())
        self.write("go", "")
        wait_until(self.is_healthy, "health")

    def test_stop_during_a_script(self):
        self.write("init/1.sh", "touch started; while :; do sleep 0.01; done")
        self.start(POSTGRES_PASSWORD="secret")
        wait_until((self.folder / "started").exists, "the script")
        self.process.send_signal(signal.SIGTERM)
        self.assertEqual(self.process.wait(PATIENCE_SECONDS), 0)

    def test_failed_script_stops_the_container(self):
        self.write("init/1.sql", "SELECT 1 / 0;")
        self.write("init/2.sh", "touch ran")
        self.start(POSTGRES_PASSWORD="secret")
        self.assertRefuses("an init script failed")
        self.assertFalse((self.folder / "ran").exists())

    def stop(self):
        self.process.terminate()
        self.assertEqual(self.process.wait(PATIENCE_SECONDS), 0, self.log())

    def assertStartsWith(self, count, **variables):
        self.start(**variables)
        wait_until(self.is_healthy, "health")
        self.assertEqual(self.psql("SELECT count(*) FROM t", password="secret"), f"{count}\n")

    def test_data_is_kept_and_scripts_run_once(self):
        self.write("init/1.sql", "CREATE TABLE t AS SELECT 1")
        self.assertStartsWith(1, POSTGRES_PASSWORD="secret")
        self.psql("INSERT INTO t VALUES (2)", password="secret")
        self.stop()
        self.assertStartsWith(2)
        self.assertEqual(sorted(os.listdir(self.folder / "data")),
                         ["checkpoint", "log-000000000001"])
        self.assertEqual((self.folder / "data").stat().st_mode & 0o777, 0o700)

    def test_a_first_start_that_did_not_finish_is_begun_again(self):
        self.write("init/1.sql", "CREATE TABLE t AS SELECT 1")
        self.write("init/2.sh", "false")
        self.start(POSTGRES_PASSWORD="forgotten")
        self.assertRefuses("an init script failed")
        self.write("init/2.sh", "touch started; while :; do sleep 0.01; done")
        for end in (self.stop, lambda: os.killpg(self.process.pid, signal.SIGKILL)):
            self.start(POSTGRES_PASSWORD="forgotten")
            wait_until((self.folder / "started").exists, "the script")
            end()
            self.process.wait(PATIENCE_SECONDS)
            (self.folder / "started").unlink()
        subprocess.run(["flock", self.folder / "data/first-start", "true"], check=True)
        self.write("init/2.sh", 'docker_process_sql <<<"INSERT INTO t VALUES (2)"')
        self.assertStartsWith(2, POSTGRES_PASSWORD="secret")

    def test_a_first_start_that_was_cut_short_at_its_very_end_is_finished(self):
        self.write("init/1.sql", "CREATE TABLE t AS SELECT 1")
        self.assertStartsWith(1, POSTGRES_PASSWORD="secret")
        self.stop()
        os.renames(self.folder / "data/checkpoint",
                   self.folder / "data/first-start-finished/checkpoint")
        self.assertStartsWith(1)

    def test_a_volume_of_postgresql_is_left_alone(self):
        self.write("data/PG_VERSION", "15")
        self.start(POSTGRES_PASSWORD="secret")
        self.assertRefuses("is PostgreSQL's")
        self.assertEqual(os.listdir(self.folder / "data"), ["PG_VERSION"])

    def test_a_directory_among_the_flags(self):
        self.start("-D", "elsewhere", POSTGRES_PASSWORD="secret")
        self.assertRefuses("PGDATA")

    def test_bad_flag(self):
        self.start("-c", "no_such_setting=1", POSTGRES_PASSWORD="secret")
        self.assertRefuses("no_such_setting", status=2)

    def test_bad_variables(self):
        for variables, message in (
            ({}, "set POSTGRES_PASSWORD"),
            ({"POSTGRES_HOST_AUTH_METHOD": "ident"}, 'not "ident"'),
            ({"POSTGRES_PASSWORD": "a", "POSTGRES_PASSWORD_FILE": "b"}, "exclude each other"),
            ({"POSTGRES_PASSWORD_FILE": "none"}, "could not read POSTGRES_PASSWORD_FILE"),
        ):
            with self.subTest(variables):
                self.start(**variables)
                self.assertRefuses(message)

    def test_other_commands_run_as_they_are(self):
        self.assertEqual(subprocess.check_output([ENTRY_POINT, "echo", "hi"]), b"hi\n")
