"""Runs the examples of the manual from their own text."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from support import ROOT, WEFT

FILE = re.compile(r"^`([\w./]+)`:\n\n```\w+\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMANDS = re.compile(r"^```sh\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_section(page, heading, environment):
    """Writes out the files that the page's introduction and the section name, runs the section's
    commands beside them, and gives the finished process."""
    introduction, *sections = (ROOT / "docs" / page).read_text().split("\n## ")
    section, = (text for text in sections if text.startswith(heading + "\n"))
    commands, = COMMANDS.findall(section)
    # The distribution's Python has the packages, whichever one comes first on the user's path.
    path = os.pathsep.join([os.path.dirname(WEFT), "/usr/bin", os.environ["PATH"]])
    with tempfile.TemporaryDirectory(prefix="weft-manual-") as folder:
        for name, text in FILE.findall(introduction + section):
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(text)
        return subprocess.run(["sh", "-ec", commands], cwd=folder, text=True,
                              env={**environment, "PATH": path}, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
