"""The examples of the manual that need real drivers and frameworks."""

import os
import unittest

from support.manual import add_page_tests

JARS = ["postgresql", "junit-jupiter-api", "junit-jupiter-engine", "junit-platform-commons",
        "junit-platform-console", "junit-platform-engine", "junit-platform-launcher",
        "junit-platform-reporting", "apiguardian-api", "opentest4j", "opentest4j-reporting-events",
        "opentest4j-reporting-schema", "picocli"]


class Pages(unittest.TestCase):
    pass


add_page_tests(Pages, "clients", CLASSPATH=os.pathsep.join(
    [".", *(f"/usr/share/java/{name}.jar" for name in JARS)]))
