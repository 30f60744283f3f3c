"""One thread against two, on disjoint rows of one table, with no network; see in_process.c.

Two processes share nothing, so they show what this machine's second core is worth."""

import subprocess
import sys

import rig
from support.protocols import protocol_settings

HEADING = f"{'transactions a second':22} {'1 thread':>9} {'2 threads':>9} {'ratio':>6} 2 processes"


def compare(protocol, options):
    settings = [word for pair in protocol_settings(protocol).items() for word in pair]

    def measure(thread_counts):
        processes = [subprocess.Popen([rig.helper_program("in_process"), str(count),
                                       str(options.seconds), *settings], stdout=subprocess.PIPE)
                     for count in thread_counts]
        outputs = [process.communicate()[0] for process in processes]
        if any(process.returncode for process in processes):
            sys.exit("in_process failed")
        return sum(map(float, outputs))

    one, two, apart = rig.medians(options.rounds, measure, [[1], [2], [1, 1]])
    yield f"{protocol:22} {one:9.0f} {two:9.0f} {two / one:6.2f} {apart / one:11.2f}"


PARTS = dict.fromkeys(("cursor_stability", "snapshot", "ssi", "2pl"), compare)
