"""A small client that can leave a statement running, which is how tests hold a lock queue still."""

import struct
import time
from dataclasses import dataclass, field
from typing import NamedTuple

from . import wire


class SqlError(Exception):
    """An ErrorResponse. `fields` has every field, by its letter."""

    def __init__(self, fields):
        super().__init__(fields)
        self.fields = fields
        self.severity, self.sqlstate, self.message = map(fields.get, "SCM")
        self.detail, self.hint, self.position = map(fields.get, "DHP")

    def __str__(self):
        return f"{self.sqlstate}: {self.message}" + (f" ({self.detail})" if self.detail else "")


class Column(NamedTuple):
    name: str
    table_oid: int
    number: int
    type_oid: int
    size: int
    modifier: int
    format: int


@dataclass
class Result:
    """What one statement gave. A value is None, a str, or bytes in binary format."""

    columns: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    tag: str = ""
    copy_data: bytes = b""

    @property
    def count(self):
        return int(self.tag.split()[-1])


def decode_columns(body):
    columns, rest = [], body[2:]
    while rest:
        name, rest = rest.split(b"\0", 1)
        columns.append(Column(name.decode(), *struct.unpack_from("!IhIhih", rest)))
        rest = rest[18:]
    return columns


def decode_row(body):
    """The values of a DataRow, as bytes."""
    values, offset = [], 2
    while offset < len(body):
        (size,) = struct.unpack_from("!i", body, offset)
        offset += 4 + max(size, 0)
        values.append(None if size < 0 else body[offset - size:offset])
    return values


def wait_until(condition, what="the condition"):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + wire.PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.001)
    return value


class Connection(wire.Wire):
    """A logged-in connection. `settings` are sent as start-up parameters."""

    def __init__(self, host, port, user="postgres", database="postgres", settings=None):
        super().__init__(host, port)
        self.parameters = {}  # From ParameterStatus.
        self.notices = []  # The fields of each.
        self.status = None  # From the last ReadyForQuery: I, T or E.
        self.pid = self.secret = None
        self._results, self._current, self._error = [], Result(), None
        self._busy = True
        try:
            self.write(wire.startup({"user": user, "database": database, **(settings or {})}))
            self.results()
        except BaseException:
            self.close()
            raise

    def query(self, sql):
        """Runs a simple query. Gives its last statement's result, or raises SqlError."""
        self.send(sql)
        return self.result()

    def rows(self, sql):
        return self.query(sql).rows

    def value(self, sql):
        ((value,),) = self.rows(sql)
        return value

    def execute(self, sql, parameters=(), types=(), formats=(), result_formats=()):
        """Runs one statement through the extended protocol."""
        self.send_messages(
            wire.parse(sql, types=types),
            wire.bind(parameters, formats=formats, result_formats=result_formats),
            wire.describe("P"), wire.execute(), wire.sync())
        return self.result()

    def copy_in(self, sql, data):
        self.send_messages(wire.query(sql), wire.message("d", data), wire.message("c"))
        return self.result()

    def send(self, sql):
        """Starts a simple query. Follow it with poll(), result() or results()."""
        self.send_messages(wire.query(sql))

    def send_messages(self, *messages):
        """Like send(), for messages that lead to one ReadyForQuery."""
        assert not self._busy, "the previous query is still running"
        self._results, self._current, self._error = [], Result(), None
        self._busy = True
        self.write(*messages)

    def poll(self, timeout=0):
        """Whether the query has finished."""
        while self._busy and self.readable(timeout):
            self._take(self.read())
        return not self._busy

    def results(self):
        """Waits for the query. Gives each statement's result, or raises the first error."""
        while self._busy:
            self._take(self.read())
        if self._error:
            raise self._error
        return self._results

    def result(self):
        results = self.results()
        return results[-1] if results else Result()

    def cancel(self):
        """Sends a cancel request, and returns when the server has dealt with it."""
        with wire.Wire(self.host, self.port) as side:
            request = struct.pack("!iii", wire.CANCEL_REQUEST, self.pid, self.secret)
            side.write(wire.message("", request))
            side.read_until_closed()

    def blockers(self, other):
        """The pids that the connection `other` waits for."""
        pids = self.value(f"SELECT pg_blocking_pids({other.pid})").strip("{}")
        return {int(pid) for pid in pids.split(",") if pid}

    def wait_until_blocked(self, other):
        """Waits until the query sent on `other` waits for a lock, and gives its blockers."""
        def blockers():
            assert not other.poll(), "the query finished without waiting"
            return self.blockers(other)
        return wait_until(blockers, f"connection {other.pid} to block")

    def _take(self, message):
        kind, body = message
        if kind == "D":
            binary = [column.format for column in self._current.columns]
            self._current.rows.append(tuple(
                value if value is None or (binary and binary[i]) else value.decode()
                for i, value in enumerate(decode_row(body))))
        elif kind == "T":
            self._current.columns = decode_columns(body)
        elif kind in "CIs":
            self._current.tag = body[:-1].decode()
            self._results.append(self._current)
            self._current = Result()
        elif kind == "Z":
            self.status, self._busy = body.decode(), False
        elif kind == "E":
            error = SqlError(message.fields())
            self._error = self._error or error
            self._busy = error.severity != "FATAL"
        elif kind == "N":
            self.notices.append(message.fields())
        elif kind == "d":
            self._current.copy_data += body
        elif kind == "S":
            name, value, _ = body.decode().split("\0")
            self.parameters[name] = value
        elif kind == "K":
            self.pid, self.secret = struct.unpack("!ii", body)
        elif kind == "R":
            assert body == bytes(4), "the server wants a password, and this client has none"
