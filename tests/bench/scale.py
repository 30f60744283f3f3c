"""The cost of each thing when there are ten times as many. A growth of 1 is in proportion."""

import contextlib
import resource

import rig
from support import Server
from support.protocols import protocol_settings

HEADING = f"{'microseconds each':48} {'a tenth':>9} {'all':>9} {'growth':>6}"
STATEMENTS_IN_A_MESSAGE = 500


def script(connection, statements):
    for start in range(0, len(statements), STATEMENTS_IN_A_MESSAGE):
        connection.query(";".join(statements[start:start + STATEMENTS_IN_A_MESSAGE]))


def one_by_one(connection, statements):
    for statement in statements:
        connection.query(statement)


def each(count, function, *arguments):
    return 1e6 * rig.seconds_of(function, *arguments) / count


def rows(server, count, options):
    scale = count // 100_000
    yield "load", each(count, rig.pgbench_load, server, scale, "dtg")
    yield "index in order", each(count, rig.pgbench_load, server, scale, "p")
    for script_name in "point-read", "point-update":
        rate, = rig.medians(options.rounds, lambda name: rig.pgbench_rate(
            server, name, "-M prepared -c 8", scale, options.seconds), [script_name])
        yield script_name, 1e6 / rate
    with server.connect() as connection:
        connection.socket.settimeout(None)
        yield "index out of order", each(count, connection.query, """
            CREATE INDEX ON pgbench_accounts ((aid * 2654435761 % 1000000007))""")


def writes(server, count, _options):
    """Each figure is of one transaction, with its end."""
    with server.connect() as connection:
        connection.query("CREATE TABLE t (id int PRIMARY KEY, n int, k int); CREATE INDEX ON t (k)")
    for protocol in "cursor_stability", "ssi", "2pl":
        with server.connect(settings=protocol_settings(protocol)) as connection:
            for name, sql in {
                "insert": f"INSERT INTO t SELECT n, 0, n FROM generate_series(1, {count}) n",
                "update": "UPDATE t SET n = n + 1",
                "update keys, roll back": "BEGIN; UPDATE t SET k = -k; ROLLBACK",
                "delete": "DELETE FROM t",
            }.items():
                yield f"{protocol}: {name}", each(count, connection.query, sql)
    with server.connect() as connection:
        connection.query("INSERT INTO t VALUES (0, 0, 0)")
        yield "statements on one row", each(count, script, connection, [
            "BEGIN", *["UPDATE t SET n = n + 1 WHERE id = 0"] * count, "COMMIT"])


def savepoints(server, count, _options):
    with server.connect() as connection:
        connection.query("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (0, 0)")
        nested = [f"SAVEPOINT s{n}; INSERT INTO t VALUES ({n + 1}, 0); "
                  "UPDATE t SET n = n + 1 WHERE id = 0" for n in range(count)]
        for name, ending in {
            "nest, undo one by one": [f"ROLLBACK TO s{n}" for n in reversed(range(count))],
            "nest, undo at once": ["ROLLBACK TO s0"],
            "nest, commit": [],
        }.items():
            yield name, each(count, script, connection, ["BEGIN", *nested, *ending, "COMMIT"])


def tables(server, count, _options):
    with server.connect() as connection:
        for name, sql in {
            "create": "CREATE TABLE t{} (id serial PRIMARY KEY, name text UNIQUE)",
            "insert": "INSERT INTO t{} (name) VALUES ('a')",
            "alter": "ALTER TABLE t{} ADD n int",
        }.items():
            yield name, each(count, one_by_one, connection, [sql.format(n) for n in range(count)])
        yield "read in one transaction", each(count, script, connection, [
            "BEGIN", *(f"SELECT * FROM t{n}" for n in range(count)), "COMMIT"])
        yield "list", each(count, connection.query, "SELECT * FROM information_schema.tables")
        yield "drop in one transaction", each(count, script, connection, [
            "BEGIN", *(f"DROP TABLE t{n}" for n in range(count)), "COMMIT"])


def connections(server, count, options):
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    rig.pgbench_load(server, 4)
    before = rig.memory_bytes(server.process.pid)
    with contextlib.ExitStack() as stack:
        yield "open", each(count, lambda: [stack.enter_context(server.connect()).query("SELECT 1")
                                           for _ in range(count)])
        yield "memory, kB", (rig.memory_bytes(server.process.pid) - before) / 1000 / count
        for protocol in "cursor_stability", "ssi":
            rate, = rig.medians(options.rounds, lambda settings: rig.pgbench_rate(
                server, "point-update", "-M prepared -c 8", 4, options.seconds, settings),
                [protocol_settings(protocol)])
            yield f"point-update beside them, {protocol}", 1e6 / rate


SIZES = {rows: 10_000_000, writes: 1_000_000, savepoints: 10_000, tables: 10_000,
         connections: 5_000}


def at_two_sizes(measure):
    def part(name, options):
        figures = []
        for count in SIZES[measure] // 10, SIZES[measure]:
            with Server({"max_connections": SIZES[connections] + 100}) as server:
                figures.append(dict(measure(server, count, options)))
        small, large = figures
        yield f"{SIZES[measure]:,} {name}"
        for step, figure in large.items():
            yield f"  {step:46} {small[step]:9.2f} {figure:9.2f} {figure / small[step]:6.2f}"
    return part


PARTS = {measure.__name__: at_two_sizes(measure) for measure in SIZES}
