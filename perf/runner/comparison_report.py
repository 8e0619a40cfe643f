"""Shows a comparison as text and as JSON data."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from .comparison import Cell, Comparison, Row, Status
from .suite import Report, Settings
from .table import format_table

_STATUS_TEXT = {Status.OK: "ok", Status.FAILED: "FAILED", Status.MISSING: "missing",
                Status.UNSUPPORTED: ""}


@dataclass(frozen=True)
class _Mean:
    ratio: float
    rows: int


def report(comparison: Comparison, settings: Settings, if_missing: str) -> Report:
    """`if_missing` says how to get a peer."""
    timed = not settings.quick
    data: dict[str, object] = {"missing": comparison.missing,
                               "rows": [_row_data(row, timed) for row in comparison.rows]}
    if timed:
        means = _geometric_means(comparison.rows)
        data["geometric_means"] = {label: asdict(mean) for label, mean in means.items()}
        parts = [_legend(comparison, settings), _times_table(comparison), _means_text(means)]
    else:
        parts = ["Result checks only.", _checks_table(comparison)]
    if comparison.missing:
        parts.append(f"Not built, so not compared: {', '.join(comparison.missing)}. {if_missing}")
    return Report("\n\n".join(filter(None, parts)), data, comparison.errors)


def mean_ratio(rows: Sequence[Row], workers: int | None = None) -> float | None:
    """The geometric mean. None unless every one of those rows has a ratio."""
    ratios = [row.ratio or 0 for row in rows if workers in (None, row.workers)]
    return statistics.geometric_mean(ratios) if all(ratios) else None


def _geometric_means(rows: Sequence[Row]) -> dict[str, _Mean]:
    groups: dict[str, list[float]] = {}
    for row in rows:
        if row.ratio is not None:
            label = "1 worker" if row.workers == 1 else f"{row.workers} workers"
            groups.setdefault(label, []).append(row.ratio)
    if groups:
        groups["all"] = [ratio for ratios in groups.values() for ratio in ratios]
    return {label: _Mean(statistics.geometric_mean(ratios), len(ratios))
            for label, ratios in groups.items()}


def _legend(comparison: Comparison, settings: Settings) -> str:
    return (f"Nanoseconds per operation: the median of {settings.repeats}, "
            "with (slowest - fastest) / median.\n"
            f"Ratio: the faster peer's time over {comparison.programs[0]}'s. "
            f"Above 1, {comparison.programs[0]} is ahead.")


def _checks_table(comparison: Comparison) -> str:
    lines = [[row.workload, str(row.workers),
              *(_STATUS_TEXT[cell.status] for cell in row.cells.values())]
             for row in comparison.rows]
    return format_table([["workload", "workers", *comparison.programs], *lines])


def _times_table(comparison: Comparison) -> str:
    lines = [["workload", "workers"]]
    for name in comparison.programs:
        lines[0] += [name, ""]
    lines[0] += ["ratio", "to"]
    for row in comparison.rows:
        line = [row.workload, str(row.workers)]
        for cell in row.cells.values():
            if cell.status is Status.OK:
                line += [f"{cell.median:.1f}", f"({cell.spread:.0%})"]
            else:
                line += [_STATUS_TEXT[cell.status], ""]
        line += ["" if row.ratio is None else f"{row.ratio:.2f}", row.faster_peer or ""]
        lines.append(line)
    return format_table(lines)


def _means_text(means: dict[str, _Mean]) -> str:
    if not means:
        return ""
    lines = [[label, f"{mean.ratio:.2f}", str(mean.rows)] for label, mean in means.items()]
    return format_table([["geometric mean", "ratio", "rows"], *lines])


def _row_data(row: Row, timed: bool) -> dict[str, object]:
    data: dict[str, object] = {
        "workload": row.workload,
        "workers": row.workers,
        "programs": {name: _cell_data(cell, timed) for name, cell in row.cells.items()},
    }
    if timed:
        data.update(ratio=row.ratio, faster_peer=row.faster_peer)
    return data


def _cell_data(cell: Cell, timed: bool) -> dict[str, object]:
    data: dict[str, object] = {"status": cell.status.value}
    if timed and cell.trial:
        data.update(median_ns=cell.median, spread=cell.spread,
                    samples=[asdict(sample) for sample in cell.trial.samples])
    return data
