"""Runs `baton explore` on the programs that meson.build has built."""

import re
import shlex

from cases import BatonTest
from marks import marks_beside

marked = marks_beside(__file__)


class ExploreTest(BatonTest):
    time_limit = 300

    def explore(self, *command, runs=300, options=(), **more):
        """The number of runs ends it, and not the clock, so a busy machine changes nothing."""
        limits = ["--time=200", f"--runs={runs}"]
        return self.baton("explore", *limits, *options, "--", *command, **more)

    def assert_passes(self, *command, runs=100, **more):
        done = self.explore(*command, runs=runs, **more)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn(f"No failure in {runs} schedules", done.stderr)
        return done.stderr

    def assert_fails(self, what, *command, **more):
        done = self.explore(*command, **more)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        self.assertRegex(done.stderr, rf"Found a failure in .*: .*{what}")
        return done.stderr

    def replay_words(self, report):
        return shlex.split(re.search(r"Replay it with:\n  baton (.*)", report)[1])

    def forced(self, report):
        return int(re.search(r"with (\d+) forced switch", report)[1])
