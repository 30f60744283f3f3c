"""Cancels, timeouts and shutdown reach a connection wherever it is waiting."""

import signal

from support import ServerTestCase, wait_until, weft_only, wire

ENDLESS_RESULT = "SELECT 1 FROM " + ", ".join(f"generate_series(1, 5000) {n}" for n in "abc")


class Interrupts(ServerTestCase):
    def assertEndsWith(self, connection, sqlstate):
        fields = connection.read_until_closed()[-1].fields()
        self.assertEqual((fields["S"], fields["C"]), ("FATAL", sqlstate))

    def test_cancel(self):
        connection = self.connect()
        connection.send("SELECT pg_sleep(600)")
        wait_until(lambda: connection.cancel() or connection.poll())
        with self.assertSqlState("57014"):
            connection.result()
        self.assertEqual(connection.value("SELECT 1"), "1")

    def test_cancel_needs_the_key(self):
        connection = self.connect()
        connection.query("CREATE TABLE t (line text)")
        connection.write(wire.query("COPY t FROM STDIN"))
        connection.read_until("G")
        connection.secret ^= 1
        connection.cancel()
        connection.write(wire.message("c"))
        self.assertEqual(connection.read().kind, "C")

    @weft_only
    def test_cancel_of_a_result_that_is_streaming(self):
        connection = self.connect()
        connection.write(wire.query(ENDLESS_RESULT))
        connection.read_until("D")
        connection.cancel()
        self.assertEqual(connection.read_until("Z")[-2].fields()["C"], "57014")

    def test_idle_session_timeout(self):
        self.assertEndsWith(self.connect({"idle_session_timeout": "20"}), "57P05")

    def test_idle_in_transaction_timeout(self):
        connection = self.connect({"idle_in_transaction_session_timeout": "20"})
        connection.query("BEGIN")
        self.assertEndsWith(connection, "25P03")

    @weft_only
    def test_transaction_timeout_while_idle(self):
        connection = self.connect({"transaction_timeout": "20"})
        connection.write(wire.query("BEGIN"))
        self.assertEndsWith(connection, "25P04")

    def test_terminate_an_idle_connection(self):
        victim = self.connect()
        self.connect().query(f"SELECT pg_terminate_backend({victim.pid})")
        self.assertEndsWith(victim, "57P01")

    @weft_only
    def test_shutdown_reaches_everyone(self):
        stranger = self.server.wire()
        self.addCleanup(stranger.close)
        idle, sleeping, not_reading = self.connect(), self.connect(), self.connect()
        sleeping.send("SELECT pg_sleep(600)")
        not_reading.send(ENDLESS_RESULT)
        not_reading.read()
        self.server.stop(signal.SIGINT)
        self.assertEndsWith(idle, "57P01")
        self.assertEndsWith(sleeping, "57P01")
