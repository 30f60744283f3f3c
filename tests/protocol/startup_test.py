"""The start-up packet, and what may come before it."""

import struct

from support import Connection, ServerTestCase, SqlError, wait_until, weft_only, wire

GSS_REQUEST = 80877104


def request(code):
    return wire.message("", struct.pack("!i", code))


class Startup(ServerTestCase):
    def packet(self, version=wire.PROTOCOL_3_0, **more):
        return wire.startup({"user": self.server.user, "database": self.database, **more}, version)

    def refusal(self, *packets):
        with self.server.wire() as client:
            client.write(*packets)
            fields = client.read_until_closed()[-1].fields()
        self.assertEqual(fields["S"], "FATAL")
        return fields["C"]

    def test_reports_what_drivers_read(self):
        connection = self.connect()
        self.assertLessEqual({
            "server_encoding": "UTF8", "client_encoding": "UTF8", "DateStyle": "ISO, MDY",
            "IntervalStyle": "postgres", "TimeZone": "UTC", "integer_datetimes": "on",
            "standard_conforming_strings": "on", "application_name": "", "is_superuser": "on",
        }.items(), connection.parameters.items())
        self.assertRegex(connection.parameters["server_version"], r"^15\.")
        self.assertEqual(connection.status, "I")

    def test_parameters_win_over_options_and_survive_reset(self):
        connection = self.connect({
            "application_name": "direct", "client_encoding": "'utf-8'",
            "options": r"-c application_name=lost -cDateStyle=SQL,\ DMY  --lock-timeout=2000"})
        self.assertEqual(connection.parameters["application_name"], "direct")
        self.assertEqual(connection.parameters["DateStyle"], "SQL, DMY")
        connection.query("SET lock_timeout = '1min'")
        connection.query("RESET lock_timeout")
        self.assertEqual(connection.value("SHOW lock_timeout"), "2s")

    def test_bad_parameters(self):
        for parameters, sqlstate in [
                ({"no_such_setting": "1"}, "42704"), ({"lock_timeout": "soon"}, "22023"),
                ({"TimeZone": "Mars/Olympus"}, "22023"),
                ({"max_connections": "5"}, "55P02"), ({"options": "stray"}, "42601"),
                ({"options": "-c lock_timeout"}, "42601"), ({"options": "-c"}, "42601"),
                ({"database": "no_such_database"}, "3D000"), ({"user": ""}, "28000")]:
            with self.subTest(parameters):
                self.assertEqual(self.refusal(self.packet(**parameters)), sqlstate)

    def test_newer_protocol_is_negotiated_down(self):
        with self.server.wire() as client:
            client.write(self.packet(wire.PROTOCOL_3_0 + 2, **{"_pq_.novelty": "1"}))
            first = client.read_until("Z")[0]
        self.assertEqual(first, ("v", struct.pack("!ii", wire.PROTOCOL_3_0, 1) + b"_pq_.novelty\0"))

    def test_other_major_version_is_refused(self):
        self.assertEqual(self.refusal(self.packet(4 << 16)), "0A000")

    @weft_only
    def test_login_goes_on_after_encryption_is_declined(self):
        with self.server.wire() as client:
            for code in (GSS_REQUEST, wire.SSL_REQUEST):
                client.write(request(code))
                self.assertEqual(client.read_bytes(1), b"N")
            client.write(self.packet())
            self.assertEqual(client.read_until("ZE")[-1].kind, "Z")

    @weft_only
    def test_malformed_packets(self):
        version = struct.pack("!i", wire.PROTOCOL_3_0)
        for packet in [b"GET / HTTP/1.1\r\n\r\n", struct.pack("!i", 3), struct.pack("!i", -1),
                       wire.message(""), wire.message("", version + b"user\0unterminated"),
                       wire.message("", version + b"user\0postgres\0\0more"),
                       request(wire.CANCEL_REQUEST), request(wire.SSL_REQUEST) + self.packet()]:
            with self.subTest(packet):
                self.assertEqual(self.refusal(packet), "08P01")
        self.assertEqual(self.connect().value("SELECT 1"), "1")

    @weft_only
    def test_replication_is_refused(self):
        self.assertEqual(self.refusal(self.packet(replication="database")), "0A000")

    @weft_only
    def test_unix_socket(self):
        with Connection(self.server.directory, self.server.port) as connection:
            self.assertEqual(connection.value("SELECT 1"), "1")

    @weft_only
    def test_user_and_database_are_made_on_first_use(self):
        with self.server.connect("newcomer", user="newcomer") as connection:
            self.assertEqual(connection.parameters["is_superuser"], "on")


@weft_only
class Limits(ServerTestCase):
    server_settings = {"max_connections": 2}

    def try_to_connect(self):
        try:
            return self.connect()
        except SqlError:
            return None

    def test_max_connections(self):
        first, second = self.connect(), self.connect()
        with self.assertSqlState("53300"):
            self.connect()
        second.send("SELECT pg_sleep(600)")
        wait_until(lambda: second.cancel() or second.poll(), "a cancel on a full server")
        first.close()
        self.assertEqual(wait_until(self.try_to_connect).value("SELECT 1"), "1")

    def test_unfinished_logins_keep_nobody_out(self):
        strangers = []
        for _ in range(140):
            strangers.append(stranger := self.server.wire())
            self.addCleanup(stranger.close)
            stranger.write(request(wire.SSL_REQUEST))
            stranger.read_bytes(1)
        self.assertEqual(self.connect().value("SELECT 1"), "1")
        self.assertEqual(strangers[0].read_until_closed()[0].fields()["C"], "57P01")
