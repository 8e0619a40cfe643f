"""What a suite is given, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    build: Path
    # Run each benchmark once, briefly, and claim no figures.
    quick: bool
    repeats: int
    # What calibration aims at for one run.
    seconds: float
    time_limit: float
    # The folder for charts, if not under the build folder.
    svg: Path | None = None
    # μC++'s own compiler command.
    upp: Path | None = None

    def lengthened(self, factor: float) -> Settings:
        """For a suite that needs longer runs. It stays well inside the time limit."""
        longer = min(self.seconds * factor, self.time_limit / 4)
        return replace(self, seconds=max(self.seconds, longer))


@dataclass(frozen=True)
class Report:
    text: str
    # Goes into the JSON file, under the suite's name.
    data: Mapping[str, object]
    # Wrong results, crashes and hangs. Being slow is not an error.
    errors: Sequence[str]


@dataclass(frozen=True)
class Suite:
    name: str
    workloads: Sequence[str]
    # Runs some of the workloads.
    run: Callable[[Settings, Sequence[str]], Report]
