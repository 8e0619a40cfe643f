"""Measures one program, the subject, against peers that do the same workloads."""

from __future__ import annotations

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .measure import Trial, run_in_turn
from .program import list_workloads, require_built
from .suite import Settings
from .summary import summarise


class Status(enum.Enum):
    OK = "ok"
    FAILED = "failed"
    # The program was not built.
    MISSING = "missing"
    # The program does not have this workload.
    UNSUPPORTED = "unsupported"


@dataclass(frozen=True)
class Cell:
    status: Status
    trial: Trial | None = None

    @property
    def times(self) -> list[float]:
        """Nanoseconds per operation, one for each run."""
        return [sample.ns_per_operation for sample in self.trial.samples] if self.trial else []

    @property
    def median(self) -> float:
        return summarise(self.times).median

    @property
    def spread(self) -> float:
        return summarise(self.times).spread


@dataclass(frozen=True)
class Row:
    workload: str
    workers: int
    # By program, the subject first.
    cells: Mapping[str, Cell]

    @property
    def faster_peer(self) -> str | None:
        """None if anything in the row failed: the peer that failed might have been the faster."""
        subject, *peers = self.cells
        if self.cells[subject].status is not Status.OK:
            return None
        if any(self.cells[peer].status is Status.FAILED for peer in peers):
            return None
        measured = [peer for peer in peers if self.cells[peer].status is Status.OK]
        return min(measured, key=lambda peer: self.cells[peer].median) if measured else None

    @property
    def ratio(self) -> float | None:
        """How many times as fast as the faster peer the subject is."""
        peer = self.faster_peer
        subject = next(iter(self.cells.values()))
        return None if peer is None else self.cells[peer].median / subject.median


@dataclass(frozen=True)
class Comparison:
    # The subject first.
    programs: Sequence[str]
    missing: Sequence[str]
    rows: Sequence[Row]
    errors: Sequence[str]


def compare(programs: Mapping[str, Path], workloads: Sequence[str], worker_counts: Sequence[int],
            settings: Settings) -> Comparison:
    """Runs `PROGRAM WORKLOAD WORKERS OPERATIONS` for each.

    The first program is the subject, which must exist and have every workload.
    """
    subject, *peers = programs
    require_built(programs[subject])
    missing = [peer for peer in peers if not programs[peer].exists()]
    offered = {peer: list_workloads(programs[peer], settings.time_limit)
               for peer in peers if peer not in missing}
    offered[subject] = list(workloads)

    cases = [(workload, workers) for workload in workloads for workers in worker_counts]
    trials = {(workload, workers, name): Trial([str(path), workload, str(workers)])
              for workload, workers in cases
              for name, path in programs.items() if workload in offered.get(name, ())}
    run_in_turn(list(trials.values()), settings)

    def cell(workload: str, workers: int, name: str) -> Cell:
        trial = trials.get((workload, workers, name))
        if trial is None:
            return Cell(Status.MISSING if name in missing else Status.UNSUPPORTED)
        return Cell(Status.FAILED) if trial.error else Cell(Status.OK, trial)

    rows = [Row(*case, {name: cell(*case, name) for name in programs}) for case in cases]
    errors = [trial.error for trial in trials.values() if trial.error]
    return Comparison(list(programs), missing, rows, errors)
