"""Checks the closing line of `tools/dev test` on a small project whose tests end in every way."""

import sys
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, check, run

PROJECT = r"""
project('sample', 'cpp')
cases = executable('cases', 'cases.cc', dependencies: dependency('gtest', main: true))
foreach name : ['Good', 'Bad', 'Fate']
  test(name, cases, args: '--gtest_filter=' + name + '.*', protocol: 'gtest', suite: 'unit')
endforeach
sh = find_program('sh')
test('tap', sh, args: ['-c', 'printf "1..3\nok\nok # SKIP\nnot ok 3 third\n"'], protocol: 'tap')
test('tap_dies', sh, args: ['-c', 'printf "1..2\nok\n"; exit 1'], protocol: 'tap')
test('plain', sh, args: ['-c', 'exit 0'])
test('declines', sh, args: ['-c', 'exit 77'])
"""

CASES = r"""
#include <gtest/gtest.h>
#include <unistd.h>

TEST(Good, One) {}
TEST(Good, Two) {}
TEST(Good, Skips) { GTEST_SKIP() << "no such device"; }
TEST(Good, DISABLED_Off) {}
TEST(Bad, Passes) {}
TEST(Bad, FailsTwice) { ADD_FAILURE() << "the reason"; ADD_FAILURE(); }
TEST(Fate, Decides) {
    const std::string fate = getenv("FATE");
    if (fate == "crash") raise(SIGKILL);
    if (fate == "hang") pause();
    if (fate == "leave") _exit(0);
    if (fate == "fail at exit") atexit([] { _exit(1); });
}
"""


class ClosingLine(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="baton-")
        cls.addClassCleanup(folder.cleanup)
        Path(folder.name, "meson.build").write_text(PROJECT)
        Path(folder.name, "cases.cc").write_text(CASES)
        cls.build = Path(folder.name, "build")
        check("meson", "setup", cls.build, folder.name)
        check("meson", "compile", "-C", cls.build)

    def assert_ends(self, line, status, *arguments, fate="pass"):
        script = ROOT / "tools/testing/run_tests.py"
        done = run(sys.executable, script, self.build, *arguments, env={"FATE": fate})
        self.assertEqual((done.stdout.splitlines()[-1], done.returncode), (line, status))
        return done.stdout

    def test_skipped_and_disabled_cases_are_not_passes(self):
        self.assert_ends("2 passed, 0 failed, 2 skipped", 0, "Good")

    def test_skipped_case_is_named_with_its_reason(self):
        output = self.assert_ends("2 passed, 0 failed, 2 skipped", 0, "Good")
        self.assertIn("skipped Good.Skips: no such device\n", output)

    def test_failed_case_counts_once_and_is_shown(self):
        self.assertIn("the reason", self.assert_ends("1 passed, 1 failed", 1, "Bad"))

    def test_crash_fails_despite_an_earlier_report(self):
        self.assert_ends("1 passed, 0 failed", 0, "Fate")
        self.assert_ends("0 passed, 1 failed", 1, "Fate", fate="crash")

    def test_crash_names_the_case_that_was_running(self):
        output = self.assert_ends("0 passed, 1 failed", 1, "Fate", fate="crash")
        self.assertRegex(output, r"failed Fate: FAIL with signal 9 after \d+ s, in Fate.Decides\n")

    def test_timeout_fails(self):
        self.assert_ends("0 passed, 1 failed", 1, "Fate", "-t", "0.02", fate="hang")

    def test_early_clean_exit_fails(self):
        self.assert_ends("0 passed, 1 failed", 1, "Fate", fate="leave")

    def test_failure_after_the_last_case_counts(self):
        output = self.assert_ends("1 passed, 1 failed", 1, "Fate", fate="fail at exit")
        self.assertRegex(output, r"\nfailed Fate: FAIL with status 1 after \d+ s\n")

    def test_tap_counts_each_case(self):
        output = self.assert_ends("1 passed, 1 failed, 1 skipped", 1, "tap")
        self.assertIn("\nfailed tap: third\n", output)

    def test_tap_program_that_dies_fails(self):
        self.assert_ends("1 passed, 1 failed", 1, "tap_dies")

    def test_other_programs_count_one_each(self):
        self.assert_ends("1 passed, 0 failed, 1 skipped", 0, "plain", "declines")

    def test_running_nothing_fails(self):
        self.assert_ends("0 passed, 0 failed", 1, "--suite", "absent")
