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
    # Otherwise the ratio should be at most the limit.
    at_least: bool = False

    @property
    def verdict(self) -> str:
        if self.ratio is None:
            return "not measured"
        is_met = self.ratio >= self.limit if self.at_least else self.ratio <= self.limit
        return "met" if is_met else "missed"


def with_targets(report: Report, legend: str, targets: Sequence[Target]) -> Report:
    if not targets:
        return report
    rows = [[each.subject, each.baseline, each.case, _number(each.ratio),
             f"at {'least' if each.at_least else 'most'} {each.limit:.2f}", each.verdict]
            for each in targets]
    table = format_table([["target", "over", "case", "ratio", "wanted", ""], *rows])
    data = [{**asdict(each), "verdict": each.verdict} for each in targets]
    return Report("\n\n".join([report.text, legend, table]), {**report.data, "targets": data},
                  report.errors)


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"
