"""PostgreSQL's protocol 3.0 at the level of single messages."""

import select
import socket
import struct
from typing import NamedTuple

PROTOCOL_3_0 = 3 << 16
CANCEL_REQUEST = 80877102
SSL_REQUEST = 80877103

# Turns a hang into a failure. No passing test comes near it.
PATIENCE_SECONDS = 60


class ConnectionClosed(Exception):
    """The server hung up."""


class Message(NamedTuple):
    kind: str
    body: bytes

    def fields(self):
        """Those of an error or notice, by letter: C is the SQLSTATE, M the message."""
        parts = self.body.decode(errors="replace").split("\0")
        return {part[0]: part[1:] for part in parts if part}


def cstring(text):
    return (text if isinstance(text, bytes) else str(text).encode()) + b"\0"


def message(kind, body=b""):
    """Frames a message. Those of start-up have the kind ""."""
    return kind.encode() + struct.pack("!i", len(body) + 4) + body


def _array(code, numbers):
    return struct.pack(f"!H{len(numbers)}{code}", len(numbers), *numbers)


def _parameter(value):
    if value is None:
        return struct.pack("!i", -1)
    data = value if isinstance(value, bytes) else str(value).encode()
    return struct.pack("!i", len(data)) + data


def startup(parameters, version=PROTOCOL_3_0):
    pairs = b"".join(cstring(name) + cstring(value) for name, value in parameters.items())
    return message("", struct.pack("!i", version) + pairs + b"\0")


def query(sql):
    return message("Q", cstring(sql))


def parse(sql, name="", types=()):
    return message("P", cstring(name) + cstring(sql) + _array("I", types))


def bind(parameters=(), statement="", portal="", formats=(), result_formats=()):
    values = struct.pack("!H", len(parameters)) + b"".join(map(_parameter, parameters))
    names = cstring(portal) + cstring(statement)
    return message("B", names + _array("h", formats) + values + _array("h", result_formats))


def describe(kind, name=""):
    """`kind` is "S" for a statement and "P" for a portal, as in close()."""
    return message("D", kind.encode() + cstring(name))


def close(kind, name=""):
    return message("C", kind.encode() + cstring(name))


def execute(portal="", row_limit=0):
    return message("E", cstring(portal) + struct.pack("!i", row_limit))


def sync():
    return message("S")


def flush():
    return message("H")


class Wire:
    """A socket on which nothing has been said yet. A host that starts with / is a folder."""

    def __init__(self, host, port):
        self.host, self.port = host, port
        if host.startswith("/"):
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.connect(f"{host}/.s.PGSQL.{port}")
        else:
            self.socket = socket.create_connection((host, port))
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(PATIENCE_SECONDS)
        self._input = bytearray()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.socket.close()

    def fileno(self):
        return self.socket.fileno()

    def write(self, *messages):
        self.socket.sendall(b"".join(messages))

    def readable(self, timeout=0):
        watch = select.poll()  # Unlike select, it takes a descriptor of any size.
        watch.register(self, select.POLLIN)
        return bool(self._input or watch.poll(timeout and 1000 * timeout))

    def _fill(self, size):
        while len(self._input) < size:
            try:
                data = self.socket.recv(65536)
            except ConnectionResetError:
                data = b""
            if not data:
                raise ConnectionClosed("the server closed the connection")
            self._input += data

    def read_bytes(self, size):
        self._fill(size)
        data = bytes(self._input[:size])
        del self._input[:size]
        return data

    def read(self):
        self._fill(5)
        data = self.read_bytes(1 + int.from_bytes(self._input[1:5], "big"))
        return Message(chr(data[0]), data[5:])

    def read_until(self, kinds="Z"):
        """The messages up to and including the first of one of these kinds."""
        messages = [self.read()]
        while messages[-1].kind not in kinds:
            messages.append(self.read())
        return messages

    def read_until_closed(self):
        messages = []
        try:
            while True:
                messages.append(self.read())
        except ConnectionClosed:
            return messages
