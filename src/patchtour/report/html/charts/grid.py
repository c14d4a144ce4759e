"""A square table as coloured cells: with labels and numbers while they fit, and as a picture beyond that."""

from collections.abc import Sequence
from typing import Any

from patchtour.model.numbers import Array
from patchtour.report.html.charts.png import data_url
from patchtour.report.html.charts.svg import INK, LETTER, PALE, WIDTH, Drawing, spread
from patchtour.report.wording import plain, shortened

MOST_CELLS = 240
"""The most rows and columns to draw."""
MOST_LABELS = 48


class CellGrid:
    def __init__(
        self, rows: Sequence[str], columns: Sequence[str], row_title: str, column_title: str
    ) -> None:
        count = len(rows)
        shown = range(count) if count <= MOST_LABELS else spread(count, 9).tolist()
        short = {k: [shortened(plain(labels[k]), 20) for labels in (rows, columns)] for k in shown}
        longest = LETTER * max(len(label) for pair in short.values() for label in pair)
        self.cell = min(56.0, 600 / count)
        self.side = self.cell * count
        turned = longest + 4 > self.side / len(shown)
        self.left = (WIDTH - self.side + longest + 30) / 2
        self.top = 30 + longest if turned else 40
        self.drawing = drawing = Drawing(self.top + self.side + 8)
        drawing.text(self.left + self.side / 2, 8, column_title, "middle", class_="title")
        drawing.text(
            self.left - longest - 24, self.top + self.side / 2, row_title, "middle", -90, class_="title"
        )
        for k, (row, column) in short.items():
            x, y = self.centre(k, k)
            drawing.text(self.left - 7, y, row, "end")
            if turned:
                drawing.text(x, self.top - 7, column, turn=-90)
            else:
                drawing.text(x, self.top - 12, column, "middle")

    def centre(self, row: float, column: float) -> tuple[float, float]:
        return self.left + (column + 0.5) * self.cell, self.top + (row + 0.5) * self.cell

    def paint(self, shades: Array, palette: Sequence[str]) -> None:
        square: dict[str, Any] = {"x": self.left, "y": self.top, "width": self.side, "height": self.side}
        self.drawing.add("image", href=data_url(shades, palette), **square)
        self.drawing.add("rect", fill="none", stroke=PALE, **square)
        for k in range(1, len(shades) if len(shades) <= MOST_LABELS else 0):
            x, y = self.centre(k - 0.5, k - 0.5)
            self.drawing.line([(x, self.top), (x, self.top + self.side)], "#fff")
            self.drawing.line([(self.left, y), (self.left + self.side, y)], "#fff")

    def write(self, texts: Sequence[Sequence[str]], dark: Array) -> None:
        """Put text in every cell, if all of it fits."""
        if LETTER * max(len(text) for row in texts for text in row) + 5 <= self.cell:
            for i, row in enumerate(texts):
                for j, text in enumerate(row):
                    colour = "#fff" if dark[i, j] else INK
                    self.drawing.text(*self.centre(i, j), text, "middle", style=f"fill:{colour}")

    def outline(
        self, rows: tuple[int, int], columns: tuple[int, int], colour: str, tip: str, depth: int = 0
    ) -> None:
        """Frame the cells between two rows and two columns, both included. Each `depth` has its own inset."""
        x, y = self.centre(rows[0] - 0.5, columns[0] - 0.5)
        height, width = ((last - first + 1) * self.cell for first, last in (rows, columns))
        weight = 2.5 if self.cell > 20 else 1.6
        inset = depth % 5 * weight * (1 if self.cell > 40 else -1)
        x, y, width, height = x + inset, y + inset, width - 2 * inset, height - 2 * inset
        self.drawing.rect(x, y, width, height, "none", stroke=colour, stroke_width=weight, tip=tip)
