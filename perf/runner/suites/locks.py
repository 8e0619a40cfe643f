"""Every lock's exclusion, cost and fairness, and the barriers. The programs are in perf/locks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..chart import Chart, Curve, to_svg, with_picture
from ..conditions import Conditions, current_conditions
from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, run_in_turn
from ..program import Sample, list_workloads, require_built
from ..suite import Report, Settings, Suite
from ..targets import Target, with_targets

PTHREAD = "pthread_mutex_t"
CK_PEERS = {"mcs_lock": "ck_mcs", "clh_lock": "ck_clh", "ticket_lock": "ck_ticket"}
PEERS = (PTHREAD, *CK_PEERS.values())
MOST_CONTENDERS = {"peterson_lock": 2, "no_lock": 1}
CURVES = ("tas_lock", "ttas_lock", "ticket_lock", "mcs_lock", "queue_lock", "mutex", "ck_mcs",
          PTHREAD)
CURVE_THREADS = (1, 2, 4, 8, 16)
# There are many runs, and none needs calibration.
SHORTER_RUNS = 0.5
QUICK_MILLISECONDS = 15
# With the default slice, most of a worker's 64 tasks would not get a turn within one run.
TIME_SLICE = "500us"

ALONE, ONE_CORE, EACH_CORE, CROWDED, TASKS = (
    "lock-alone", "lock-one-core", "lock-each-core", "lock-crowded", "lock-tasks")
CHART, BARRIERS = "lock-chart", "barriers"

# The lock, what it is held against, the case, and the largest ratio that meets the target.
TARGETS: Sequence[tuple[str, str, str, float]] = (
    *((lock, peer, EACH_CORE, 1.1) for lock, peer in CK_PEERS.items()),
    *((lock, PTHREAD, CROWDED, 3)
      for lock in ("mcs_lock", "clh_lock", "numa_mcs_lock", "numa_clh_lock", "queue_lock")),
    *((f"numa_{lock}", lock, case, 1.1)
      for case in (ALONE, EACH_CORE, CROWDED) for lock in ("mcs_lock", "clh_lock")),
)


def spread(sample: Sample) -> float:
    """The most acquisitions by one contender less the fewest, over the mean."""
    mean = sample.operations / sample.extra["contenders"]
    return (sample.extra["most"] - sample.extra["fewest"]) / mean


COST = Figure("ns", lambda sample: sample.ns_per_operation, 1)
SPREAD = Figure("spread", spread, 2)
WAIT = Figure("longest wait us", lambda sample: sample.extra["longest_wait_ns"] / 1e3)

LEGEND = f"""\
A contender does {{steps_inside:g}} steps of arithmetic on shared data inside the lock, and \
{{steps_outside:g}} on its own outside.
exclusion: no increment of a counter under the lock was lost.
ns: the time over all contenders' acquisitions, work included. no_lock is the work alone.
ratio: to {PTHREAD}.
spread: (most - fewest) / mean of the contenders' acquisitions. 0 is even, and N is the worst of N.
longest wait: of those that began in the first third of a run, which the other figures leave out."""
TARGETS_LEGEND = "Targets, as ratios of time. Those of numa_* over the plain lock are for one node."


@dataclass(frozen=True)
class Case:
    placement: str
    contenders: int

    def admits(self, name: str) -> bool:
        if self.placement == "tasks" and name in PEERS:
            return False
        return self.contenders <= MOST_CONTENDERS.get(name, math.inf)


def _cases(cores: int) -> dict[str, tuple[Case, str]]:
    return {ALONE: (Case("all-cores", 1), "No contention"),
            ONE_CORE: (Case("one-core", 8), "Threads pinned to one core"),
            EACH_CORE: (Case("all-cores", cores), "One thread a core"),
            CROWDED: (Case("all-cores", 4 * cores), "Four threads a core"),
            TASKS: (Case("tasks", 64 * cores), f"64 tasks a worker, in slices of {TIME_SLICE}")}


class Program:
    """Makes one trial for each name and case, however many tables show it."""

    def __init__(self, path: Path, settings: Settings, optional: Sequence[str] = ()) -> None:
        require_built(path)
        self._path = path
        self._milliseconds = (QUICK_MILLISECONDS if settings.quick
                              else math.ceil(settings.seconds * SHORTER_RUNS * 1e3))
        built = list_workloads(path, settings.time_limit)
        self.missing = [name for name in optional if name not in built]
        self.names = built + self.missing
        self.trials: dict[tuple[str, Case], Trial] = {}

    def trial(self, name: str, case: Case) -> Trial:
        setting = ["env", f"BATON_TIME_SLICE={TIME_SLICE}"] if case.placement == "tasks" else []
        command = [*setting, str(self._path), name, case.placement, str(case.contenders)]
        return self.trials.setdefault((name, case), Trial(
            command, may_skip=True, milliseconds=self._milliseconds, missing=name in self.missing))


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "locks"
    locks = Program(folder / "locks", settings, tuple(CK_PEERS.values()))
    barriers = Program(folder / "barriers", settings)
    conditions = current_conditions(settings.build)
    cases = _cases(conditions.cores)

    rows = {workload: {name: locks.trial(name, case)
                       for name in _beside_baselines(locks.names) if case.admits(name)}
            for workload, (case, _) in cases.items() if workload in workloads}
    curves = {name: {threads: locks.trial(name, Case("all-cores", threads))
                     for threads in CURVE_THREADS} for name in CURVES if CHART in workloads}
    meetings = [Line({"barrier": name, "threads": case.contenders}, barriers.trial(name, case),
                     barriers.trial("pthread_barrier_t", case))
                for case, _ in (cases[EACH_CORE], cases[CROWDED]) if BARRIERS in workloads
                for name in barriers.names]
    run_in_turn([*locks.trials.values(), *barriers.trials.values()], settings, mirrored=True)

    tables = {workload: _lock_table(*cases[workload], trials) for workload, trials in rows.items()}
    if curves:
        lines = [Line({"lock": name, "threads": threads}, trial)
                 for name, trials in curves.items() for threads, trial in trials.items()]
        tables[CHART] = Table("The chart's points. Threads are pinned to the cores in rotation.",
                              lines, [COST])
    if meetings:
        tables[BARRIERS] = Table("Barriers: the time of a round, and its ratio to "
                                 "pthread_barrier_t's.", meetings, [COST], [COST])
    result = report(tables, settings)
    if locks.missing and locks.trials:
        result = _with_note(result, "Concurrency Kit is missing. Install libck-dev, and remove "
                                    "perf/locks from the build folder.")
    if settings.quick:
        return result

    samples = [sample for trial in locks.trials.values() for sample in trial.samples]
    if samples:
        result = replace(result, text=f"{LEGEND.format_map(samples[0].extra)}\n\n{result.text}")
    result = with_targets(result, TARGETS_LEGEND, [
        Target(lock, other, case, COST.ratio(rows[case][lock], rows[case][other]), limit)
        for lock, other, case, limit in TARGETS if case in rows])
    return _with_chart(result, curves, conditions, settings)


def _beside_baselines(names: Sequence[str]) -> list[str]:
    """Puts each lock between those that it is compared with, so that they run close in time."""
    first = [PTHREAD, "ck_mcs", "mcs_lock", "numa_mcs_lock", "ck_clh", "clh_lock", "numa_clh_lock",
             "ck_ticket", "ticket_lock"]
    return list(dict.fromkeys([*first, *names]))


def _lock_table(case: Case, title: str, trials: Mapping[str, Trial]) -> Table:
    lines = [Line({"lock": name, "placement": case.placement, "contenders": case.contenders,
                   "exclusion": "held" if trial.ok and case.contenders > 1 else ""},
                  trial, trials.get(PTHREAD)) for name, trial in trials.items()]
    return Table(f"{title}.", lines, [COST, SPREAD, WAIT], [COST] if PTHREAD in trials else [])


def _with_note(result: Report, note: str) -> Report:
    return replace(result, text=f"{result.text}\n\n{note}")


def _with_chart(result: Report, trials: Mapping[str, Mapping[int, Trial]], conditions: Conditions,
                settings: Settings) -> Report:
    curves = [Curve(name, {threads: COST.summary(trial).median
                           for threads, trial in points.items() if trial.ok}, dashed=name in PEERS)
              for name, points in trials.items()]
    if not any(curve.points for curve in curves):
        return result
    chart = Chart("Time against contenders",
                  f"{conditions.processor}, cores: {conditions.cores}. Peers are dashed.",
                  "threads, pinned to the cores in rotation", "ns an acquisition (lower is better)",
                  curves)
    return with_picture(result, to_svg(chart), settings, "locks")


SUITE = Suite("locks", (ALONE, ONE_CORE, EACH_CORE, CROWDED, TASKS, CHART, BARRIERS), run)
