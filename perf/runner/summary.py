"""What repeated measurements say, and how surely."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Summary:
    median: float
    # The largest less the smallest, as a fraction of the median.
    spread: float


def summarise(values: Sequence[float]) -> Summary:
    median = statistics.median(values)
    return Summary(median, (max(values) - min(values)) / median if median else 0)


def median_interval(values: Sequence[float]) -> tuple[float, float] | None:
    """A range that holds the true median with at least 95% confidence. None for too few values.

    It assumes no distribution: each value falls below the median as a tossed coin falls heads.
    """
    ordered = sorted(values)
    interval = None
    chance_of_missing = Fraction(0)
    for dropped in range(len(ordered) // 2):
        chance_of_missing += Fraction(2 * math.comb(len(ordered), dropped), 2**len(ordered))
        if chance_of_missing > 0.05:
            break
        interval = ordered[dropped], ordered[-1 - dropped]
    return interval
