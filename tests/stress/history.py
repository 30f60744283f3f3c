"""Finds dependency cycles in a history, from nothing but what its clients saw.

The state of a key is a list of items, or None while it has no row. The workload never gives a key
the same state twice, and every write tells which state it replaced. So a state names its writer,
and the dependencies follow:

  W -> T   T saw or replaced the state that W left                (a flow)
  T -> W   W replaced a state that T saw, so T must come first    (an anti-dependency)

A history is serializable if these form no cycle. Weaker levels forbid only some kinds of cycle.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter


class Anomaly(AssertionError):
    pass


class DirtyRead(Anomaly):
    """A committed transaction saw a state that was never committed."""


class Cycle(Anomaly):
    pass


@dataclass(eq=False)
class Transaction:
    name: str
    protocol: str = ""
    seen: set = field(default_factory=set)  # (key, state), apart from its own writes.
    replaced: dict = field(default_factory=dict)  # The state before its first write of a key.
    written: dict = field(default_factory=dict)  # The state after its last.
    statements: list = field(default_factory=list)

    def read(self, key, state):
        if key not in self.written:
            self.seen.add((key, state))
        elif state != self.written[key]:
            raise Anomaly(f"{self.name} wrote {self.written[key]} to {key}, and then saw {state}")

    def write(self, key, before, after):
        self.read(key, before)
        self.replaced.setdefault(key, before)
        self.written[key] = after

    def __str__(self):
        return "\n    ".join([f"{self.name} ({self.protocol})", *self.statements])


class History:
    """The committed `transactions` that took the rows in `initial` to those in `final`."""

    def __init__(self, initial, transactions, final):
        self.transactions = transactions
        self._initial = initial
        self._writer = {}
        self._replacers = defaultdict(list)
        for transaction in transactions:
            for key, state in transaction.written.items():
                if self._writer.setdefault((key, state), transaction) is not transaction:
                    raise Anomaly(f"two transactions committed the state {state} of {key}")
                self._replacers[key, transaction.replaced[key]].append(transaction)
        self._check_reads_are_committed()
        self._check_no_write_is_lost(final)

    def check(self, protects):
        """Raises Cycle, counting an anti-dependency only where `protects(reader, state)`."""
        edges = self._flows() | self._anti_dependencies(protects)
        self._forbid_cycle(edges)

    def check_serializable(self):
        self.check(lambda reader, state: True)

    def check_snapshot_isolation(self):
        """Snapshots allow a cycle only if it has two anti-dependencies in a row."""
        flows, followers = self._flows(), defaultdict(list)
        for reader, writer in self._anti_dependencies(lambda reader, state: True):
            followers[reader].append(writer)
        self._forbid_cycle(flows | {(first, last) for first, middle in flows
                                    for last in followers[middle]})

    def _flows(self):
        return {(self._writer[version], reader) for reader in self.transactions
                for version in reader.seen if version in self._writer}

    def _anti_dependencies(self, protects):
        return {(reader, writer) for reader in self.transactions
                for key, state in reader.seen if protects(reader, state)
                for writer in self._replacers.get((key, state), ()) if writer is not reader}

    def _forbid_cycle(self, edges):
        graph = TopologicalSorter()
        for earlier, later in edges:
            graph.add(later, earlier)
        try:
            graph.prepare()
        except CycleError as error:
            members = "\n".join(map(str, error.args[1][:-1]))
            raise Cycle(f"each comes before the next, in a circle:\n{members}") from None

    def _check_reads_are_committed(self):
        for reader in self.transactions:
            for key, state in reader.seen:
                if (key, state) not in self._writer and state != self._initial.get(key):
                    raise DirtyRead(f"the state {state} of {key} was never committed:\n{reader}")

    def _check_no_write_is_lost(self, final):
        """The writes of a key must form one chain, from its initial state to its final one."""
        unused = dict(self._replacers)
        for key in {*self._initial, *final, *(key for key, _ in unused)}:
            state = self._initial.get(key)
            while writers := unused.pop((key, state), None):
                if len(writers) > 1:
                    raise Anomaly(f"{writers[0]}\nand {writers[1]}\nboth replaced {state} of {key}")
                state = writers[0].written[key]
            if state != final.get(key):
                raise Anomaly(f"{key} ended as {final.get(key)}, but its writes lead to {state}")
        for (key, state), writers in unused.items():
            raise Anomaly(f"the write over {state} of {key} was lost:\n{writers[0]}")
