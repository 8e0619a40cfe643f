"""The locks suite as a user runs it, on shell scripts that claim their figures."""

import json
import os
import sys
from typing import Any
from xml.etree import ElementTree

from harness import ROOT, Finished, ScratchTest, run

CK = "ck_mcs ck_clh ck_ticket"
OTHERS = ("mutex queue_lock mcs_lock clh_lock numa_mcs_lock numa_clh_lock ticket_lock tas_lock "
          "ttas_lock peterson_lock pthread_mutex_t no_lock")
SCRIPT = r"""#!/bin/sh
[ "$1" = --list ] && exec echo {names}
cost=100
case "$*" in {cases} esac
echo '{{"operations": 80, "nanoseconds": '$((80 * cost))', "contenders": '$3', "fewest": 5,
       "most": 30, "longest_wait_ns": 7000, "steps_inside": 3, "steps_outside": 9}}'
"""


class LockSuite(ScratchTest):
    def bench(self, *arguments: str, cases: str = "", names: str = f"{OTHERS} {CK}",
              status: int = 0) -> Finished:
        for program, listed in {"locks": names, "barriers": "barrier pthread_barrier_t"}.items():
            script = SCRIPT.format(names=listed, cases=cases)
            self.write(f"perf/locks/{program}", script).chmod(0o755)
        process = run(sys.executable, ROOT / "perf" / "bench.py", "--build", self.scratch,
                      "--json", self.scratch / "results.json", "--repeats=1", *arguments)
        self.assertEqual(process.returncode, status, process.stderr)
        return process

    def results(self) -> Any:
        return json.loads((self.scratch / "results.json").read_text())["suites"]["locks"]

    def targets(self) -> dict[tuple[str, str], tuple[float, str]]:
        return {(each["subject"], each["baseline"]): (each["ratio"], each["verdict"])
                for each in self.results()["targets"]}

    def test_a_row_has_cost_ratio_spread_and_wait(self) -> None:
        output = self.bench("lock-one-core", cases="mutex*) cost=25 ;;").stdout
        self.assertRegex(output.replace("(1 run)", ""),
                         r"\nmutex +one-core +8 +held +25\.0 +0\.25 +2\.50 +7 ")
        self.assertRegex(output, "does 3 steps .* and 9 ")

    def test_a_target_is_met_up_to_its_limit_and_a_miss_is_no_error(self) -> None:
        self.bench("lock-each-core", cases="mcs*) cost=110 ;; clh*) cost=111 ;; ck_t*) cost=200 ;;")
        targets = self.targets()
        self.assertEqual(targets["mcs_lock", "ck_mcs"], (1.1, "met"))
        self.assertEqual(targets["clh_lock", "ck_clh"], (1.11, "missed"))
        self.assertEqual(targets["ticket_lock", "ck_ticket"], (0.5, "met"))

    def test_queue_locks_are_held_against_pthread_with_four_threads_a_core(self) -> None:
        crowd = 4 * len(os.sched_getaffinity(0))
        self.bench("lock-crowded", cases=f'mcs*" {crowd} "*) cost=300 ;; numa_mcs*) cost=600 ;;')
        targets = self.targets()
        self.assertEqual(targets["mcs_lock", "pthread_mutex_t"], (3, "met"))
        self.assertEqual(targets["numa_mcs_lock", "pthread_mutex_t"], (6, "missed"))
        self.assertEqual(targets["numa_mcs_lock", "mcs_lock"], (2, "missed"))
        self.assertEqual(targets["queue_lock", "pthread_mutex_t"], (1, "met"))

    def test_a_barrier_is_held_against_pthreads(self) -> None:
        self.bench("barriers", cases="pthread*) cost=400 ;;")
        self.assertEqual([row["ratios"]["ns"] for row in self.results()["barriers"]], [0.25, 1] * 2)

    def test_concurrency_kit_may_be_missing(self) -> None:
        output = self.bench("locks", names=OTHERS, cases="ck_*) exit 2 ;;").stdout
        self.assertRegex(output, r"\nck_clh +one-core +8 +missing\n")
        self.assertEqual(self.targets()["mcs_lock", "ck_mcs"], (None, "not measured"))

    def test_a_lock_runs_only_where_it_can(self) -> None:
        self.bench("locks")
        locks = {case: {row["lock"] for row in self.results()[case]}
                 for case in ("lock-alone", "lock-one-core", "lock-tasks")}
        self.assertEqual(locks["lock-alone"], {*OTHERS.split(), *CK.split()})
        self.assertEqual(locks["lock-alone"] - locks["lock-one-core"], {"peterson_lock", "no_lock"})
        self.assertEqual(locks["lock-one-core"] - locks["lock-tasks"],
                         {"pthread_mutex_t", *CK.split()})

    def test_a_violation_is_one_error_and_spares_the_rest(self) -> None:
        process = self.bench("locks", status=1,
                             cases='"mcs_lock all-cores 1 "*) echo broken >&2; exit 1 ;;')
        self.assertEqual(process.stderr.count("broken"), 1)
        self.assertRegex(process.stdout, r"\nmcs_lock +all-cores +1 +FAILED\n")
        self.assertRegex(process.stdout, r"numa_mcs_lock +mcs_lock +lock-alone .* not measured")

    def test_the_chart_goes_to_the_build_folder_or_the_named_one(self) -> None:
        default, named = self.scratch / "perf" / "locks.svg", self.scratch / "locks.svg"
        self.bench("lock-chart", f"--svg={self.scratch}")
        self.assertFalse(default.exists())
        self.bench("lock-chart")
        self.assertEqual(default.read_text(), named.read_text())
        points = {curve.findtext("{*}text"): len(curve.findall("{*}circle"))
                  for curve in ElementTree.parse(named).findall("{*}g")}
        self.assertEqual((points["tas_lock"], points["ttas_lock"]), (5, 5))

    def test_a_chart_that_cannot_be_written_is_an_error(self) -> None:
        (self.scratch / "locks.svg").mkdir()
        process = self.bench("lock-chart", f"--svg={self.scratch}", status=1)
        self.assertIn("cannot write", process.stderr)
        process = self.bench("lock-chart", f"--svg={self.scratch}/absent", status=2)
        self.assertIn("there is no folder", process.stderr)

    def test_quick_claims_no_figure_and_draws_nothing(self) -> None:
        output = self.bench("locks", "--quick").stdout
        self.assertIn(" ok\n", output)
        self.assertNotRegex(f"{output}{self.results()}", "ratio|median|nanoseconds")
        self.assertEqual(list(self.scratch.rglob("*.svg")), [])
