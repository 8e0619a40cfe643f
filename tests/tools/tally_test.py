"""Checks how the closing lines of several test runs become one."""

import unittest

from harness import ROOT, check

SCRIPT = """
set -euo pipefail
source "$0"
for command; do tallied sh -c "$command" || echo refused; done
print_tally
"""


def tally(*commands: str) -> list[str]:
    return check("bash", "-c", SCRIPT, ROOT / "tools/dev.d/tally.sh", *commands).splitlines()


class Tally(unittest.TestCase):
    def test_runs_are_added_up(self) -> None:
        lines = tally("echo 3 passed, 0 failed", "echo 4 passed, 2 failed, 1 skipped; exit 1")
        self.assertEqual(lines[-2:], ["refused", "7 passed, 2 failed, 1 skipped"])

    def test_failures_are_repeated_before_the_closing_line(self) -> None:
        twice = "echo failed b: why; echo failed b: why; echo 0 passed, 1 failed"
        lines = tally(twice, "echo failed a: %s; echo 1 passed, 1 failed")
        self.assertEqual(lines[-4:-1], ["refused", "failed b: why", "failed a: %s"])

    def test_clean_run_is_shown_and_accepted(self) -> None:
        self.assertEqual(tally("echo 3 passed, 0 failed"), ["3 passed, 0 failed"] * 2)

    def test_run_without_a_closing_line_fails(self) -> None:
        self.assertEqual(tally("true"), ["refused", "0 passed, 1 failed"])

    def test_failing_status_counts_whatever_the_line_says(self) -> None:
        self.assertEqual(tally("echo 3 passed, 0 failed; exit 1")[-1], "3 passed, 1 failed")
