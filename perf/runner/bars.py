"""Draws a comparison's ratios as bars on a logarithmic axis, as a self-contained SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .chart import COLOURS, Axis, document, text_at, with_picture
from .comparison import Comparison, Row
from .conditions import current_conditions
from .suite import Report, Settings

_WIDTH, _LEFT, _RIGHT, _TOP = 720, 110, 660, 78
_BAR, _GAP = 13, 10


def with_bars(result: Report, comparison: Comparison, title: str, settings: Settings,
              name: str) -> Report:
    rows = [row for row in comparison.rows if row.ratio]
    if not rows:
        return result
    conditions = current_conditions(settings.build)
    subtitle = f"{conditions.processor}, cores: {conditions.cores}. Longer is better."
    return with_picture(result, to_bars(rows, title, subtitle), settings, name)


def to_bars(rows: Sequence[Row], title: str, subtitle: str) -> str:
    """Every row must have a ratio."""
    ratios = [row.ratio or 1 for row in rows]
    first = min(math.floor(math.log2(min(ratios))), -1)
    last = max(math.ceil(math.log2(max(ratios))), 1)
    axis = Axis([2.0**power for power in range(first, last + 1)], _LEFT, _RIGHT)
    workloads = list(dict.fromkeys(row.workload for row in rows))
    counts = sorted({row.workers for row in rows})
    pitch = len(counts) * _BAR + _GAP
    bottom = _TOP + len(workloads) * pitch
    level = axis.place(1)

    parts = [text_at(_LEFT, 26, title, 'class="ink" font-size="17" font-weight="bold"'),
             text_at(_LEFT, 46, subtitle, 'class="ink"')]
    for tick in axis.ticks:
        parts += [f'<path class="grid" d="M{axis.place(tick):.1f} {_TOP - 6}V{bottom}"/>',
                  text_at(axis.place(tick), bottom + 16, f"{tick:g}×",
                          'class="ink" text-anchor="middle"')]
    for index, count in enumerate(counts):
        parts.append(text_at(_LEFT + 110 * index, 65, f"■ {count} worker{'s' * (count != 1)}",
                             f'fill="{COLOURS[index]}" font-weight="bold"'))
    for index, workload in enumerate(workloads):
        parts.append(text_at(_LEFT - 10, _TOP + index * pitch + (pitch - _GAP) / 2 + 4, workload,
                             'class="ink" text-anchor="end"'))
    for row, ratio in zip(rows, ratios):
        top = _TOP + workloads.index(row.workload) * pitch + counts.index(row.workers) * _BAR
        end = axis.place(ratio)
        parts += [f'<rect x="{min(level, end):.1f}" y="{top}" width="{abs(end - level) + 1:.1f}" '
                  f'height="{_BAR - 2}" fill="{COLOURS[counts.index(row.workers)]}"/>',
                  text_at(max(level, end) + 6, top + _BAR - 3, f"{ratio:.1f}",
                          'class="ink" font-size="11"')]
    return document(_WIDTH, bottom + 30, title, parts)
