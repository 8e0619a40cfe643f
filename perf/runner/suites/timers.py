"""How the cost of a timer grows with the number pending. The program is in perf/timers."""

from __future__ import annotations

import mmap
from collections.abc import Sequence
from dataclasses import replace

from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, run_in_turn
from ..memory import available_memory
from ..program import require_built
from ..suite import Report, Settings, Suite

CROWDS = {"sleep": (10_000, 100_000, 1_000_000), "cancel": (10, 100_000, 1_000_000)}
# A larger crowd can take minutes where page tables are dear, as under nested virtualisation. So it
# runs once, with a longer time limit, and not at all under --quick.
LARGEST_REPEATED = 100_000
LONGER_LIMIT = 10
# A page of stack, and as much again for page tables, the task's record and a margin.
BYTES_A_TASK = 2 * mmap.PAGESIZE
# Not calibrated, because each probe would have to set up its crowd again.
OPERATIONS = {"sleep": 300_000, "cancel": 2_000_000}
QUICK_OPERATIONS = 10_000

SLEEP = Figure("sleep ns", lambda sample: sample.ns_per_operation)
SET_UP = Figure("set-up ns", lambda sample: sample.extra["set_up_ns_per_task"])
TIMED = Figure("timed ns", lambda sample: sample.ns_per_operation, 1)
UNTIMED = Figure("untimed ns", lambda sample: sample.extra["untimed_ns"] / sample.operations, 1)

FIGURES = {"sleep": [SLEEP, SET_UP], "cancel": [TIMED, UNTIMED]}
LEGENDS = {
    "sleep": "On 1 worker, a task's timer expires, and it runs and sets the next. Tasks wake in\n"
             "scattered order. Set-up, a task's spawn and first run, is shown apart.\n"
             "Ratios are to the line above.",
    "cancel": "On 1 worker, a wait on a semaphore that is released before its timeout, and the\n"
              "same wait with no timeout. Ratios are to the line above.",
}


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    program = settings.build / "perf" / "timers" / "baton"
    require_built(program)

    tables = {}
    repeated: list[Trial] = []
    single: list[Trial] = []
    for workload in workloads:
        lines: list[Line] = []
        for crowd in CROWDS[workload]:
            if settings.quick and crowd > LARGEST_REPEATED:
                continue
            operations = QUICK_OPERATIONS if settings.quick else OPERATIONS[workload]
            trial = Trial([str(program), workload, str(crowd)], operations, may_skip=True)
            if (needed := crowd * BYTES_A_TASK) > available_memory():
                trial.skipped = f"{crowd:,} tasks need {needed / 1e9:.1f} GB of free memory"
            (repeated if crowd <= LARGEST_REPEATED else single).append(trial)
            lines.append(Line({"workload": workload, "timers": crowd}, trial,
                              lines[-1].trial if lines else None))
        tables[workload] = Table(LEGENDS[workload], lines, FIGURES[workload], FIGURES[workload][:1])

    run_in_turn(repeated, settings)
    run_in_turn(single, replace(settings, repeats=1, time_limit=settings.time_limit * LONGER_LIMIT))
    return report(tables, settings)


SUITE = Suite("timers", tuple(CROWDS), run)
