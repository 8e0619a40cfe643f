"""bench.py as a user runs it, on a build folder of fake programs."""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from harness import ROOT, Finished, ScratchTest, run

FAKE = Path(__file__).resolve().with_name("fake_program.py")


class Bench(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.programs = self.scratch / "perf" / "tasks"
        self.programs.mkdir(parents=True)
        self.json = self.scratch / "results.json"

    def install(self, name: str, **behaviours: object) -> None:
        program = self.programs / name
        fake = shlex.join([sys.executable, "-S", str(FAKE)])
        program.write_text(f'#!/bin/sh\nexec {fake} "$0" "$@"\n')
        program.chmod(0o755)
        program.with_suffix(".json").write_text(json.dumps(behaviours))

    def bench(self, *arguments: str, status: int = 0) -> Finished:
        process = run(sys.executable, ROOT / "perf" / "bench.py", "--build", self.scratch,
                      "--json", self.json, "--repeats=1", "--seconds=0.00001", *arguments)
        self.assertEqual(process.returncode, status, process.stderr)
        return process

    def results(self) -> Any:
        return json.loads(self.json.read_text())["suites"]["tasks"]

    def calls(self) -> list[list[str]]:
        return [line.split() for line in (self.programs / "calls").read_text().splitlines()]

    def test_each_row_is_compared_with_its_own_faster_peer(self) -> None:
        self.install("baton", spawn=10, tree=10)
        self.install("golang", spawn=[20, 900], tree=[80, 900])
        self.install("boost", spawn=[900, 40], tree=[900, 640])
        output = self.bench("spawn", "tree").stdout
        self.assertEqual([(row["faster_peer"], row["ratio"]) for row in self.results()["rows"]],
                         [("Go", 2), ("Boost", 4), ("Go", 8), ("Boost", 64)])
        self.assertRegex(output, r"1 worker +4\.00 +2\n2 workers +16\.00 +2\nall +8\.00 +4\n")

    def test_losing_is_not_an_error(self) -> None:
        self.install("baton", spawn=40)
        self.install("golang", spawn=10)
        self.assertRegex(self.bench("spawn").stdout, r"all +0\.25")

    def test_a_missing_peer_is_named_and_a_lacking_workload_is_blank(self) -> None:
        self.install("baton", coroutine=10)
        self.install("golang", spawn=10)
        output = self.bench("coroutine").stdout
        self.assertRegex(output, r"coroutine +1 +10\.0 +\(0%\) +missing\n")
        self.assertIn("not compared: Boost", output)
        self.assertEqual(self.results()["geometric_means"], {})

    def test_programs_take_turns(self) -> None:
        self.install("baton", spawn=10)
        self.install("golang", spawn=10)
        self.bench("spawn", "--repeats=3")
        after_first_round = [call[0] for call in self.calls()[-8:]]
        self.assertEqual(after_first_round, ["baton", "golang"] * 4)
        self.assertEqual(len(self.results()["rows"][0]["programs"]["Go"]["samples"]), 3)

    def test_quick_runs_each_once_and_claims_no_figure(self) -> None:
        self.install("baton", spawn=10)
        self.install("golang", spawn=20)
        output = self.bench("spawn", "--quick", "--repeats=3").stdout
        self.assertEqual(len(self.calls()), 4)
        self.assertNotIn("ratio", output)
        self.assertNotRegex(json.dumps(self.results()), "ratio|median|nanoseconds")

    def test_a_fault_fails_the_run_and_spares_the_other_rows(self) -> None:
        faults = {"wrong": "exited with status 1\n  wrong result: the counter is 1",
                  "crash": "killed by signal 9",
                  "garbage": "printed no valid result\n  all done",
                  "lazy": "did only 1 operations",
                  0: "claims to have taken 0 ns"}
        self.install("baton", spawn=10)
        self.install("boost", spawn=30)
        for fault, message in faults.items():
            with self.subTest(fault):
                self.install("golang", spawn=[fault, 20])
                process = self.bench("spawn", status=1)
                self.assertRegex(process.stderr, rf"golang spawn 1 \d+: {message}")
                self.assertIn("FAILED", process.stdout)
                self.assertEqual([row["ratio"] for row in self.results()["rows"]], [None, 2])

    def test_a_hang_ends_at_the_time_limit(self) -> None:
        self.install("baton", spawn=["hang", 10])
        process = self.bench("spawn", "--quick", "--time-limit=0.5", status=1)
        self.assertRegex(process.stderr, r"baton spawn 1 \d+: did not finish in 0\.5 s")

    def test_baton_must_be_built(self) -> None:
        self.install("golang", spawn=10)
        self.assertIn("-Dbenchmarks=true", self.bench("spawn", status=1).stderr)

    def test_bad_options_are_refused(self) -> None:
        self.assertIn("unknown suite or workload 'spwan'", self.bench("spwan", status=2).stderr)
        self.assertIn("above zero", self.bench("--repeats=0", status=2).stderr)
