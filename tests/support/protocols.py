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
    "ssi": "serializable",
    "2pl": "serializable",
}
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
