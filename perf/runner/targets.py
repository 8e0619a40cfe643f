"""Shows speed targets as ratios, each met or missed. A missed target is not an error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from .suite import Report
from .table import format_table


@dataclass(frozen=True)
class Target:
    subject: str
    baseline: str
    case: str
    # The subject's time over the baseline's, if both were measured.
    ratio: float | None
    limit: float

    @property
    def verdict(self) -> str:
        if self.ratio is None:
            return "not measured"
        return "met" if self.ratio <= self.limit else "missed"


def with_targets(report: Report, legend: str, targets: Sequence[Target]) -> Report:
    if not targets:
        return report
    rows = [[each.subject, each.baseline, each.case, _number(each.ratio), _number(each.limit),
             each.verdict] for each in targets]
    table = format_table([["target", "over", "case", "ratio", "at most", ""], *rows])
    data = [{**asdict(each), "verdict": each.verdict} for each in targets]
    return Report("\n\n".join([report.text, legend, table]), {**report.data, "targets": data},
                  report.errors)


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"
