"""Every example of the manual does what its page says, unless it is marked as needing more."""

import os
import unittest

from support.manual import MARKS, NEEDS, PAGES, Example, Reader, add_page_tests, examples_of


class Pages(unittest.TestCase):
    def test_marks_are_known(self):
        for example in (example for page in PAGES for example in examples_of(page)):
            self.assertLessEqual(set(example.marks), MARKS, example.place)
            self.assertIn(example.needs, {None, *NEEDS}, example.place)


add_page_tests(Pages)


class WrongExamples(unittest.TestCase):
    def test_each_kind_fails(self):
        with Reader(os.environ) as reader:
            for language, marks, text in [
                ("", {}, "true\n"),
                ("sh", {}, "false\ntrue\n"),
                ("sh", {"status": "66"}, "true\n"),
                ("sh", {"status": "66"}, "false\n(exit 66)\n"),
                ("console", {}, "$ echo 1\n2\n"),
                ("console", {}, "$ seq 3\n1\n2\n"),
                ("console", {}, "$ seq 3\n3\n...\n1\n"),
                ("console", {}, "no prompt\n"),
                ("c", {"from": "LICENSE"}, "int main(void);\n"),
            ]:
                with self.subTest(text), self.assertRaises(AssertionError):
                    reader.follow(Example("here", "", language, marks, None, text))
