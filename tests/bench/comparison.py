"""Every protocol and deadlock policy on two mixes; see docs/comparison.md and mix_driver.c.

Each mix leaves its figures and its chart beside weftd."""

import csv
import json
import sys
from pathlib import Path
from typing import NamedTuple

import chart
import rig
from support import WEFTD, Server
from support.protocols import LEVELS, protocol_settings

HEADING = "commits a second, % of attempts aborted, and 99th percentile in ms"
CLIENTS = 8
# At the default of a second, one deadlock would outlast a run. No statement should take ten.
SETTINGS = {"deadlock_timeout": "10ms", "statement_timeout": "10s"}
POINTS = [("low", 50), ("medium", 50), ("high", 50), ("high", 10), ("high", 90)]

# The items hang from 16 branches of one root, for the tree protocol.
TABLES = """
    CREATE TABLE items (id int PRIMARY KEY, parent int REFERENCES items, taken int DEFAULT 0);
    INSERT INTO items VALUES (100000, NULL);
    INSERT INTO items SELECT 100001 + n, 100000 FROM generate_series(0, 15) n;
    INSERT INTO items SELECT n, 100001 + n % 16 FROM generate_series(1, {items}) n;"""
ORDER_TABLES = TABLES.format(items=1000) + """
    CREATE TABLE warehouses (id int PRIMARY KEY, takings int DEFAULT 0);
    INSERT INTO warehouses SELECT generate_series(1, {rows});
    CREATE TABLE orders (id int PRIMARY KEY, warehouse int);
    CREATE TABLE lines (order_id int, item int, PRIMARY KEY (order_id, item));"""


class Contender(NamedTuple):
    group: str
    label: str
    protocol: str
    settings: dict = {}


class Mix(NamedTuple):
    tables: str
    hot_rows: dict  # By contention.
    sums: dict  # What each writing transaction adds to a query's result.
    contenders: list


SERIALIZABLE = [Contender("Serializable", protocol, protocol)
                for protocol, level in LEVELS.items() if level == "serializable"]
POLICIES = [Contender("2pl, with a policy other than detect", policy, "2pl",
                      {"weft.deadlock_policy": policy})
            for policy in ("wait_die", "wound_wait", "no_wait", "timeout")]
INCREMENTS = [Contender("With increment locks", f"{protocol} + increments", protocol,
                        {"weft.increment_locks": "on"}) for protocol in ("ssi", "2pl", "mv2pl")]
WEAKER = [Contender("Weaker than serializable", protocol, protocol)
          for protocol, level in reversed(LEVELS.items()) if level != "serializable"]

MIXES = {
    "key-value": Mix(TABLES.format(items="{rows}"), {"low": 10000, "medium": 100, "high": 10},
                     {"sum(taken) FROM items": 2}, SERIALIZABLE + POLICIES + WEAKER),
    # An order spans four tables, and the tree protocol allows a transaction only one.
    "order-entry": Mix(ORDER_TABLES, {"low": 100, "medium": 8, "high": 1},
                       {"sum(taken) FROM items": 3, "sum(takings) FROM warehouses": 3,
                        "count(*) FROM lines": 3, "count(*) FROM orders": 1},
                       [contender for contender in SERIALIZABLE if contender.protocol != "tree"]
                       + POLICIES + INCREMENTS + WEAKER),
}


def check_sums(server, mix, writes, run_name):
    for query, each in mix.sums.items():
        found = int(rig.run_client(server, ["psql", "-XAtc", f"SELECT {query}"]))
        if found != each * writes:
            sys.exit(f"{run_name}: {query} is {found}, and should be {each * writes}")


def measure(name, contender, contention, read_percent, seconds):
    mix = MIXES[name]
    rows = mix.hot_rows[contention]
    with Server() as server:
        rig.run_client(server, ["psql", "-Xqc", mix.tables.format(rows=rows)])
        arguments = [name, CLIENTS, seconds, rows, read_percent, contender.protocol]
        run = json.loads(rig.run_client(
            server, [rig.helper_program("mix_driver"), *map(str, arguments)],
            SETTINGS | protocol_settings(contender.protocol) | contender.settings))
        check_sums(server, mix, run["writes"], f"{name} under {contender.label}")
    return {"group": contender.group, "label": contender.label, "contention": contention,
            "read_percent": read_percent, "per_second": round(run["commits"] / run["seconds"]),
            "abort_percent": round(100 * run["aborts"] / (run["aborts"] + run["commits"]), 1),
            **run}


def compare(name, options):
    yield f"{name:22}" + "".join(f"{f'{contention}, {reads}% reads':>20}"
                                 for contention, reads in POINTS)
    figures = []
    for contender in MIXES[name].contenders:
        # There are over a hundred runs, so each is made once, and short.
        runs = [measure(name, contender, *point, options.seconds / 4) for point in POINTS]
        figures += runs
        yield f"{contender.label:22}" + "".join(
            f"{run['per_second']:9} {run['abort_percent']:3.0f}% {run['p99_ms']:5.1f}"
            for run in runs)
    path = Path(WEFTD).parent / f"comparison-{name}.csv"
    with path.open("w") as file:
        writer = csv.DictWriter(file, figures[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(figures)
    picture = chart.draw(path, f"The {name} mix")
    yield f"wrote {path} and {picture}"


PARTS = dict.fromkeys(MIXES, compare)
