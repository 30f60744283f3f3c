"""The recipes of docs/testing.md pass, and each runs both of its tests."""

import os
import unittest

from manual import run_section

JARS = ["postgresql", "junit-jupiter-api", "junit-jupiter-engine", "junit-platform-commons",
        "junit-platform-console", "junit-platform-engine", "junit-platform-launcher",
        "junit-platform-reporting", "apiguardian-api", "opentest4j", "opentest4j-reporting-events",
        "opentest4j-reporting-schema", "picocli"]


class RecipesTest(unittest.TestCase):
    def follow(self, heading, summary, **variables):
        done = run_section("testing.md", heading, {**os.environ, **variables})
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertRegex(done.stdout, summary)

    def test_pytest(self):
        self.follow("pytest", r" 2 passed")

    def test_django(self):
        self.follow("Django", r"Ran 2 tests")

    def test_node(self):
        self.follow("Node", r" pass 2\b|ok 2 - a trial")

    def test_junit(self):
        jars = (f"/usr/share/java/{name}.jar" for name in JARS)
        self.follow("JUnit", r" 2 tests successful", CLASSPATH=os.pathsep.join([".", *jars]))
