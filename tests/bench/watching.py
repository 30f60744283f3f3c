"""TPC-B on one weft, with weft.watch off and on in turn."""

import argparse
import os
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import rig
from support import Server
from throughput import SCALE, WORKLOADS, check_balances

HEADING = (f"{'weft.watch':20} {'off, tps':>9} {'on':>10} {'ratio':>6} "
           f"{'off, CPU us':>12} {'on':>10} {'ratio':>6}")


def processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def watched(name: str, options: argparse.Namespace) -> Iterator[str]:
    """The server's processor time for each transaction is the steadier figure on a busy machine."""
    workload = WORKLOADS[name.removeprefix("watch-")]

    def measure(mode: str) -> tuple[float, float]:
        used = processor_seconds(server)
        rate = rig.pgbench_rate(server, workload.script, workload.flags, SCALE, options.seconds,
                                {"weft.watch": mode})
        return rate, 1e6 * (processor_seconds(server) - used) / (rate * options.seconds)

    with Server() as server:
        rig.pgbench_load(server, SCALE)
        rounds = [measure("off") + measure("log") for _ in range(options.rounds)]
        off, off_used, on, on_used = map(statistics.median, zip(*rounds, strict=True))
        yield (f"{name:20} {off:9.0f} {on:10.0f} {on / off:6.2f} "
               f"{off_used:12.1f} {on_used:10.1f} {on_used / off_used:6.2f}")
        check_balances(server)
        with server.connect() as connection:
            if connection.rows("SELECT FROM weft.anomalies"):
                sys.exit("the watcher reported an anomaly in TPC-B")


PARTS = dict.fromkeys(("watch-tpcb", "watch-tpcb-simple", "watch-tpcb-pipelined"), watched)
