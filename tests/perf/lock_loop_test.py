"""The real lock benchmark, which LOCK_LOOP names."""

import json
import os
import re
import unittest

from harness import ROOT, check, run

PROGRAM = os.environ["LOCK_LOOP"]
PLACEMENTS = ("one-core", "all-cores", "tasks")


class LockLoop(unittest.TestCase):
    def test_it_has_every_lock_in_the_manuals_table(self) -> None:
        introduction = (ROOT / "docs" / "locks.md").read_text().split("\n## ")[0]
        first_cells = "".join(re.findall(r"^\|([^|]*)", introduction, re.MULTILINE))
        documented = set(re.findall(r"`(\w+)", first_cells))
        self.assertIn("mutex", documented)
        self.assertEqual(documented - set(check(PROGRAM, "--list").split()), set())

    def test_a_lock_that_does_not_exclude_is_caught(self) -> None:
        for placement in PLACEMENTS:
            with self.subTest(placement):
                # On one core, two are inside together only if a preemption falls just so.
                runs = (run(PROGRAM, "no_lock", placement, "8", "200") for _ in range(50))
                caught = next(each for each in runs if each.returncode != 0)
                self.assertIn("mutual exclusion is broken", caught.stderr)
                self.assertEqual(caught.stdout, "")

    def test_a_sound_lock_passes_and_its_shares_add_up(self) -> None:
        for placement in PLACEMENTS:
            for lock in ("mutex", "guarded", "peterson_lock", "tas_lock"):
                with self.subTest(placement=placement, lock=lock):
                    result = json.loads(check(PROGRAM, lock, placement, "2", "15"))
                    self.assertGreater(result["operations"], 0)
                    self.assertLessEqual(result["fewest"], result["most"])
                    self.assertEqual(result["fewest"] + result["most"], result["operations"])

    def test_bad_arguments_are_refused(self) -> None:
        for arguments in ("", "mutx tasks 2 5", "mutex fibers 2 5", "mutex tasks 0 5",
                          "mutex tasks 2 soon", "peterson_lock tasks 3 5"):
            with self.subTest(arguments):
                self.assertEqual(run(PROGRAM, *arguments.split()).returncode, 2)
