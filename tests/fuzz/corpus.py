"""The inputs that are kept: a file for each target, with an input on each line, in ASCII."""

import hashlib
from pathlib import Path

FOLDER = Path(__file__).with_name("corpus")


def targets():
    return sorted(path.stem for path in FOLDER.glob("*.txt"))


def load(target):
    lines = (FOLDER / f"{target}.txt").read_bytes().splitlines()
    return [line.decode("unicode_escape").encode("latin-1") for line in lines]


def save(target, inputs):
    lines = sorted(data.decode("latin-1").encode("unicode_escape") + b"\n" for data in inputs)
    (FOLDER / f"{target}.txt").write_bytes(b"".join(lines))


def unpack(inputs, folder):
    """Writes each to a file, named as libFuzzer would name it. Gives the paths."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {folder / hashlib.sha1(data).hexdigest(): data for data in inputs}
    for path, data in paths.items():
        path.write_bytes(data)
    return list(paths)
