"""Shows trials that each give several figures, as text and as JSON data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field

from .measure import Trial
from .program import Sample
from .suite import Report, Settings
from .summary import Summary, summarise
from .table import format_table


@dataclass(frozen=True)
class Figure:
    heading: str
    of_sample: Callable[[Sample], float]
    decimals: int = 0

    def summary(self, trial: Trial) -> Summary:
        return summarise([self.of_sample(sample) for sample in trial.samples])

    def ratio(self, trial: Trial, baseline: Trial | None) -> float | None:
        """Of the medians. None unless both trials have figures."""
        if baseline is None or not baseline.ok or not trial.ok:
            return None
        return self.summary(trial).median / self.summary(baseline).median


@dataclass(frozen=True)
class Line:
    # What tells it from the table's other lines, by heading.
    labels: Mapping[str, object]
    trial: Trial
    # What its ratios are taken to.
    baseline: Trial | None = None


@dataclass(frozen=True)
class Table:
    legend: str
    lines: Sequence[Line]
    figures: Sequence[Figure]
    # Those of the figures that are also given as a ratio.
    ratios: Sequence[Figure] = field(default_factory=list)


def report(tables: Mapping[str, Table], settings: Settings) -> Report:
    timed = not settings.quick
    trials = [line.trial for table in tables.values() for line in table.lines]
    parts = [f"Each figure is the median of {settings.repeats}, with (largest - smallest) / median."
             if timed else "Result checks only."]
    parts += [_figures_text(table) if timed else _checks_text(table) for table in tables.values()]
    parts += dict.fromkeys(f"Skipped: {trial.skipped}" for trial in trials if trial.skipped)
    data = {name: [_line_data(table, line, timed) for line in table.lines]
            for name, table in tables.items()}
    # A trial may be in several tables.
    errors = dict.fromkeys(trial.error for trial in trials if trial.error)
    return Report("\n\n".join(parts), data, list(errors))


def _status_text(trial: Trial) -> str:
    return "FAILED" if trial.error else trial.status


def _checks_text(table: Table) -> str:
    rows = [[*map(str, line.labels.values()), _status_text(line.trial)] for line in table.lines]
    return format_table([[*table.lines[0].labels, "result"], *rows])


def _figures_text(table: Table) -> str:
    headings = list(table.lines[0].labels)
    for figure in table.figures:
        headings += [figure.heading, "", *(["ratio"] if figure in table.ratios else [])]
    rows = [[*map(str, line.labels.values()), *_cells(table, line)] for line in table.lines]
    padded = [row + [""] * (len(headings) - len(row)) for row in rows]
    return f"{table.legend}\n\n{format_table([headings, *padded])}"


def _cells(table: Table, line: Line) -> list[str]:
    if not line.trial.ok:
        return [_status_text(line.trial)]
    cells = []
    for figure in table.figures:
        summary = figure.summary(line.trial)
        spread = f"({summary.spread:.0%})" if len(line.trial.samples) > 1 else "(1 run)"
        cells += [f"{summary.median:,.{figure.decimals}f}", spread]
        if figure in table.ratios:
            ratio = figure.ratio(line.trial, line.baseline)
            cells.append("" if ratio is None else f"{ratio:.2f}")
    return cells


def _line_data(table: Table, line: Line, timed: bool) -> dict[str, object]:
    data: dict[str, object] = {**line.labels, "status": line.trial.status}
    if timed and line.trial.ok:
        data.update(
            figures={each.heading: asdict(each.summary(line.trial)) for each in table.figures},
            ratios={each.heading: each.ratio(line.trial, line.baseline) for each in table.ratios},
            samples=[asdict(sample) for sample in line.trial.samples])
    return data
