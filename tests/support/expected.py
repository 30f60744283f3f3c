"""Comparison with expected files, which `tests/run --update` rewrites."""

import difflib
import os


def updating():
    return os.environ.get("WEFT_TEST_UPDATE") == "1"


def check_expected(path, actual):
    if updating():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(actual.encode(errors="surrogateescape"))
    if not path.exists():
        raise AssertionError(f"{path} is missing; tests/run --update writes it")
    expected = path.read_bytes().decode(errors="surrogateescape")
    if actual != expected:
        lines = difflib.unified_diff(expected.splitlines(True), actual.splitlines(True),
                                     str(path), "actual")
        raise AssertionError("the output differs:\n" + "".join(lines))
