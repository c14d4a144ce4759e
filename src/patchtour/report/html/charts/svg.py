"""What all charts are drawn with. Every text and attribute is escaped on its way in."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from patchtour.model.numbers import Array
from patchtour.report.wording import number, plain

WIDTH = 880
LETTER = 6.6
"""The width to allow for a character of a label."""

INK, GREY, PALE, RULE = "#1c2733", "#8793a0", "#dde3e9", "#e8ecf0"
RED, BLUE, GREEN, AMBER = "#d1493a", "#2f7fc1", "#17794d", "#c77c11"


def _attribute(name: str, value: Any) -> str:
    text = str(round(value, 1)) if isinstance(value, float) else escape(str(value))
    return f' {name.strip("_").replace("_", "-")}="{text}"'


class Drawing:
    def __init__(self, height: float, width: float = WIDTH) -> None:
        self.width, self.height = width, height
        self._elements: list[str] = []

    def add(self, tag: str, content: str = "", /, *, tip: str = "", **attributes: Any) -> None:
        """Add an element. An attribute's underscores become dashes, and `tip` shows under the pointer."""
        pairs = "".join(map(_attribute, attributes, attributes.values()))
        title = f"<title>{escape(plain(tip))}</title>" if tip else ""
        self._elements.append(f"<{tag}{pairs}>{title}{escape(plain(content))}</{tag}>")

    def define(self, markup: str) -> None:
        """Add markup of our own, which holds no text of the user's."""
        self._elements.insert(0, markup)

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **more: Any) -> None:
        self.add("rect", x=x, y=y, width=width, height=height, fill=fill, **more)

    def line(self, points: Iterable[tuple[float, float]], colour: str, width: float = 1, **more: Any) -> None:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.add("polyline", points=path, fill="none", stroke=colour, stroke_width=width, **more)

    def text(self, x: float, y: float, words: str, anchor: str = "start", turn: int = 0, **more: Any) -> None:
        """A label whose middle is at height `y`."""
        if turn:
            more["transform"] = f"rotate({turn} {x:.1f} {y:.1f})"
        self.add("text", words, x=x, y=y, dy=".35em", text_anchor=anchor, **more)

    def heading(self, y: float, title: str, detail: str = "") -> None:
        self.text(0, y, title, class_="title")
        self.text(self.width, y, detail, "end", class_="detail")

    def x_axis(self, scale: "Axis", top: float, bottom: float, whole: bool = False) -> None:
        for value in scale.ticks(8):
            if not whole or value.is_integer():
                self.line([(scale(value), top), (scale(value), bottom + 4)], RULE)
                self.text(scale(value), bottom + 14, number(value), "middle")

    def y_axis(self, scale: "Axis", left: float, right: float, unit: str = "") -> None:
        for value in scale.ticks(4):
            self.line([(left, scale(value)), (right, scale(value))], RULE)
            self.text(left - 8, scale(value), number(value) + unit, "end")

    @property
    def elements(self) -> str:
        return "".join(self._elements)


@dataclass(frozen=True)
class Axis:
    """Takes values from `low` to `high` to pixels from `begin` to `end`."""

    low: float
    high: float
    begin: float
    end: float

    def __call__(self, value: Any) -> Any:
        return self.begin + (value - self.low) / (self.high - self.low or 1) * (self.end - self.begin)

    def ticks(self, about: int) -> list[float]:
        """Round values within the range."""
        rough = (self.high - self.low) / about
        if not rough > 1e-300:
            return [float(self.low)]
        power = 10.0 ** math.floor(math.log10(rough))
        step = power * min((1, 2, 5, 10), key=lambda factor: abs(math.log(factor * power / rough)))
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [float(f"{k * step:.12g}") for k in steps]

    def label_width(self, unit: str = "") -> float:
        return LETTER * max((len(number(value) + unit) for value in self.ticks(4)), default=1) + 12


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    drawing: Drawing
    legend: Sequence[tuple[str, str]] = field(default=())
    """Each colour with its meaning."""


def spread(count: int, most: int) -> Array:
    """At most `most` indices, evenly spaced from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def ramp(colours: Sequence[str], count: int) -> list[str]:
    """`count` colours that pass evenly through the given ones."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    at = np.linspace(0, len(colours) - 1, count)
    mixed = np.array([np.interp(at, np.arange(len(colours)), channel) for channel in stops.T]).T
    return ["#" + bytes(map(round, colour)).hex() for colour in mixed.tolist()]
