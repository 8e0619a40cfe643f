"""The cost of each task operation, beside Go and Boost.Fiber. The programs are in perf/tasks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .. import figure_report
from ..bars import with_bars
from ..comparison import Comparison, Status, compare
from ..comparison_report import mean_ratio, report
from ..figure_report import Figure, Line, Table
from ..measure import Trial, run_in_turn
from ..suite import Report, Settings, Suite
from ..targets import Target, with_targets

WORKLOADS = ("yield", "spawn", "pingpong", "lock1", "lock64", "buffer", "barrier", "tree",
             "coroutine", "rendezvous")
WORKER_COUNTS = (1, 2)
SERIAL = ("spawn", "pingpong", "rendezvous")
# With one worker: the peer, and how many times as fast as it Baton should be.
AHEAD_OF = {"yield": ("Boost", 1.9), "spawn": ("Go", 4.7), "coroutine": ("Boost", 1 / 1.5)}

LIMITS = {"context": "a bare context switch", "float-modes": "keeping the floating-point modes",
          "atomic": "a compare-and-swap", "cache-line": "a cache line's trip between cores"}
LIMITS_LEGEND = """\
The hardware's limits. A task switch needs the first two, a lock or an unlock the third, and any
hand-over between workers the last."""


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "tasks"
    programs = {"Baton": folder / "baton", "Go": folder / "golang", "Boost": folder / "boost"}
    comparison = compare(programs, workloads, WORKER_COUNTS, settings)
    result = report(comparison, settings, "Install what is missing and reconfigure the build.")
    result = _with_limits(result, settings)
    if settings.quick:
        return result
    result = with_targets(result, "Targets, as ratios of times.", _targets(comparison))
    return with_bars(result, comparison, "Times as fast as the faster of Go and Boost.Fiber",
                     settings, "tasks")


def _with_limits(rows: Report, settings: Settings) -> Report:
    program = settings.build / "perf" / "limits" / "limits"
    lines = [Line({"limit": what}, Trial([str(program), name, "1"], may_skip=True,
                                         missing=not program.exists()))
             for name, what in LIMITS.items()]
    run_in_turn([line.trial for line in lines], settings)
    time = Figure("ns", lambda sample: sample.ns_per_operation, 1)
    limits = figure_report.report({"limits": Table(LIMITS_LEGEND, lines, [time])}, settings)
    return replace(rows, text=f"{rows.text}\n\n{limits.text}", data={**rows.data, **limits.data},
                   errors=[*rows.errors, *limits.errors])


def _targets(comparison: Comparison) -> list[Target]:
    cells = {(row.workload, row.workers, name): cell.median for row in comparison.rows
             for name, cell in row.cells.items() if cell.status is Status.OK}

    def ratio(one: tuple[str, int, str], other: tuple[str, int, str]) -> float | None:
        return cells[one] / cells[other] if one in cells and other in cells else None

    chosen = {row.workload for row in comparison.rows}
    worst = min(comparison.rows, key=lambda row: row.ratio or float("inf"))
    targets = [Target("faster peer", "Baton", f"worst row: {worst.workload}, {worst.workers}",
                      worst.ratio, 1 / 1.1, at_least=True)]
    if chosen == set(WORKLOADS):
        targets.insert(0, Target("faster peer", "Baton", "geometric mean",
                                 mean_ratio(comparison.rows), 2, at_least=True))
    targets += [Target(peer, "Baton", f"{name}, 1", ratio((name, 1, peer), (name, 1, "Baton")),
                       least, at_least=True)
                for name, (peer, least) in AHEAD_OF.items() if name in chosen]
    return targets + [Target("2 workers", "1 worker", name,
                             ratio((name, 2, "Baton"), (name, 1, "Baton")), 1.3)
                      for name in SERIAL if name in chosen]


SUITE = Suite("tasks", WORKLOADS, run)
