"""The same load on weft and on PostgreSQL in turn, each freshly loaded."""

import contextlib
import re
import subprocess
import sys
from typing import NamedTuple

import rig
from support.server import Endpoint

HEADING = f"{'a second':20} {'weft':>9} {'PostgreSQL':>10} {'ratio':>6}"
SCALE, LOAD_SCALE, SYSBENCH_ROWS = 4, 10, 100_000
BALANCES = {"accounts": "abalance", "tellers": "tbalance", "branches": "bbalance",
            "history": "delta"}


class Workload(NamedTuple):
    script: str
    flags: str
    settings: dict = {}
    durable: bool = False
    has_limit: bool = True


WORKLOADS = {
    "read": Workload("point-read", "-M prepared -c 8"),
    "read-simple": Workload("point-read", "-M simple -c 8"),
    "tpcb": Workload("tpcb", "-M prepared -c 8"),
    "tpcb-simple": Workload("tpcb", "-M simple -c 8"),
    "tpcb-pipelined": Workload("tpcb-pipelined", "-M prepared -c 8"),
    "tpcb-serializable": Workload("tpcb", "-M prepared -c 8 --max-tries=1000",
                                  {"default_transaction_isolation": "serializable"},
                                  has_limit=False),
    "tpcb-256-clients": Workload("tpcb", "-M prepared -c 256"),
    "tpcb-one-client": Workload("tpcb", "-M simple -c 1", has_limit=False),
    "tpcb-durable": Workload("tpcb", "-M prepared -c 8", durable=True, has_limit=False),
    "connect": Workload("point-read", "-M simple -c 2 -C"),
    "range": Workload("range", "-M prepared -c 2", has_limit=False),
    "report": Workload("report", "-M prepared -c 2", has_limit=False),
}


def row(name, weft, postgres, limit=None):
    return (f"{name:20} {weft:9.0f} {postgres:10.0f} {weft / postgres:6.2f}"
            + (f"   the limit is {limit / postgres:.2f}" if limit else ""))


@contextlib.contextmanager
def null_server():
    with subprocess.Popen([rig.helper_program("null_server")], stdout=subprocess.PIPE) as process:
        try:
            yield Endpoint("127.0.0.1", int(process.stdout.readline()))
        finally:
            process.kill()


def check_balances(server):
    """Speed counts only if no update was lost."""
    with server.connect() as connection:
        sums = {connection.value(f"SELECT coalesce(sum({column}), 0) FROM pgbench_{table}")
                for table, column in BALANCES.items()}
    if len(sums) != 1:
        sys.exit(f"the balances do not add up: {sums}")


def pgbench(name, options):
    workload = WORKLOADS[name]

    def measure(server):
        return rig.pgbench_rate(server, workload.script, workload.flags, SCALE, options.seconds,
                                workload.settings)

    with rig.both_servers(workload.durable) as servers, contextlib.ExitStack() as stack:
        for server in servers:
            rig.pgbench_load(server, SCALE)
        limit = [stack.enter_context(null_server())] if options.limit and workload.has_limit else []
        yield row(name, *rig.medians(options.rounds, measure, servers + limit))
        for server in servers:
            check_balances(server)


def load(name, options):
    """Rows a second, of `pgbench -i` as a whole."""
    def measure(server):
        rig.pgbench_load(server, LOAD_SCALE, "d")
        return 100_000 * LOAD_SCALE / rig.seconds_of(rig.pgbench_load, server, LOAD_SCALE)

    with rig.both_servers() as servers:
        yield row(name, *rig.medians(options.rounds, measure, servers))


def run_sysbench(server, *arguments):
    return rig.run_client(server, [
        "sysbench", "oltp_read_write", "--db-driver=pgsql", "--pgsql-host=127.0.0.1",
        f"--pgsql-port={server.port}", f"--pgsql-user={server.user}", "--pgsql-db=postgres",
        f"--table-size={SYSBENCH_ROWS}", *arguments])


def sysbench(name, options):
    def measure(server):
        output = run_sysbench(server, "--threads=8", f"--time={options.seconds}", "run")
        return float(re.search(r"transactions: +\d+ +\(([\d.]+) per sec", output)[1])

    with rig.both_servers() as servers:
        for server in servers:
            run_sysbench(server, "prepare")
            with server.connect() as connection:
                connection.query("VACUUM ANALYZE")
        yield row(name, *rig.medians(options.rounds, measure, servers))


PARTS = dict.fromkeys(WORKLOADS, pgbench) | {"load": load, "sysbench": sysbench}
