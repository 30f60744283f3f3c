"""LISTEN, UNLISTEN and NOTIFY."""

import struct

from support import ServerTestCase, weft_only, wire


def decode(reply):
    channel, payload, _ = reply.body[4:].decode().split("\0")
    return struct.unpack_from("!i", reply.body)[0], channel, payload


class Notifications(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.listener, self.sender = self.connect(), self.connect()
        self.listener.query("LISTEN jobs")

    def payloads_until_end(self):
        self.sender.query("NOTIFY jobs, 'end'")
        payloads = []
        while (payload := decode(self.listener.read_until("A")[-1])[2]) != "end":
            payloads.append(payload)
        return payloads

    def test_idle_listener_is_told_unasked(self):
        self.sender.query("SELECT pg_notify('jobs', 'é')")
        self.assertEqual(decode(self.listener.read()), (self.sender.pid, "jobs", "é"))

    def test_only_what_commits_is_sent_and_only_once(self):
        self.sender.query("BEGIN; NOTIFY jobs, 'lost'; ROLLBACK")
        self.sender.query("""BEGIN; NOTIFY jobs, 'a'; NOTIFY other; SAVEPOINT s;
                             NOTIFY jobs, 'a'; NOTIFY jobs, 'b'; NOTIFY jobs, 'c'; ROLLBACK TO s;
                             NOTIFY jobs, 'c'; NOTIFY jobs, 'a'; COMMIT""")
        self.assertEqual(self.payloads_until_end(), ["a", "c"])

    def test_listener_in_a_transaction_waits_for_its_end(self):
        self.listener.query("BEGIN")
        self.sender.query("NOTIFY jobs")
        self.listener.write(wire.query("SELECT 1"))
        self.assertEqual([reply.kind for reply in self.listener.read_until()], list("TDCZ"))
        self.listener.write(wire.query("ROLLBACK"))
        self.assertEqual(decode(self.listener.read_until("A")[-1])[1:], ("jobs", ""))

    def test_sender_hears_itself(self):
        self.sender.write(wire.query("NOTIFY own; LISTEN own"))
        self.assertEqual([reply.kind for reply in self.sender.read_until()], list("CCAZ"))

    def test_listening_is_transactional(self):
        channels = "SELECT * FROM pg_listening_channels()"
        self.listener.query("BEGIN; UNLISTEN *; LISTEN other; ROLLBACK")
        self.assertEqual(self.listener.rows(channels), [("jobs",)])
        self.listener.query("UNLISTEN jobs; LISTEN other")
        self.assertEqual(self.listener.rows(channels), [("other",)])
        self.listener.query("DISCARD ALL")
        self.assertEqual(self.listener.rows(channels), [])

    @weft_only
    def test_waiting_notifications_are_counted(self):
        usage = "SELECT pg_notification_queue_usage() > 0"
        self.listener.query("BEGIN")
        self.sender.query("NOTIFY jobs")
        self.assertEqual(self.sender.value(usage), "t")
        self.listener.query("COMMIT")
        self.assertEqual(self.sender.value(usage), "f")

    def test_limits(self):
        for arguments in "NULL, ''", "repeat('c', 64), ''", "'jobs', repeat('p', 8000)":
            with self.assertSqlState("22023"):
                self.sender.query(f"SELECT pg_notify({arguments})")
        self.sender.query("SELECT pg_notify('jobs', repeat('p', 7999))")
        self.assertEqual(self.payloads_until_end(), ["p" * 7999])
