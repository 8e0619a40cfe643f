"""Calibrates programs and repeats them in turn."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from .program import BenchmarkError, Sample, Skipped, take_bounded_sample, take_sample
from .suite import Settings

_FIRST_OPERATIONS = 1_000
_QUICK_OPERATIONS = 20_000
# Contention often starts only in longer runs, so a short run says little about a much longer one.
_MOST_GROWTH = 10
# Ends the search for a program whose time does not grow with its work.
_MOST_OPERATIONS = 10**11


@dataclass
class Trial:
    """One command, and what came of repeating it. Its first error or skip ends it."""

    command: Sequence[str]
    operations: int = 0
    samples: list[Sample] = field(default_factory=list)
    error: str | None = None
    # Why the machine cannot run it.
    skipped: str | None = None
    # Whether that is to be expected of some machines, or is an error.
    may_skip: bool = False
    # How long a time-bounded program is to run. It needs no calibration.
    milliseconds: int | None = None
    # It measures a peer that is not installed.
    missing: bool = False

    @property
    def ok(self) -> bool:
        return self.error is None and self.skipped is None and not self.missing

    @property
    def status(self) -> str:
        if self.missing:
            return "missing"
        return "ok" if self.ok else "skipped" if self.skipped else "failed"


def calibrate(sample: Callable[[int], Sample], seconds: float) -> int:
    """Returns the number of operations that takes about `seconds`."""
    operations = _FIRST_OPERATIONS
    while operations < _MOST_OPERATIONS:
        probe = sample(operations)
        shortfall = seconds * 1e9 / probe.nanoseconds
        operations = math.ceil(probe.operations * min(shortfall, _MOST_GROWTH))
        if shortfall <= 3:
            break
    return min(operations, _MOST_OPERATIONS)


def run_in_turn(trials: Sequence[Trial], settings: Settings, mirrored: bool = False) -> None:
    """Fills in the trials. Those that will be compared should be neighbours.

    Each round runs every trial once, so a spell of noise spoils one sample of many trials, which
    their medians ignore, and not every sample of one. If `mirrored`, every second round goes
    backwards, so that a drift in the machine's speed favours no trial.
    """
    rounds = 1 if settings.quick else settings.repeats
    for number in range(1, rounds + 1):
        if not settings.quick:
            print(f"round {number} of {rounds}", file=sys.stderr)
        for trial in reversed(trials) if mirrored and number % 2 == 0 else trials:
            if trial.ok:
                _run_once(trial, settings)


def _run_once(trial: Trial, settings: Settings) -> None:
    try:
        trial.samples.append(_next_sample(trial, settings))
    except BenchmarkError as error:
        if isinstance(error, Skipped) and trial.may_skip:
            trial.skipped = error.reason
        else:
            trial.error = str(error)


def _next_sample(trial: Trial, settings: Settings) -> Sample:
    def sample(operations: int) -> Sample:
        return take_sample(trial.command, operations, settings.time_limit)

    if trial.milliseconds is not None:
        return take_bounded_sample(trial.command, trial.milliseconds, settings.time_limit)
    if not trial.operations:
        trial.operations = (_QUICK_OPERATIONS if settings.quick
                            else calibrate(sample, settings.seconds))
    return sample(trial.operations)
