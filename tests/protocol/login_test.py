"""TLS and passwords, with psql as the client wherever it can be."""

import base64
import ssl
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import WEFTD, Server, weft_only, wire

PASSWORD = "correct horse"
SSL_REQUEST = wire.message("", struct.pack("!i", wire.SSL_REQUEST))


def make_certificate(directory, name, *options):
    certificate, key = Path(directory, f"{name}.crt"), Path(directory, f"{name}.key")
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec",
                    "-pkeyopt", "ec_paramgen_curve:P-256",
                    "-subj", "/CN=weft", "-addext", "subjectAltName=IP:127.0.0.1", "-days", "2",
                    "-out", certificate, "-keyout", key, *options], check=True, capture_output=True)
    return {"ssl_cert_file": certificate, "ssl_key_file": key}


def sasl_initial(mechanism, text):
    return wire.message("p", wire.cstring(mechanism) + struct.pack("!i", len(text)) + text)


@weft_only
class Login(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        directory = tempfile.TemporaryDirectory()
        cls.addClassCleanup(directory.cleanup)
        cls.directory = directory.name
        cls.tls = make_certificate(cls.directory, "server", "-nodes", "-sha384")
        cls.strict = (f"sslmode=verify-full sslrootcert={cls.tls['ssl_cert_file']} "
                      "channel_binding=require")

    def start(self, settings=None, **environment):
        self.server = Server(settings, environment=environment or {"WEFT_PASSWORD": PASSWORD})
        self.addCleanup(self.server.stop)

    def psql(self, options="", password=PASSWORD, sql="SELECT 1"):
        """What it printed, whether or not it got in."""
        environment = {**self.server.environment(), "PGPASSWORD": password}
        outcome = subprocess.run(["psql", "-XwAt", "-d", options, "-c", sql], env=environment,
                                 capture_output=True, text=True, check=False)
        return (outcome.stdout + outcome.stderr).strip()

    def connect(self, encrypted=False):
        client = self.server.wire()
        self.addCleanup(client.close)
        if encrypted:
            client.write(SSL_REQUEST)
            self.assertEqual(client.read_bytes(1), b"S")
            context = ssl.create_default_context(cafile=self.tls["ssl_cert_file"])
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
            client.socket = context.wrap_socket(client.socket, server_hostname="127.0.0.1")
        return client

    def begin_login(self, user="postgres", encrypted=False):
        client = self.connect(encrypted)
        client.write(wire.startup({"user": user}))
        self.assertEqual(client.read().body[:4], struct.pack("!i", 10))
        return client

    def challenge(self, client, mechanism="SCRAM-SHA-256", header=b"n,,"):
        client.write(sasl_initial(mechanism, header + b"n=,r=nonce"))
        return dict(item.split(b"=", 1) for item in client.read().body[4:].split(b","))

    def test_verified_and_bound(self):
        self.start(self.tls)
        for version in ("TLSv1.2", "TLSv1.3"):
            self.assertEqual(self.psql(f"{self.strict} ssl_max_protocol_version={version}"), "1")
        self.assertEqual(self.psql("sslmode=require channel_binding=disable"), "1")
        self.assertEqual(self.psql("sslmode=disable"), "1")
        self.assertIn("password authentication failed", self.psql(self.strict, "wrong"))
        self.assertEqual(self.psql(self.strict, sql="SELECT generate_series(1, 50000)").split(),
                         [str(n) for n in range(1, 50001)])
        self.assertNotIn(PASSWORD, self.server.log())

    def test_socket_needs_the_password_but_not_tls(self):
        self.start({**self.tls, "weft.require_tls": "on"})
        self.assertIn("only connections that use TLS", self.psql("sslmode=disable"))
        self.assertEqual(self.psql(f"host={self.server.directory}"), "1")
        self.assertIn("authentication failed", self.psql(f"host={self.server.directory}", "wrong"))

    def test_unknown_user_looks_like_a_wrong_password(self):
        self.start()
        self.assertEqual(self.psql("user=stranger").replace("stranger", "postgres"),
                         self.psql(password="wrong"))
        real, first, again, other = (self.challenge(self.begin_login(user))
                                     for user in ("postgres", "stranger", "stranger", "other"))
        self.assertEqual((len(first[b"s"]), first[b"i"]), (len(real[b"s"]), real[b"i"]))
        self.assertEqual(first[b"s"], again[b"s"])
        self.assertNotEqual(first[b"s"], other[b"s"])
        self.assertNotEqual(first[b"r"], again[b"r"])

    def test_first_user_with_a_password_file(self):
        path = Path(self.directory, "password")
        path.write_bytes(PASSWORD.encode() + b"\r\nignored")
        self.start(WEFT_PASSWORD_FILE=str(path), WEFT_USER="app")
        self.assertEqual(self.psql("user=app dbname=app"), "1")
        self.assertEqual(self.psql("user=app dbname=postgres"), "1")
        self.assertIn("authentication failed", self.psql("user=postgres"))

    def test_passwords_beyond_ascii(self):
        for password in ("pässwörd", "no\u00a0break soft\u00adhyphen", "ｗｉｄｅ²", "a\u00a0😀"):
            with self.subTest(password):
                self.start(WEFT_PASSWORD=password)
                self.assertEqual(self.psql(password=password), "1")

    def test_trust_all(self):
        self.start({"weft.trust_all": "on"})
        self.assertEqual(self.psql(password=""), "1")
        self.assertIn("anyone who can connect is trusted", self.server.log())

    def test_malformed_exchange(self):
        self.start()
        for message in [wire.query("SELECT 1"), wire.message("p", b"plain password\0"),
                        sasl_initial("SCRAM-SHA-256", b""), sasl_initial("SCRAM-SHA-256", b"n,,n="),
                        sasl_initial("SCRAM-SHA-256", b"n,a=other,n=,r=x"),
                        sasl_initial("SCRAM-SHA-256-PLUS", b"p=tls-server-end-point,,n=,r=x"),
                        b"p\x10\0\0\0"]:
            with self.subTest(message):
                client = self.begin_login()
                client.write(message)
                self.assertEqual(client.read_until_closed()[0].fields()["C"], "08P01")

    def test_initial_response_may_be_left_out(self):
        self.start()
        client = self.begin_login()
        client.write(wire.message("p", wire.cstring("SCRAM-SHA-256") + struct.pack("!i", -1)))
        self.assertEqual(client.read(), ("R", struct.pack("!i", 11)))
        client.write(wire.message("p", b"n,,n=,r=nonce"))
        self.assertTrue(client.read().body.startswith(struct.pack("!i", 11) + b"r=nonce"))

    def test_binding_cannot_be_stripped(self):
        self.start(self.tls)
        client = self.begin_login(encrypted=True)
        client.write(sasl_initial("SCRAM-SHA-256", b"y,,n=,r=nonce"))
        self.assertIn("negotiation error", client.read().fields()["M"])

    def test_binding_to_another_certificate_fails(self):
        self.start(self.tls)
        client, header = self.begin_login(encrypted=True), b"p=tls-server-end-point,,"
        nonce = self.challenge(client, "SCRAM-SHA-256-PLUS", header)[b"r"]
        client.write(wire.message("p", b"c=%s,r=%s,p=%s" % (
            base64.b64encode(header + bytes(48)), nonce, base64.b64encode(bytes(32)))))
        self.assertIn("binding check failed", client.read().fields()["M"])

    def test_plain_bytes_after_the_request_are_refused(self):
        self.start({**self.tls, "weft.trust_all": "on"})
        eager, late = self.connect(), self.connect()
        eager.write(SSL_REQUEST, wire.startup({"user": "postgres"}))
        self.assertIn("unencrypted data", eager.read_until_closed()[0].fields()["M"])
        late.write(SSL_REQUEST)
        self.assertEqual(late.read_bytes(1), b"S")
        late.write(wire.startup({"user": "postgres"}))
        self.assertEqual(late.read_until_closed(), [])

    def test_authentication_timeout(self):
        self.start({**self.tls, "authentication_timeout": "1s"})
        waiting = [self.connect(), self.connect(encrypted=True)]
        trickling = self.connect()
        trickling.write(SSL_REQUEST)
        trickling.read_bytes(1)
        trickling.write(b"\x16\x03\x01\x3f\xff")  # The header of a long TLS record.
        for _ in range(10 * wire.PATIENCE_SECONDS):
            if trickling.readable(0.1):
                break
            trickling.write(b"\0")
        else:
            self.fail("a byte now and then held the timeout off")
        for client in waiting:
            self.assertEqual(client.read_until_closed()[0].fields()["C"], "57014")

    def test_shutdown_wakes_an_encrypted_session(self):
        self.start({**self.tls, "weft.trust_all": "on"})
        client = self.connect(encrypted=True)
        client.write(wire.startup({"user": "postgres"}))
        client.read_until("Z")
        self.server.stop()
        self.assertEqual(client.read().fields()["C"], "57P01")

    def test_records_are_small_enough_for_libpq_to_read_whole(self):
        self.start({**self.tls, "weft.trust_all": "on"})
        client = self.connect(encrypted=True)
        client.write(wire.startup({"user": "postgres"}), wire.query("SELECT repeat('x', 50000)"),
                     wire.message("X"))
        sizes = list(map(len, iter(lambda: client.socket.recv(65536), b"")))
        self.assertGreater(sum(sizes), 50000)
        self.assertLessEqual(max(sizes), 8192)

    def test_bad_key_stops_the_start(self):
        other = make_certificate(self.directory, "other", "-nodes")
        locked = make_certificate(self.directory, "locked", "-passout", "pass:locked")
        for files, words in [({**self.tls, "ssl_key_file": other["ssl_key_file"]}, "mismatch"),
                             (locked, "passphrase")]:
            flags = [f"--{name}={path}" for name, path in files.items()]
            outcome = subprocess.run([WEFTD, "-p", "0", "-k", "", *flags], capture_output=True,
                                     text=True, timeout=wire.PATIENCE_SECONDS, check=False)
            self.assertEqual(outcome.returncode, 1)
            self.assertIn(words, outcome.stderr)
