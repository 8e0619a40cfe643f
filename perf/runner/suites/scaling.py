"""What more workers, tasks and waiters cost. The program is in perf/scaling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, run_in_turn
from ..memory import available_memory
from ..program import require_built
from ..suite import Report, Settings, Suite
from ..targets import Target, with_targets
from .timers import BYTES_A_TASK, LONGER_LIMIT

CROWDS = (10, 100, 1_000, 10_000, 100_000)
# Not calibrated, because each probe would have to set up its crowd again.
OPERATIONS = {"compute": 10_000, "ready": 1_000_000, "waiters": 1_000_000, "pages": 1_000_000}
QUICK_OPERATIONS = 1_000
PARKED, QUICK_PARKED = 1_000_000, 10_000

TIME = Figure("ns", lambda sample: sample.ns_per_operation, 1)
BYTES = Figure("bytes a task", lambda sample: sample.extra["bytes"] / sample.operations)

LEGENDS = {
    "compute": "Independent jobs of about 20 µs, spawned by one task.",
    "ready": "On 1 worker, a yield among that many tasks. Ratios are to the line above.",
    "waiters": "On 1 worker, a permit's turn among that many waiters: a wait, a yield and a wake.",
    "pages": "The hardware's limit for those two: 8 cache lines written on each stack's page.",
    "parked": "Resident memory and page tables of tasks that are all parked at once.",
}
TARGETS_LEGEND = "Targets. A ratio is of times, and for memory to 5 KiB."


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    program = settings.build / "perf" / "scaling" / "baton"
    require_built(program)
    numbers = {"compute": (1, 2), "parked": (QUICK_PARKED if settings.quick else PARKED,),
               **dict.fromkeys(("ready", "waiters", "pages"),
                               CROWDS[:4] if settings.quick else CROWDS)}

    tables = {}
    for workload in workloads:
        lines: list[Line] = []
        for number in numbers[workload]:
            operations = QUICK_OPERATIONS if settings.quick else OPERATIONS.get(workload, 1)
            trial = Trial([str(program), workload, str(number)], operations, may_skip=True)
            if number * BYTES_A_TASK > available_memory():
                trial.skipped = f"{number:,} tasks need more free memory"
            labels = {"workload": workload, "workers" if workload == "compute" else "tasks": number}
            lines.append(Line(labels, trial, lines[-1].trial if lines else None))
        is_memory = workload == "parked"
        tables[workload] = Table(LEGENDS[workload], lines, [BYTES if is_memory else TIME], [TIME])
        once = replace(settings, repeats=1, time_limit=settings.time_limit * LONGER_LIMIT)
        run_in_turn([line.trial for line in lines], once if is_memory else settings)

    result = report(tables, settings)
    if settings.quick:
        return result
    return with_targets(result, TARGETS_LEGEND, [
        target for workload, table in tables.items() for target in _targets(workload, table.lines)])


def _targets(workload: str, lines: Sequence[Line]) -> list[Target]:
    if workload == "parked":
        trial = lines[0].trial
        share = BYTES.summary(trial).median / 5120 if trial.ok else None
        return [Target("parked", "5 KiB", f"{PARKED:,} tasks", share, 1)]
    if workload == "pages":
        return []
    if workload == "compute":
        ratio = TIME.ratio(lines[0].trial, lines[1].trial)
        return [Target("compute, 1 worker", "2 workers", "", ratio, 1.85, at_least=True)]
    return [Target(workload, "a tenth as many", f"{line.labels['tasks']:,} tasks",
                   TIME.ratio(line.trial, line.baseline), 2) for line in lines[1:]]


SUITE = Suite("scaling", tuple(LEGENDS), run)
