"""One μC++ source, built by baton++ and by μC++ itself. The source is in perf/ucpp."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..bars import with_bars
from ..comparison import compare
from ..comparison_report import mean_ratio, report
from ..program import BenchmarkError
from ..suite import Report, Settings, Suite
from ..targets import Target, with_targets
from .tasks import WORKER_COUNTS, WORKLOADS

SOURCE = Path(__file__).resolve().parents[2] / "ucpp" / "workloads.cc"
FLAGS = ("-multi", "-nodebug", "-O2", "-DNDEBUG", "-quiet")
PEER = "μC++"


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "ucpp"
    peer = folder / "upp"
    peer.unlink(missing_ok=True)
    if settings.upp:
        _build([str(settings.upp), *FLAGS, str(SOURCE), "-o", str(peer)])
    programs = {"Baton": folder / "baton", PEER: peer}
    comparison = compare(programs, WORKLOADS, WORKER_COUNTS, settings)
    result = report(comparison, settings, "Name its u++ with --upp.")
    if settings.quick or not settings.upp:
        return result
    worst = min(comparison.rows, key=lambda row: row.ratio or 0)
    targets = [Target(PEER, "Baton", f"geometric mean, processors: {count}",
                      mean_ratio(comparison.rows, count), least, at_least=True)
               for count, least in ((1, 2), (2, 10))]
    targets.append(Target(PEER, "Baton", f"worst row: {worst.workload}, {worst.workers}",
                          worst.ratio, 1, at_least=True))
    result = with_targets(result, "Targets, as ratios of times.", targets)
    return with_bars(result, comparison, "The same μC++ source: times as fast as on μC++",
                     settings, "ucpp")


def _build(command: Sequence[str]) -> None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BenchmarkError(command, f"cannot start: {error.strerror}") from None
    if done.returncode != 0:
        raise BenchmarkError(command, "could not build the workloads", done.stderr)


SUITE = Suite("ucpp", ("ucpp",), run)
