"""The cost of each task operation, beside Go and Boost.Fiber. The programs are in perf/tasks."""

from __future__ import annotations

from collections.abc import Sequence

from ..comparison import compare
from ..comparison_report import report
from ..suite import Report, Settings, Suite

WORKLOADS = ("yield", "spawn", "pingpong", "lock1", "lock64", "buffer", "barrier", "tree",
             "coroutine", "rendezvous")
WORKER_COUNTS = (1, 2)


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "tasks"
    programs = {"Baton": folder / "baton", "Go": folder / "golang", "Boost": folder / "boost"}
    return report(compare(programs, workloads, WORKER_COUNTS, settings), settings)


SUITE = Suite("tasks", WORKLOADS, run)
