"""Draws a file of comparison.py's figures as an SVG beside it.

Two dozen lines on one pair of axes could not be told apart, so the chart is a table of bars: a row
for each contender, a panel for each measure, and in it a column for each load."""

import csv
import itertools
import math
from html import escape

MARGIN, LABEL_WIDTH, CELL_WIDTH, PANEL_GAP, ROW_HEIGHT = 14, 146, 52, 18, 19
# It paints its own background, because a page's theme need not be the system's.
STYLE = """
svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --track: #f3f5f7;
      --per_second: #9cc7f5; --abort_percent: #f7b98a; --p99_ms: #cdb8f2 }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #a5aeb8; --track: #181e26;
        --per_second: #1f5fa8; --abort_percent: #96491a; --p99_ms: #6644ad }
}
text { font: 12px system-ui, sans-serif; fill: var(--ink) }
.title { font-size: 16px } .title, .heading { font-weight: 600 }
.note { font-size: 11px; fill: var(--faint) } .figure { font-size: 11px; text-anchor: end }
.paper { fill: var(--paper) } .track { fill: var(--track) }
.per_second { fill: var(--per_second) } .abort_percent { fill: var(--abort_percent) }
.p99_ms { fill: var(--p99_ms) }
"""
# A measure's title, the text of a figure, and the share of its cell that the bar fills.
PANELS = {
    "per_second": ("Thousands of commits a second", lambda value: f"{value / 1000:.1f}",
                   lambda value, most: value / most),
    "abort_percent": ("Attempts aborted, %", lambda value: f"{value:.0f}",
                      lambda value, most: value / 100),
    "p99_ms": ("99th percentile, ms (logarithmic bars)",
               lambda value: f"{value:.{int(value < 10)}f}",
               lambda value, most: math.log1p(value) / math.log1p(most)),
}


def text(x, y, words, style="label"):
    return f'<text x="{x}" y="{y}" class="{style}">{escape(words)}</text>'


def bar(x, y, share, style):
    return (f'<rect x="{x}" y="{y - 12}" width="{share * (CELL_WIDTH - 3):.1f}" '
            f'height="{ROW_HEIGHT - 3}" class="{style}"/>')


def cell_left(panel, column, columns):
    return MARGIN + LABEL_WIDTH + panel * (columns * CELL_WIDTH + PANEL_GAP) + column * CELL_WIDTH


def headings(runs):
    yield text(MARGIN, 72, "contention", "note") + text(MARGIN, 86, "read-only share", "note")
    for panel, (title, _, _) in enumerate(PANELS.values()):
        yield text(cell_left(panel, 0, len(runs)), 54, title, "heading")
        for column, run in enumerate(runs):
            x = cell_left(panel, column, len(runs)) + CELL_WIDTH - 6
            yield (text(x, 72, run["contention"], "note figure")
                   + text(x, 86, f"{run['read_percent']}%", "note figure"))


def row(y, runs, most):
    yield text(MARGIN + 8, y, runs[0]["label"])
    for panel, (measure, (_, show, share)) in enumerate(PANELS.items()):
        for column, run in enumerate(runs):
            x, value = cell_left(panel, column, len(runs)), float(run[measure])
            yield (bar(x, y, 1, "track") + bar(x, y, share(value, most[measure]), measure)
                   + text(x + CELL_WIDTH - 6, y, show(value), "figure"))


def draw(csv_path, title):
    figures = list(csv.DictReader(csv_path.read_text().splitlines()))
    most = {measure: max(float(run[measure]) for run in figures) for measure in PANELS}
    rows = [list(runs) for _, runs in itertools.groupby(figures, lambda run: run["label"])]
    shapes, y = [text(MARGIN, 28, title, "title"), *headings(rows[0])], 84
    for group, members in itertools.groupby(rows, lambda runs: runs[0]["group"]):
        y += ROW_HEIGHT + 6
        shapes.append(text(MARGIN, y, group, "heading"))
        for runs in members:
            y += ROW_HEIGHT
            shapes += row(y, runs, most)
    width, height = cell_left(len(PANELS), 0, len(rows[0])) - PANEL_GAP + MARGIN, y + MARGIN + 4
    path = csv_path.with_suffix(".svg")
    path.write_text("\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img">', f"<title>{title}</title>",
        f"<style>{STYLE}</style>", '<rect width="100%" height="100%" rx="6" class="paper"/>',
        *shapes, "</svg>\n"]))
    return path
