"""Draws labelled curves on two logarithmic axes, as a self-contained SVG."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import cycle

from .suite import Report, Settings

_WIDTH, _HEIGHT = 820, 520
_LEFT, _RIGHT, _TOP, _BOTTOM = 130, 650, 70, 460
_LINE_HEIGHT = 17
# Each has a contrast of at least 3.5 to 1 on both backgrounds.
COLOURS = ("#d9480f", "#1c7ed6", "#2b8a3e", "#be4bdb", "#a67c00", "#0c8599", "#e64980", "#7a828a")
# The chart brings its own background, since a page's theme need not be the browser's.
_STYLE = """<style>
.paper { fill: #ffffff } .ink { fill: #1f2328 } .grid { stroke: #d8dee4 }
@media (prefers-color-scheme: dark) {
  .paper { fill: #0d1117 } .ink { fill: #e6edf3 } .grid { stroke: #30363d }
}
</style>"""


@dataclass(frozen=True)
class Curve:
    label: str
    # From x to y. Both must be above zero.
    points: Mapping[int, float]
    dashed: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    subtitle: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Axis:
    ticks: Sequence[float]
    start: float
    end: float

    def place(self, value: float) -> float:
        span = math.log(self.ticks[-1] / self.ticks[0])
        part = math.log(value / self.ticks[0]) / span if span else 0.5
        return self.start + part * (self.end - self.start)


def to_svg(chart: Chart) -> str:
    """Leaves out a curve with no points. Raises ValueError if there is nothing it can draw."""
    curves = [curve for curve in chart.curves if curve.points]
    xs = sorted({x for curve in curves for x in curve.points})
    ys = [y for curve in curves for y in curve.points.values()]
    if not curves or not all(0 < value < math.inf for value in (*xs, *ys)):
        raise ValueError("a chart needs points, all finite and above zero")
    across, up = Axis(xs, _LEFT, _RIGHT), Axis(_decades(min(ys), max(ys)), _BOTTOM, _TOP)

    ends = [up.place(curve.points[max(curve.points)]) for curve in curves]
    parts = list(_frame(chart, across, up))
    for curve, colour, height in zip(curves, cycle(COLOURS), _keep_apart(ends)):
        parts += _curve(curve, colour, height, across, up)
    return document(_WIDTH, _HEIGHT, chart.title, parts)


def document(width: int, height: int, title: str, parts: Sequence[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" font-size="13">',
        f"<title>{escape(title)}</title>", _STYLE,
        f'<rect class="paper" width="{width}" height="{height}" rx="6"/>', *parts, "</svg>\n"])


def with_picture(result: Report, svg: str, settings: Settings, name: str) -> Report:
    file = (settings.svg or settings.build / "perf") / f"{name}.svg"
    try:
        file.write_text(svg, encoding="utf-8")
    except OSError as problem:
        return replace(result, errors=[*result.errors, f"cannot write {file}: {problem.strerror}"])
    return replace(result, text=f"{result.text}\n\nThe chart is in {file}.")


def _decades(least: float, most: float) -> list[float]:
    first = math.floor(math.log10(least))
    last = max(math.ceil(math.log10(most)), first + 1)
    return [10.0**power for power in range(first, last + 1)]


def _keep_apart(heights: Sequence[float]) -> list[float]:
    """Moves labels until none overlap or lie below the plot. They keep their order."""
    order = sorted(range(len(heights)), key=lambda index: heights[index])
    placed = list(heights)
    above = -math.inf
    for index in order:
        above = placed[index] = max(placed[index], above + _LINE_HEIGHT)
    below: float = _BOTTOM + _LINE_HEIGHT
    for index in reversed(order):
        below = placed[index] = min(placed[index], below - _LINE_HEIGHT)
    return placed


def text_at(x: float, y: float, words: str, attributes: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(words)}</text>'


def _frame(chart: Chart, across: Axis, up: Axis) -> Iterator[str]:
    centred = 'class="ink" text-anchor="middle"'
    yield text_at(_LEFT, 28, chart.title, 'class="ink" font-size="17" font-weight="bold"')
    yield text_at(_LEFT, 48, chart.subtitle, 'class="ink"')
    yield text_at((_LEFT + _RIGHT) / 2, _BOTTOM + 44, chart.x_label, centred)
    yield text_at(-(_TOP + _BOTTOM) / 2, 20, chart.y_label, f'{centred} transform="rotate(-90)"')
    for tick in across.ticks:
        x = across.place(tick)
        yield f'<path class="grid" d="M{x:.1f} {_TOP}V{_BOTTOM}"/>'
        yield text_at(x, _BOTTOM + 20, f"{tick:,}", centred)
    for tick in up.ticks:
        y = up.place(tick)
        yield f'<path class="grid" d="M{_LEFT} {y:.1f}H{_RIGHT}"/>'
        yield text_at(_LEFT - 8, y + 4, f"{tick:,.12g}", 'class="ink" text-anchor="end"')


def _curve(curve: Curve, colour: str, label_height: float, across: Axis,
           up: Axis) -> Iterator[str]:
    places = [(across.place(x), up.place(y)) for x, y in sorted(curve.points.items())]
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    dashes = ' stroke-dasharray="7 4"' if curve.dashed else ""
    yield f'<g fill="{colour}">'
    yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"{dashes}/>'
    for x, y in places:
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3"/>'
    x, y = places[-1]
    yield (f'<path d="M{x + 6:.1f} {y:.1f}L{_RIGHT + 26} {label_height:.1f}" stroke="{colour}" '
           'stroke-dasharray="1 2"/>')
    yield text_at(_RIGHT + 30, label_height + 4, curve.label, 'font-weight="bold"')
    yield "</g>"
