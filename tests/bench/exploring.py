"""The same search by weft explore, on its private server and on PostgreSQL, both over TCP."""

import argparse
import os
import resource
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import rig
from support import WEFT, wait_until
from support.postgres import Postgres

HEADING = (f"{'exploring':20} {'weft, s':>9} {'PostgreSQL':>10} {'ratio':>6} "
           f"{'weft, CPU s':>12} {'PostgreSQL':>10} {'ratio':>6}")
SPECS = Path(__file__).resolve().parents[2] / "examples" / "specs"


def processor_seconds(postgres: Postgres) -> float:
    """Of the processes that have ended: our children and theirs, and PostgreSQL's backends."""
    with postgres.connect() as connection:
        wait_until(lambda: int(connection.value(
            "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")) == 1,
            "the backends to end")
    fields = Path(f"/proc/{postgres.process.pid}/stat").read_text().rpartition(")")[2].split()
    ours = resource.getrusage(resource.RUSAGE_CHILDREN)
    backends = (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
    return ours.ru_utime + ours.ru_stime + backends


def explore(postgres: Postgres, *arguments: str | Path) -> tuple[float, float]:
    """Gives the seconds on the clock, and of the processors."""
    used, began = processor_seconds(postgres), time.perf_counter()
    done = subprocess.run([WEFT, "explore", "--limit", "500", "--seed", "1", *arguments],
                          capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    return time.perf_counter() - began, processor_seconds(postgres) - used


def searches(_name: str, options: argparse.Namespace) -> Iterator[str]:
    with Postgres({"listen_addresses": "127.0.0.1"}, rig.free_port()) as postgres:
        address = f"host=127.0.0.1 port={postgres.port} user={postgres.user} dbname=postgres"
        for spec in sorted(SPECS.glob("*.spec")):
            rounds = [explore(postgres, spec) + explore(postgres, "-d", address, spec)
                      for _ in range(options.rounds)]
            clock, used, their_clock, their_used = map(statistics.median, zip(*rounds, strict=True))
            yield (f"{spec.name:20} {clock:9.2f} {their_clock:10.2f} {their_clock / clock:6.1f} "
                   f"{used:12.2f} {their_used:10.2f} {their_used / used:6.1f}")


PARTS = {"explore": searches}
