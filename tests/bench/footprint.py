"""What a throwaway database costs. PostgreSQL has its default memory here, and no fsync."""

import contextlib
import statistics
import time

import rig
from support import Server
from support.postgres import Postgres

HEADING = f"{'footprint':28} {'weft':>9} {'PostgreSQL':>10} {'share':>6}"
SCALE = 5
STARTERS = (Server, lambda: Postgres({"listen_addresses": "127.0.0.1"}, rig.free_port()))
FIGURES = ("start from nothing, ms", "idle memory, MB", "create 50 tables, ms", "clone them, ms")


def row(name, weft, postgres):
    return f"{name:28} {weft:9.1f} {postgres:10.1f} {weft / postgres:6.3f}"


def create_tables(connection):
    for n in range(50):
        connection.query(f"CREATE TABLE t{n} (id serial PRIMARY KEY, name text UNIQUE, "
                         f"parent int REFERENCES t{max(n - 1, 0)})")


def one_life(start_server):
    began = time.perf_counter()
    with start_server() as server, server.connect() as admin:
        start = time.perf_counter() - began
        time.sleep(0.2)
        idle = rig.memory_bytes(server.process.pid)
        admin.query("CREATE DATABASE model")
        with server.connect("model") as model:
            create = rig.seconds_of(create_tables, model)
        time.sleep(0.1)  # Or PostgreSQL would wait that long for the session to end.
        clone = rig.seconds_of(admin.query, "CREATE DATABASE copy TEMPLATE model")
        return 1000 * start, idle / 1e6, 1000 * create, 1000 * clone


def throwaway(_name, options):
    lives = [[one_life(starter) for _ in range(options.rounds)] for starter in STARTERS]
    for i, name in enumerate(FIGURES):
        yield row(name, *(statistics.median(life[i] for life in kind) for kind in lives))


def row_size(_name, _options):
    """Of weft's memory, and of PostgreSQL's files."""
    with contextlib.ExitStack() as stack:
        weft, postgres = (stack.enter_context(starter()) for starter in STARTERS)
        before = rig.memory_bytes(weft.process.pid)
        for server in weft, postgres:
            rig.pgbench_load(server, SCALE)
        on_disk = stack.enter_context(postgres.connect()).value(
            "SELECT pg_total_relation_size('pgbench_accounts')")
        rows = 100_000 * SCALE
        yield row("bytes a row", (rig.memory_bytes(weft.process.pid) - before) / rows,
                  int(on_disk) / rows)


PARTS = {"throwaway": throwaway, "row-size": row_size}
