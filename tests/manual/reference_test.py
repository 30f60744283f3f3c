"""The manual has every setting and flag, and its links lead somewhere."""

import re
import subprocess
import unittest

from support import ROOT, WEFT, WEFTD, Server
from support.manual import FENCE, PAGES

# For each command: its options in the source, its part of the man page, and its pages.
COMMANDS = {
    "": ("cli/shell/command.c", '"THE SHELL"', ["cli.md"]),
    "spec": ("cli/spec/command.c", '"WEFT SPEC"', ["cli.md"]),
    "explore": ("cli/explore/command.c", '"WEFT EXPLORE"', ["races.md"]),
    "run": ("cli/run.c", '"WEFT RUN"', ["cli.md", "test-suite-races.md"]),
    "schedule": ("cli/schedule/command.c", '"WEFT SCHEDULE"', ["schedules.md"]),
}
FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*|-[A-Za-z?])(?![\w-])")


def help_of(*command):
    return subprocess.run([*filter(None, command), "--help"], check=True, capture_output=True,
                          text=True).stdout


def flags_in_help(text):
    columns = re.findall(r"^ +(-.*?)(?:  |$)", text.partition("\nExamples:")[0], re.MULTILINE)
    return set(FLAG.findall(" ".join(columns)))


def flags_in_source(path):
    source = (ROOT / path).read_text()
    if "ADDRESS_OPTIONS" in source:
        source += (ROOT / "cli/command.h").read_text()
    letters, = re.findall(r'getopt_long\(\w+, \w+, "([^"]*)"', source)
    return ({f"--{name}" for name in re.findall(r'\{"([\w-]+)", \w+_argument', source)} |
            {f"-{letter}" for letter in letters if letter.isalpha()})


def flags_in_man_page(name, section):
    text = (ROOT / "packaging" / name).read_text().split(f"\n.SH {section}\n")[1]
    return set(FLAG.findall(text.partition("\n.SH ")[0].replace("\\-", "-")))


def flags_in_tables(*pages):
    text = "".join((ROOT / "docs" / page).read_text() for page in pages)
    return set(FLAG.findall(" ".join(re.findall(r"^\| (`-.*?) \|", text, re.MULTILINE))))


class Flags(unittest.TestCase):
    def test_weftd(self):
        flags = flags_in_help(help_of(WEFTD))
        self.assertIn("-D", flags)
        self.assertEqual(flags_in_man_page("weftd.1", "OPTIONS"), flags)
        self.assertEqual(flags_in_tables("settings.md"), flags)

    def test_weftd_environment(self):
        variables = re.findall(r"^  (WEFT_\w+)  ", help_of(WEFTD), re.MULTILINE)
        self.assertIn("WEFT_USER", variables)
        for path in ("packaging/weftd.1", "docs/security.md"):
            self.assertLessEqual(set(variables), set(re.findall(r"\w+", (ROOT / path).read_text())))

    def test_no_command_is_left_out(self):
        self.assertEqual({"", *re.findall(r"^ {7}weft (\w+)", help_of(WEFT), re.MULTILINE)},
                         set(COMMANDS))

    def test_weft(self):
        universal = {"--help", "--version"}
        for command, (source, section, pages) in COMMANDS.items():
            with self.subTest(command):
                flags = flags_in_source(source) - universal
                self.assertEqual(flags_in_help(help_of(WEFT, command)) - universal, flags)
                self.assertEqual(flags - flags_in_man_page("weft.1", section), set())
                self.assertEqual(flags - flags_in_tables(*pages), set())


class Settings(unittest.TestCase):
    maxDiff = None
    # These depend on how the server was built or started.
    VARYING = {"port", "unix_socket_directories", "server_version"}

    @classmethod
    def setUpClass(cls):
        cls.page = (ROOT / "docs/settings.md").read_text()
        cls.rows = {name: (default, meaning) for name, default, meaning in re.findall(
            r"^\| `([A-Za-z][\w.]*)` \| (.*?) \| (.*) \|$", cls.page, re.MULTILINE)}
        with Server() as server, server.connect() as connection:
            cls.names = [row[0] for row in connection.rows("SHOW ALL")]
            cls.values = {name: connection.value(f"SHOW {name}") for name in cls.rows}
            cls.choices = connection.rows(
                "SELECT name, unnest(enumvals) FROM pg_settings WHERE name LIKE 'weft.%'")

    def test_each_is_documented(self):
        self.assertGreater(len(self.names), 100)
        self.assertEqual([name for name in self.names if f"`{name}`" not in self.page], [])

    def test_each_row_has_the_real_default(self):
        defaults = {name: default.strip("`") for name, (default, _) in self.rows.items()
                    if default.startswith("`") and name not in self.VARYING}
        self.assertGreater(len(defaults), 50)
        self.assertEqual({name: self.values[name] for name in defaults}, defaults)

    def test_each_choice_is_documented(self):
        self.assertEqual([(name, choice) for name, choice in self.choices
                          if f"`{choice}`" not in self.rows[name][1]], [])


def prose_of(page):
    return FENCE.sub("", page.read_text())


def links_of(page):
    """Each local link, as a file and a fragment."""
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        if "://" not in link:
            path, _, fragment = link.partition("#")
            yield (page.parent / path).resolve() if path else page, fragment


def anchors_of(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)}


class Links(unittest.TestCase):
    def test_each_resolves(self):
        broken = [f"{page.name}: {target.name}#{fragment}"
                  for page in PAGES for target, fragment in links_of(page)
                  if not target.exists() or fragment and fragment not in anchors_of(target)]
        self.assertEqual(broken, [])

    def test_the_readme_lists_every_page(self):
        listed = {target for target, _ in links_of(ROOT / "README.md")}
        self.assertEqual(set(ROOT.glob("docs/*.md")) - listed, set())
