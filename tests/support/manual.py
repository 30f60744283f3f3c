"""Reads the manual, and runs its examples from their own text.

docs/contributing.md gives the rules for a fence's language and marks.
"""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from .server import ROOT, WEFT, Server

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")),
         *sorted(ROOT.glob("regress/*/README.md"))]
DESK = ROOT / "tests/manual/desk"

# What an example may need that `make test` lacks.
NEEDS = {"clients", "postgres", "make", "docker", "network"}
MARKS = {"needs", "status", "from"}

FENCE = re.compile(r"^(?:`(?P<file>[\w./]+)`:\n\n)?(?P<indent> *)```(?P<info>.*)\n"
                   r"(?P<text>(?s:.*?))^ *```$", re.MULTILINE)
PROMPT = re.compile(r"^(\$|weft>) ((?:.*\\\n)*.*)\n", re.MULTILINE)


class Example(NamedTuple):
    place: str
    heading: str
    language: str
    marks: dict
    file: str
    text: str

    @property
    def needs(self):
        return self.marks.get("needs")


def examples_of(page):
    text = page.read_text()
    for fence in FENCE.finditer(text):
        before = text[:fence.start("info")]
        line = before.count("\n") + 1
        headings = re.findall(r"^## (.*)", before, re.MULTILINE) or [""]
        language, *marks = fence["info"].split() or [""]
        yield Example(f"{page.relative_to(ROOT)}:{line}", headings[-1], language,
                      dict(mark.partition("=")[::2] for mark in marks), fence["file"],
                      re.sub(f"(?m)^{fence['indent']}", "", fence["text"]))


def is_shown_by(shown, actual):
    """Spaces at the ends of lines do not count. `...` stands for anything, and by itself for any
    lines."""
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else
        ".*".join(map(re.escape, line.rstrip().split("..."))) + "\n"
        for line in shown.rstrip().splitlines())
    return re.fullmatch(pattern, re.sub(r"(?m) +$", "", actual.rstrip()) + "\n") is not None


class Reader:
    """Follows examples at a copy of the desk, with a server that the environment names."""

    def __init__(self, environment):
        self._directory = tempfile.TemporaryDirectory(prefix="weft-manual-")
        self.folder = Path(self._directory.name)
        shutil.copytree(DESK, self.folder, dirs_exist_ok=True)
        for name in ("examples", "regress/anomalies/specs"):
            shutil.copytree(ROOT / name, self.folder / name)
        (self.folder / "build").mkdir()
        (self.folder / "build/weft").symlink_to(WEFT)
        # The distribution's Python has the packages, whichever one comes first on the user's path.
        path = [self.folder, self.folder / "build", "/usr/bin", os.environ["PATH"]]
        self.environment = {**environment, "PATH": os.pathsep.join(map(str, path)),
                            "LC_ALL": "C.UTF-8"}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._directory.cleanup()

    def run(self, command, stdin=""):
        return subprocess.run(command, cwd=self.folder, env=self.environment, input=stdin,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")

    def run_sql(self, script):
        return self.run([WEFT, "-d", "", "--stop-on-error"], script)

    def run_shell(self, script, allowed_status=0):
        """Stops at a command that fails with any other status."""
        trap = f"trap 'status=$?; ((status == {allowed_status})) || exit $status' ERR"
        return self.run(["bash", "-o", "pipefail", "-c", f"{trap}\n{script}\nexit ${{status:-0}}"])

    def run_transcript(self, text, allowed_status):
        """Types what follows each prompt, and gives the output with the typing in its place."""
        typed = list(PROMPT.finditer(text))
        if not typed:
            raise AssertionError('a transcript needs the prompt "$ " or "weft> "')
        if typed[0][1] == "$":
            return self.run_shell("".join(f"printf %s {shlex.quote(line[0])}\n{line[2]}\n"
                                          for line in typed), allowed_status)
        done = self.run([WEFT, "-d", ""], "".join(f"\\echo typed-{number}\n{line[2]}\n"
                                                  for number, line in enumerate(typed)))
        # At a prompt, an error has no file and line before it.
        output = re.sub(r"<stdin>:\d+: ", "", done.stdout)
        done.stdout = re.sub(r"(?m)^typed-(\d+)\n", lambda echo: typed[int(echo[1])][0], output)
        return done

    def follow(self, example):
        """Raises AssertionError unless the example does what the page says."""
        status, shown = int(example.marks.get("status", 0)), None
        if example.file:
            (self.folder / example.file).parent.mkdir(exist_ok=True)
            (self.folder / example.file).write_text(example.text)
            return
        if "from" in example.marks:
            source = ROOT / example.marks["from"]
            if not is_shown_by(f"...\n{example.text}...", source.read_text()):
                raise AssertionError(f"{example.place}: is not in {source}")
            return
        if example.language == "text":
            return
        if example.language == "sql":
            done = self.run_sql(example.text)
        elif example.language == "sh":
            done = self.run_shell(example.text, status)
        elif example.language == "console":
            done, shown = self.run_transcript(example.text, status), example.text
        else:
            raise AssertionError(f"{example.place}: cannot be run; see docs/contributing.md")
        if done.returncode != status:
            raise AssertionError(f"{example.place}: status {done.returncode}:\n{done.stdout}")
        if shown and not is_shown_by(shown, done.stdout):
            raise AssertionError(f"{example.place}: the output is now:\n{done.stdout}")


def follow_page(page, needs=None, **variables):
    """Follows, on a new server, the page's examples that have those needs, and writes its files."""
    with Server() as server, Reader({**server.environment(), **variables}) as reader:
        for tables in DESK.glob(f"tables/{page.stem}.sql"):
            reader.follow(Example(str(tables), "", "sql", {}, None, tables.read_text()))
        for example in examples_of(page):
            if example.needs == needs or example.file:
                reader.follow(example)


def add_page_tests(case, needs=None, **variables):
    """Gives a TestCase a test for each page that has examples with those needs."""
    for page in PAGES:
        if any(example.needs == needs for example in examples_of(page)):
            name = re.sub(r"\W", "_", str(page.relative_to(ROOT).with_suffix("")))
            setattr(case, f"test_{name}",
                    lambda _, page=page: follow_page(page, needs, **variables))
