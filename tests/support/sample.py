"""Reports from tests/report/sample.c, and text that tries to be more than text in them."""

import subprocess
from pathlib import Path

from .server import WEFT
from .wire import PATIENCE_SECONDS

MARKUP = [
    "<script>document.title = 'ran'</script>",
    "</title></style></pre></text></svg><img src=x onerror=\"document.title = 'ran'\">",
    "' onmouseover='ran' \" onfocus=\"ran",
    "<!-- ]]> &amp; &#60; %s%n \\ \\u0041",
    "<b>",
    "日本語 ü 🧵",
]


def sample(form, source, argument="-", environment=None):
    """Fails unless the report is valid UTF-8."""
    program = Path(WEFT).parent / "tests/report/sample"
    argument = argument if isinstance(argument, bytes) else str(argument).encode()
    return subprocess.run([program, str(form), source, argument], env=environment, check=True,
                          stdout=subprocess.PIPE, timeout=PATIENCE_SECONDS).stdout.decode()
