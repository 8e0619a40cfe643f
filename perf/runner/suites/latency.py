"""How soon a woken task runs, beside Go. The programs are in perf/latency."""

from __future__ import annotations

from collections.abc import Sequence

from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, run_in_turn
from ..program import require_built
from ..suite import Report, Settings, Suite

CASES = (("hand-over", 1), ("hand-over", 2), ("busy-waker", 2), ("timer", 1), ("timer", 2))
WAKE_UPS = 1_000
QUICK_WAKE_UPS = 100

FIGURES = [Figure("median µs", lambda sample: sample.extra["median_ns"] / 1e3, 2),
           Figure("99th µs", lambda sample: sample.extra["p99_ns"] / 1e3, 2)]

LEGEND = """\
From a wake-up until the task runs. Each comes after a pause of 200 µs. Ratios are to Go's time.
hand-over: the waker then waits. busy-waker: it computes on, so another worker must run the task.
timer: how late a sleep ends."""


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "latency"
    require_built(folder / "baton")
    lines = []
    for case, workers in CASES:
        ours, theirs = (Trial([str(program), case, str(workers)],
                              QUICK_WAKE_UPS if settings.quick else WAKE_UPS,
                              missing=not program.exists())
                        for program in (folder / "baton", folder / "golang"))
        lines += [Line({"case": case, "workers": workers, "runtime": "Baton"}, ours, theirs),
                  Line({"case": case, "workers": workers, "runtime": "Go"}, theirs)]
    run_in_turn([line.trial for line in lines], settings)
    return report({"rows": Table(LEGEND, lines, FIGURES, FIGURES)}, settings)


SUITE = Suite("latency", ("latency",), run)
