"""The page of --report, as a browser lays it out."""

import re
import unittest

from browser import Browser
from support.sample import MARKUP, sample

ARROW_ENDS = """{
    const box = it.parentNode.getBoundingClientRect();
    return [[it.x1, it.y1], [it.x2, it.y2]].map(
        ([x, y]) => [box.x + x.baseVal.value, box.y + y.baseVal.value]);
}"""


def brightness(colour):
    return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def structure(self):
        return self.browser.each("*", "[it.tagName, ...it.getAttributeNames()]")

    def assertWithin(self, inner, outer):
        self.assertTrue(outer["left"] <= inner["left"] < inner["right"] <= outer["right"] and
                        outer["top"] <= inner["top"] < inner["bottom"] <= outer["bottom"],
                        (inner, outer))

    def test_data_stays_text(self):
        self.browser.show(sample("html", "filled", "plain"))
        harmless = self.structure()
        self.assertNotIn("SCRIPT", [element[0] for element in harmless])
        for text in MARKUP:
            self.assertEqual(self.browser.show(sample("html", "filled", text)), set())
            self.assertEqual(self.structure(), harmless)
            self.assertEqual(self.browser.evaluate("document.title"), f"{text}: {text}")
            self.assertEqual(set(self.browser.each(
                "h1, .sql, .source, .result, .lane > *, .found, .cure, .notes li, dt, dd",
                "it.textContent")) - {"saved spec", "fingerprint"}, {text})

    def test_steps_go_down_their_lanes_and_arrows_join_them(self):
        for count, width in ((2, 1200), (2, 400), (3, 900), (8, 1200)):
            self.browser.show(sample("html", "ring", count), width)
            tracks, steps = self.browser.boxes(".track"), self.browser.boxes(".step")
            self.assertEqual((len(tracks), len(steps)), (count, 3 * count))
            for i, step in enumerate(steps):
                self.assertWithin(step, tracks[i % count])
                self.assertTrue(i == 0 or steps[i - 1]["bottom"] <= step["top"])
            arrows = self.browser.each(".arrow line", ARROW_ENDS)
            self.assertEqual(len(arrows), count)
            for i, ends in enumerate(arrows):
                for (x, y), step in zip(ends, (steps[i], steps[count + (i + 1) % count])):
                    self.assertLess(min(abs(x - step["left"]), abs(x - step["right"])), 10)
                    self.assertTrue(step["top"] < y < step["bottom"])

    def test_cycle_fits_its_picture(self):
        for source, argument, count in (("ring", 2, 2), ("ring", 3, 3), ("ring", 8, 8),
                                        ("filled", "long " * 50, 2)):
            self.browser.show(sample("html", source, argument))
            self.assertEqual(len(self.browser.boxes(".cycle .node")), count)
            self.assertEqual(len(self.browser.boxes(".cycle path")), count)
            for box in self.browser.boxes(".cycle g"):
                self.assertWithin(box, self.browser.boxes(".cycle")[0])

    def test_long_text_does_not_widen_the_page(self):
        self.browser.show(sample("html", "filled", "x" * 2000), width=400)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 400)

    def test_light_and_dark(self):
        for scheme, sign in (("light", 1), ("dark", -1)):
            self.browser.show(sample("html", "ring", 2), scheme=scheme)
            ((text, ground),) = self.browser.each(
                "section", "[getComputedStyle(it).color, getComputedStyle(it).backgroundColor]")
            self.assertGreater(sign * (brightness(ground) - brightness(text)), 150)
