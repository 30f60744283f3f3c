"""The servers and clients that the benchmarks share."""

import contextlib
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support import WEFTD, Server
from support.postgres import Postgres

SCRIPTS = Path(__file__).resolve().parent / "scripts"
BOTH = {"max_connections": "300"}
POSTGRES = {"listen_addresses": "127.0.0.1", "shared_buffers": "1GB", "max_wal_size": "8GB",
            "autovacuum": "on"}
POSTGRES_DURABLE = {"fsync": "on", "synchronous_commit": "on", "full_page_writes": "on"}


def helper_program(name):
    path = Path(WEFTD).parent / "tests/bench" / name
    if not path.exists():
        sys.exit(f"there is no {path}: `make bench` builds it")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def both_servers(durable=False):
    """Yields weft and PostgreSQL."""
    settings = BOTH | POSTGRES | (POSTGRES_DURABLE if durable else {})
    with (tempfile.TemporaryDirectory() as data, Server(BOTH, ["-D", data] * durable) as weft,
          Postgres(settings, free_port()) as postgres):
        yield [weft, postgres]


def run_client(server, command, settings=None):
    environment = server.environment(settings=settings) | {
        "PGHOST": "127.0.0.1", "PGSSLMODE": "disable", "PGGSSENCMODE": "disable"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed: {(done.stderr or done.stdout).strip()}")
    return done.stdout


def pgbench_load(server, scale, steps="dtgvp"):
    run_client(server, ["pgbench", "-i", "-q", "-s", str(scale), "-I", steps])


def pgbench_rate(server, script, flags, scale, seconds, settings=None):
    output = run_client(server, ["pgbench", "-n", "-j", "2", "-s", str(scale), "-T", str(seconds),
                                 *flags.split(), "-f", SCRIPTS / f"{script}.sql"], settings)
    return float(re.search(r"tps = ([\d.]+)", output)[1])


def seconds_of(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def medians(rounds, measure, subjects):
    """The subjects take turns, so that a change in the machine's mood touches them all."""
    runs = [[measure(subject) for subject in subjects] for _ in range(rounds)]
    return [statistics.median(figures) for figures in zip(*runs)]


def memory_bytes(pid):
    """The proportional set size of a process and its children."""
    rollup = Path(f"/proc/{pid}/smaps_rollup").read_text()
    children = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, check=False).stdout
    return (1024 * int(re.search(r"^Pss: +(\d+)", rollup, re.MULTILINE)[1])
            + sum(memory_bytes(int(child)) for child in children.split()))
