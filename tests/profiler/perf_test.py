"""`baton prof --perf`, the probes, and plain perf, all against the real one."""

import os
import re
import signal
import unittest
from pathlib import Path

from cases import BUILT, CASES
from harness import ROOT, check, need, run
from profiling import ProfileTest, by_name

PROBE_LIST = Path("/sys/kernel/tracing/uprobe_events")
MILLISECOND = 1_000_000


def probes_of(tool):
    return re.findall(rf"^p:baton_prof_{tool.pid}/", PROBE_LIST.read_text(), re.M)


class WithoutPerf(ProfileTest):
    def test_the_library_has_the_probes_that_the_manual_lists(self):
        need("readelf")
        notes = check("readelf", "--notes", CASES.parents[2] / "runtime/libbaton.so")
        built = set(re.findall(r"Provider: baton\s+Name: (\w+)", notes))
        if not built:
            raise unittest.SkipTest("Baton was built without sys/sdt.h")
        manual = (ROOT / "docs/profiling.md").read_text().split("## Probes")[1].split("\n## ")[0]
        self.assertEqual(built, set(re.findall(r"^\| `(\w+)`", manual, re.M)))

    def test_a_missing_perf_names_its_package(self):
        done = self.baton("prof", "--perf", "--", CASES, "simple", env={"PATH": self.scratch})
        self.assertEqual(done.returncode, 125)
        self.assertIn("linux-perf", done.stderr)

    def test_a_refusal_names_the_setting(self):
        need("perf", "setpriv")
        if os.geteuid() != 0:
            raise unittest.SkipTest("it takes root to become a user with no rights")
        done = self.as_nobody("prof", "--perf", "--", "./cases", "simple")
        self.assertEqual(done.returncode, 125)
        self.assertIn("kernel.perf_event_paranoid", done.stderr)


class WithPerf(ProfileTest):
    def setUp(self):
        super().setUp()
        need("perf")
        run("perf", "probe", "--list")
        trial = run("perf", "record", "-N", "-e", "cpu-clock", "-o", self.scratch / "trial", "true")
        if trial.returncode != 0 or not os.access(PROBE_LIST, os.W_OK):
            raise unittest.SkipTest("perf is not permitted to record and to add probes")

    def test_it_finds_the_planted_lock_and_perf_data_gives_the_same_report(self):
        self.assert_finds_planted_lock("--perf")
        self.assertEqual(self.report("perf.data")["locks"], self.report()["locks"])
        data = (self.scratch / "perf.data").read_bytes()
        self.write("cut.data", data[:len(data) // 2])
        self.assertIn("cut.data is cut short", self.baton("report", "cut.data").stderr)

    def test_cpu_time_and_futex_waits_go_to_their_tasks(self):
        self.profile(CASES, "work", options=["--perf", "--perf-data", "work.data"])
        kernel = self.report("work.data")["kernel"]
        cpu = by_name(kernel["cpu"])
        self.assertAlmostEqual(cpu["heavy"]["total_ns"] / (150 * MILLISECOND), 1, delta=0.4)
        self.assertAlmostEqual(cpu["light"]["total_ns"] / (50 * MILLISECOND), 1, delta=0.4)
        self.assertIn("compute", cpu["heavy"]["functions"][0]["name"])
        self.assertIn(("blocked", "kernel_lock"),
                      [(each["task"], each["word"]) for each in kernel["futex_waits"]])

    def test_a_static_ucpp_program_has_the_probe(self):
        report = self.profile(BUILT / "ucpp_cases", options=["--perf"])
        self.assertIn("monitor", [lock["kind"] for lock in report["locks"]])

    def test_probes_are_removed_after_an_interrupt(self):
        tool = self.start_waiting("--perf")
        self.assertEqual(len(probes_of(tool)), 1)
        os.killpg(tool.pid, signal.SIGINT)
        self.assertEqual(tool.wait(), -signal.SIGINT)
        self.assertEqual(probes_of(tool), [])
        self.assert_has_global_lock(self.report())

    def test_a_program_without_probes_is_refused(self):
        done = self.baton("prof", "--perf", "--", "true")
        self.assertEqual(done.returncode, 125)
        self.assertIn("systemtap-sdt-dev", done.stderr)
        self.assertIn("baton prof --perf", self.baton("report", "trial").stderr)

    def test_plain_perf_shows_a_task_stack_down_to_its_entry(self):
        for program, unwinding in ("framed_cases", "fp"), ("cases", "dwarf"):
            check("perf", "record", "-N", "-e", "cpu-clock", "-F", "200", "--call-graph", unwinding,
                  "-o", "perf.data", BUILT / program, "work", cwd=self.scratch)
            stacks = check("perf", "report", "--stdio", "--no-children", "--no-inline",
                           "-g", "folded,0,callee", "--sort", "sym", "-i", "perf.data",
                           cwd=self.scratch)
            self.assertRegex(stacks, r"compute.*;.*run_to_end.*;.*task_main.*;baton_context_start")
