"""Plays schedules on one server, a step at a time, and records what each step leads to."""

import select
import time

from generator import ROWS, SCHEMA, TABLES
from support import SqlError

CONNECTIONS = 3
SETTINGS = {"deadlock_timeout": "1h", "weft.read_committed": "statement_snapshot"}
# How long a statement gets before we ask whether it waits. This affects speed only.
GLANCE_SECONDS = 0.001
STUCK_SECONDS = 30
WAITS = "waits"


class Stuck(Exception):
    """A statement neither finishes nor waits for a lock, or its deadlock is never broken."""


def in_cycle(waits, start):
    reached, frontier = set(), waits.get(start, set())
    while frontier:
        reached |= frontier
        frontier = {blocker for waiter in frontier for blocker in waits.get(waiter, ())} - reached
    return start in reached


class Stage:
    """A database of its own, with the connections that act and one that watches them."""

    def __init__(self, server):
        database = server.create_database()
        self.observer = server.connect(database)
        self.observer.query(SCHEMA)
        self.connections = [server.connect(database, SETTINGS) for _ in range(CONNECTIONS)]
        self._number_of = {str(each.pid): i for i, each in enumerate(self.connections)}
        self._running = {}  # The step on each busy connection.
        self.waits = {}  # Whom each of those waits for.

    def reset(self):
        self.observer.query(f"TRUNCATE {', '.join(TABLES)}; {ROWS}")

    def step(self, step):
        """Gives the outcome of this step, and of those that it released, by connection."""
        sql = step.sql
        if step.closes_cycle:  # It alone looks for a deadlock, so it is the victim.
            sql = f"SET LOCAL deadlock_timeout = 1; {sql}; SET LOCAL deadlock_timeout = '1h'"
        self.connections[step.connection].send(sql)
        self._running[step.connection] = step
        outcomes = {step.connection: WAITS}
        deadline = time.monotonic() + STUCK_SECONDS
        self.connections[step.connection].poll(GLANCE_SECONDS)
        while not self._is_settled(step, outcomes):
            if time.monotonic() > deadline:
                raise Stuck(f"after {step.sql}, connections {list(self._running)} are busy "
                            f"and the waits are {self.waits}")
            select.select([self.connections[i] for i in self._running], [], [], GLANCE_SECONDS)
        return outcomes

    def finish(self):
        """Ends every transaction. Gives the tables, unless a waiter had to be cancelled."""
        complete = not self._running
        for number in self._running:
            self.observer.query(f"SELECT pg_cancel_backend({self.connections[number].pid})")
        for number in list(self._running):
            self._outcome(number)
        self.waits = {}
        for connection in self.connections:
            if connection.status != "I":
                connection.query("ROLLBACK")
        if not complete:
            return None
        self.observer.send("; ".join(f"SELECT * FROM {table}" for table in TABLES))
        results = self.observer.results()
        return {table: format_rows(result.rows) for table, result in zip(TABLES, results)}

    def waits_for_transaction(self, number):
        """In PostgreSQL, as opposed to waiting in the queue of a row, table or advisory key."""
        return self.observer.rows("SELECT locktype FROM pg_locks WHERE NOT granted AND pid = "
                                  f"{self.connections[number].pid}") == [("transactionid",)]

    def _is_settled(self, step, outcomes):
        for number in list(self._running):
            if self.connections[number].poll():
                outcomes[number] = self._outcome(number)
        self.waits = self._read_waits()
        if len(self.waits) > 1 and self.waits != self._read_waits():
            return False  # The two were not seen at the same instant.
        return all(self.waits.values()) and not (step.closes_cycle
                                                 and in_cycle(self.waits, step.connection))

    def _read_waits(self):
        if not self._running:
            return {}
        calls = (f"pg_blocking_pids({self.connections[i].pid})" for i in self._running)
        (arrays,) = self.observer.rows(f"SELECT {', '.join(calls)}")
        return {number: {self._number_of[pid] for pid in array.strip("{}").split(",")
                         if pid in self._number_of}
                for number, array in zip(self._running, arrays)}

    def _outcome(self, number):
        step = self._running.pop(number)
        try:
            result = self.connections[number].results()[1 if step.closes_cycle else 0]
        except SqlError as error:
            return f"ERROR {error.sqlstate}"
        return f"{result.tag} {format_rows(result.rows)}".strip()


def format_rows(rows):
    return " ".join(sorted(f"({','.join(value or 'null' for value in row)})" for row in rows))
