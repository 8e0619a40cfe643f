"""What Baton's tools cost: their hooks and probes while they are off, and `baton prof` while on."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial

from ..cost import cost
from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, calibrate, run_in_turn
from ..program import require_built, take_sample
from ..suite import Report, Settings, Suite
from ..table import format_table

WORKLOADS = ("yield", "spawn", "pingpong", "lock1", "lock64", "buffer")
WORKER_COUNTS = (1, 2)
MORE_ROUNDS = 4
# Each variant, and what it is held against.
PAIRS = (("off", "bare"), ("profiled", "off"))

TIME = Figure("ns", lambda sample: sample.ns_per_operation, 1)

LEGEND = """\
bare: a library built with no hook and no probe. off: the usual library, with no tool switched on.
profiled: the same under `baton prof`."""
COSTS_LEGEND = """\
The extra time: the median of the rounds' ratios, and its 95% confidence interval.
Raise --repeats to narrow it."""

Trials = Mapping[tuple[str, int, str], Trial]


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    usual = settings.build / "perf" / "tasks" / "baton"
    bare = usual.with_name("baton-without-tools")
    command = settings.build / "tools" / "baton" / "baton"
    require_built(usual, bare)
    settings = replace(settings, repeats=settings.repeats * MORE_ROUNDS)
    variants = {"bare": [str(bare)], "off": [str(usual)],
                "profiled": [str(command), "prof", "-o", os.devnull, "--", str(usual)]}

    trials = {}
    for workload in WORKLOADS:
        for workers in WORKER_COUNTS:
            case = [workload, str(workers)]
            alone = partial(take_sample, [str(usual), *case], time_limit=settings.time_limit)
            operations = 0 if settings.quick else calibrate(alone, settings.seconds)
            for name, program in variants.items():
                missing = name == "profiled" and not command.exists()
                trials[workload, workers, name] = Trial(program + case, operations, missing=missing)
    run_in_turn(list(trials.values()), settings, mirrored=True)

    lines = [Line({"workload": workload, "workers": workers, "variant": name}, trial)
             for (workload, workers, name), trial in trials.items()]
    times = report({"rows": Table(LEGEND, lines, [TIME])}, settings)
    return times if settings.quick else _with_costs(times, trials)


def _with_costs(times: Report, trials: Trials) -> Report:
    rows = [["workload", "workers", "off over bare", "", "profiled over off", ""]]
    data = []
    for workload, workers in dict.fromkeys(key[:2] for key in trials):
        rows.append([workload, str(workers)])
        for name, other in PAIRS:
            subject, baseline = trials[workload, workers, name], trials[workload, workers, other]
            extra = cost(TIME, subject, baseline) if subject.ok and baseline.ok else None
            rows[-1] += extra.cells() if extra else ["not measured", ""]
            if extra:
                data.append({"workload": workload, "workers": workers, "variant": name,
                             "over": other, **asdict(extra)})
    text = "\n\n".join([times.text, COSTS_LEGEND, format_table(rows)])
    return Report(text, {**times.data, "costs": data}, times.errors)


SUITE = Suite("tools", ("tools",), run)
