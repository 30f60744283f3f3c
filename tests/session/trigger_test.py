"""With one connection, triggers do the same under every protocol."""

import subprocess
from pathlib import Path

from support import ServerTestCase
from support.protocols import FOR_ANY_SQL, available, protocol_settings

REGRESS = Path(__file__).resolve().parents[2] / "regress"


class TriggerTest(ServerTestCase):
    maxDiff = None

    def check_script(self, name):
        script = (REGRESS / "sql" / f"{name}.sql").read_text()
        expected = (REGRESS / "expected" / f"{name}.out").read_text()
        for protocol in available(FOR_ANY_SQL):
            with self.subTest(protocol):
                environment = self.server.environment(self.server.create_database(),
                                                      protocol_settings(protocol))
                done = subprocess.run(["psql", "-X", "-a", "-q"], input=script, env=environment,
                                      stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
                self.assertEqual(done.stdout, expected)

    def test_firing(self):
        self.check_script("trigger_firing")

    def test_deferred_triggers(self):
        self.check_script("trigger_deferred")

    def test_transition_tables(self):
        self.check_script("trigger_transitions")
