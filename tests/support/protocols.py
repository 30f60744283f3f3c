"""How a connection chooses a protocol."""

import unittest

from .server import EXTERNAL

LEVELS = {
    "dirty": "read uncommitted",
    "read_committed": "read uncommitted",
    "statement_snapshot": "read committed",
    "cursor_stability": "read committed",
    "degree_two": "read committed",
    "locking": "repeatable read",
    "snapshot": "repeatable read",
    "first_committer_wins": "repeatable read",
    "ssi": "serializable",
    "2pl": "serializable",
    "strict_2pl": "serializable",
    "basic_2pl": "serializable",
    "conservative_2pl": "serializable",
    "tree": "serializable",
    "mv2pl": "serializable",
    "occ": "serializable",
    "timestamp": "serializable",
    "thomas": "serializable",
    "mvto": "serializable",
}
OPTIMISTIC = ("first_committer_wins", "occ")
# The two families that take turns with each other, and with the remaining serializable protocols.
EARLY_RELEASE = ("strict_2pl", "basic_2pl", "conservative_2pl", "tree")
TIMESTAMPS = ("timestamp", "thomas", "mvto")
# A transaction has to be written for these: it declares its locks, or walks down a tree.
NEED_LOCKS_FIRST = ("conservative_2pl", "tree")
FOR_ANY_SQL = [protocol for protocol in LEVELS if protocol not in NEED_LOCKS_FIRST]
INCREMENTING = [protocol for protocol in LEVELS
                if protocol not in (*OPTIMISTIC, *EARLY_RELEASE, *TIMESTAMPS)]
IN_POSTGRESQL = ("statement_snapshot", "snapshot", "ssi")


def available(protocols):
    """Those that the server has, taking an external one for PostgreSQL. Skips if it has none."""
    found = [protocol for protocol in protocols if not EXTERNAL or protocol in IN_POSTGRESQL]
    if not found:
        raise unittest.SkipTest(f"PostgreSQL lacks {', '.join(protocols)}")
    return found


def protocol_settings(protocol):
    """The settings under which a plain BEGIN runs `protocol`. PostgreSQL ignores the second."""
    level = LEVELS[protocol]
    return {"default_transaction_isolation": level, f"weft.{level.replace(' ', '_')}": protocol}
