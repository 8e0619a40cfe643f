"""What time slicing costs compute-bound tasks. The programs are in perf/slicing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial

from ..cost import cost
from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, calibrate, run_in_turn
from ..program import require_built, take_sample
from ..suite import Report, Settings, Suite
from ..table import format_table

WORKER_COUNTS = (1, 2)
# With the default settings, each of a worker's four tasks then lasts ten slices.
LONGER_RUNS = 2
MORE_ROUNDS = 6
QUICK_STEPS_A_WORKER = 100_000_000
# Each variant, and what it is held against. The first two pairs are neighbours in a round.
PAIRS = (("sliced", "unsliced"), ("sliced", "threads"), ("unsliced", "threads"))

ELAPSED = Figure("elapsed ms", lambda sample: sample.nanoseconds / 1e6, 1)
CPU = Figure("CPU ms", lambda sample: sample.extra["cpu_ns"] / 1e6, 1)
OVERLAP = Figure("under way", lambda sample: sample.extra["most_under_way"])

LEGEND = """\
sliced: Baton with a 10 ms slice. unsliced: Baton with slicing off. threads: no Baton at all.
under way: the most jobs begun and not finished. Slicing takes it above the number of workers."""
COSTS_LEGEND = """\
The extra time: the median of the rounds' ratios, and its 95% confidence interval.
Raise --repeats to narrow it. CPU time includes the watchdog's, and suffers less from other load."""


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "slicing"
    baton, threads = folder / "baton", folder / "threads"
    require_built(baton, threads)
    settings = replace(settings.lengthened(LONGER_RUNS), repeats=settings.repeats * MORE_ROUNDS)

    steps = QUICK_STEPS_A_WORKER
    if not settings.quick:
        alone = partial(take_sample, [str(threads), "1"], time_limit=settings.time_limit)
        steps = calibrate(alone, settings.seconds)
    variants = {"unsliced": [str(baton), "unsliced"], "sliced": [str(baton), "sliced"],
                "threads": [str(threads)]}
    trials = {(name, workers): Trial([*command, str(workers)], steps * workers)
              for workers in WORKER_COUNTS for name, command in variants.items()}
    run_in_turn(list(trials.values()), settings, mirrored=True)

    lines = [Line({"variant": name, "workers": workers}, trial)
             for (name, workers), trial in trials.items()]
    times = report({"rows": Table(LEGEND, lines, [ELAPSED, CPU, OVERLAP])}, settings)
    return times if settings.quick else _with_costs(times, trials)


def _with_costs(times: Report, trials: Mapping[tuple[str, int], Trial]) -> Report:
    rows = [["variant", "over", "workers", "elapsed", "", "CPU", ""]]
    data = []
    for workers in WORKER_COUNTS:
        for name, other in PAIRS:
            subject, baseline = trials[name, workers], trials[other, workers]
            if subject.ok and baseline.ok:
                elapsed, cpu = cost(ELAPSED, subject, baseline), cost(CPU, subject, baseline)
                rows.append([name, other, str(workers), *elapsed.cells(), *cpu.cells()])
                data.append({"variant": name, "over": other, "workers": workers,
                             "elapsed": asdict(elapsed), "cpu": asdict(cpu)})
    text = "\n\n".join([times.text, COSTS_LEGEND, format_table(rows)])
    return Report(text, {**times.data, "costs": data}, times.errors)


SUITE = Suite("slicing", ("slicing",), run)
