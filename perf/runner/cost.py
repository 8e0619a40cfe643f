"""Extra time that is smaller than the noise of one run.

The variants do the same work back to back, each round gives a ratio, and the result is the median
of many ratios with its confidence interval.
"""

from __future__ import annotations

import statistics
from dataclasses import dataclass

from .figure_report import Figure
from .measure import Trial
from .summary import median_interval


@dataclass(frozen=True)
class Cost:
    """Fractions of the baseline's time."""

    median: float
    interval: tuple[float, float] | None

    def cells(self) -> list[str]:
        interval = "({:+.2%} to {:+.2%})".format(*self.interval) if self.interval else ""
        return [f"{self.median:+.2%}", interval]


def cost(figure: Figure, subject: Trial, baseline: Trial) -> Cost:
    extras = [figure.of_sample(ours) / figure.of_sample(theirs) - 1
              for ours, theirs in zip(subject.samples, baseline.samples)]
    return Cost(statistics.median(extras), median_interval(extras))
