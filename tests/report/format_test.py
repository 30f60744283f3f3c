"""A report as text and as JSON. The page has its test in tests/clients."""

import json
import unicodedata
import unittest

from support.sample import MARKUP, sample

UNPRINTABLE = b"\x1b[2J \x07 \r \xff \xe2\x80 \xc2\x9b \xe2\x80\xae"


def columns(line):
    return sum(1 + (unicodedata.east_asian_width(character) == "W") for character in line)


def strings_in(value):
    if isinstance(value, (dict, list)):
        items = value.values() if isinstance(value, dict) else value
        return {text for item in items for text in strings_in(item)}
    return {value} if isinstance(value, str) else set()


class Text(unittest.TestCase):
    def test_two_lanes(self):
        self.assertEqual(sample(72, "ring", 2), """\
1. write skew on doctors (likely, G2-item, seen 3 times)

       │ T1                           │ T2
       │ rota                         │ rota
   ────┼──────────────────────────────┼─────────────────────────────
    *1 │ SELECT on_call               │
       │   FROM doctors               │
       │  WHERE id = $1               │
       │   -- $1 = '1'                │
       │   -- route=/leave            │
       │   → on_call = t              │
    *2 │                              │ SELECT on_call
       │                              │   FROM doctors
       │                              │  WHERE id = $1
       │                              │   -- $1 = '0'
       │                              │   -- route=/leave
       │                              │   → on_call = t
    *3 │ UPDATE doctors SET on_call = │
       │ false WHERE id = 0           │
       │   → UPDATE 1                 │
    *4 │                              │ UPDATE doctors SET on_call =
       │                              │ false WHERE id = 1
       │                              │   → UPDATE 1
     5 │ COMMIT                       │
     6 │                              │ COMMIT

   T1 ─rw→ T2 on doctors (id = 1)
     T1 read it at step 1, and did not see what T2 wrote at step 4.
   T2 ─rw→ T1 on doctors (id = 0)
     T2 read it at step 2, and did not see what T1 wrote at step 3.

   table doctors
     found:  nobody is on call
     serial: one is on call

   cure: Lock the rows that the decision rests on, or use SERIALIZABLE.

verdict: anomaly
""")

    def test_lanes_that_do_not_fit_are_labelled(self):
        self.assertIn("    *7 │ T3 │ UPDATE doctors SET on_call = false WHERE id = 2\n",
                      sample(72, "ring", 4))

    def test_long_and_wide_text_keeps_within_the_columns(self):
        for text in ("x" * 300, "日本語" * 60, "some words " * 40):
            for width in (50, 61, 100):
                lines = [line for line in sample(width, "filled", text).splitlines()
                         if "│" in line]
                self.assertLessEqual(max(map(columns, lines)), width)
                self.assertEqual(len({columns(line.rpartition("│")[0]) for line in lines}), 1)

    def test_long_value_is_cut_and_says_so(self):
        self.assertIn("… 80 more lines", sample(100, "filled", "row\n" * 100))

    def test_data_cannot_command_the_terminal(self):
        for form in (100, "html"):
            output = sample(form, "filled", UNPRINTABLE)
            self.assertIn(r"\x1B[2J \x07 \x0D \xFF \xE2\x80 \u009B \u202E", output)
            self.assertTrue(output.replace("\n", "").isprintable())

    def test_missing_parts_are_left_out(self):
        self.assertEqual(sample(100, "empty"), "1. finding\n\nverdict: anomaly\n")
        self.assertNotIn("(null)", sample("html", "empty"))


class Json(unittest.TestCase):
    def test_steps_and_edges(self):
        (finding,) = json.loads(sample("json", "ring", 2))["findings"]
        self.assertEqual((finding["class"], finding["adya"], finding["times_seen"]),
                         ("write skew", "G2-item", 3))
        self.assertEqual(finding["edges"][0], {
            "kind": "rw", "from": "T1", "to": "T2", "from_step": 1, "to_step": 4,
            "is_predicate": False, "table": "doctors", "key": "id = 1"})
        self.assertEqual([(step["lane"], step["parameters"], step["source"])
                          for step in finding["steps"][1:3]],
                         [("T2", ["0"], "route=/leave"), ("T1", [], None)])

    def test_text_comes_back_as_it_was(self):
        for text in [*MARKUP, "\x1b\t\r\n\x7f"]:
            self.assertEqual(strings_in(json.loads(sample("json", "filled", text))),
                             {text, "runs", "waits", "resumes"})

    def test_bytes_that_are_not_text_are_replaced(self):
        self.assertEqual(json.loads(sample("json", "filled", b"a\xffb\xe2"))["subject"],
                         "a\ufffdb\ufffd")

    def test_every_member_is_always_there(self):
        (empty,), (full,) = (json.loads(sample("json", source))["findings"]
                             for source in ("empty", "filled"))
        self.assertEqual(list(empty), list(full))
        self.assertFalse(any(empty.values()))
