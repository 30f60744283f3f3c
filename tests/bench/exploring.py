"""The same search by weft explore on weft and on PostgreSQL, always over a Unix socket.

A search keeps its private server on its own processor. It cannot do that to another server, so it
is done for PostgreSQL here, and PostgreSQL is judged by the better of its two times.
"""

import argparse
import contextlib
import os
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import rig
from support import WEFT, Server
from support.postgres import Postgres
from support.server import Endpoint

HEADING = (f"{'exploring, s':16} {'private weft':>12} {'weft by -d':>10} {'PostgreSQL':>10} "
           f"{'on one CPU':>10} {'ratio':>6} {'by -d':>6}")
SPECS = Path(__file__).resolve().parents[2] / "examples" / "specs"


def explore(spec: Path, server: Endpoint | None = None) -> None:
    address = ["-h", server.host, "-p", str(server.port), "-U", server.user] if server else []
    done = subprocess.run([WEFT, "explore", "--limit", "500", "--seed", "1", *address, spec],
                          capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr


@contextlib.contextmanager
def on_one_processor(*pids: int) -> Iterator[None]:
    """The processes that these start inherit it."""
    allowed = os.sched_getaffinity(0)
    for pid in pids:
        os.sched_setaffinity(pid, {min(allowed)})
    try:
        yield
    finally:
        for pid in pids:
            os.sched_setaffinity(pid, allowed)


def explore_in_lockstep(spec: Path, postgres: Postgres) -> None:
    with on_one_processor(os.getpid(), postgres.process.pid):
        explore(spec, postgres)


def searches(_name: str, options: argparse.Namespace) -> Iterator[str]:
    with Server() as weft, Postgres() as postgres:
        for spec in sorted(SPECS.glob("*.spec")):
            ways: list[Callable[[], None]] = [
                partial(explore, spec), partial(explore, spec, Endpoint(weft.directory, weft.port)),
                partial(explore, spec, postgres), partial(explore_in_lockstep, spec, postgres)]
            private, named, free, confined = rig.medians(options.rounds, rig.seconds_of, ways)
            yield (f"{spec.name:16} {private:12.3f} {named:10.3f} {free:10.3f} {confined:10.3f} "
                   f"{min(free, confined) / private:6.1f} {free / named:6.1f}")


PARTS = {"explore": searches}
