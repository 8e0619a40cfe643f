"""Runs `baton` on the programs that meson.build has built."""

import json
import shutil
import subprocess
from pathlib import Path

from cases import BATON, BUILT, CASES, BatonTest
from harness import run
from marks import marks_beside

marked = marks_beside(__file__)


def places(stacks):
    """Every `FILE:LINE` in the first of a site's stacks."""
    return [f"{Path(frame['file']).name}:{frame['line']}" for frame in stacks[0]["stack"]]


def by_name(sites):
    return {site["name"]: site for site in sites}


class ProfileTest(BatonTest):
    def report(self, *words):
        done = self.baton("report", "--json", *words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def profile(self, *command, options=()):
        self.done = self.baton("prof", *options, "--", *command)
        self.assertEqual(self.done.returncode, 0, self.done.stderr)
        return self.report()

    def as_nobody(self, *words):
        """Runs copies, since the build folder may be closed to that user."""
        self.scratch.chmod(0o777)
        for file in BATON, CASES, *(BUILT.parents[1] / "runtime").glob("libbaton.so.?"):
            shutil.copy(file, self.scratch)
        return run("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "./baton", *words,
                   env={"LD_LIBRARY_PATH": self.scratch}, cwd=self.scratch)

    def start_waiting(self, *options, case="copies"):
        """Returns once the program has contended, and waits for its input."""
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        tool = subprocess.Popen([BATON, "prof", *options, "--", CASES, case], text=True,
                                cwd=self.scratch, start_new_session=True, **pipes)
        self.addCleanup(tool.communicate)
        self.assertEqual(tool.stdout.readline(), "ready\n")
        return tool

    def assert_has_global_lock(self, report):
        (lock,) = report["locks"]
        self.assertEqual((lock["name"], lock["kind"]), ("global_lock", "mutex"))
        self.assertIn(marked("waits"), places(lock["waiters"]))
        self.assertIn(marked("holds"), places(lock["holders"]))

    def assert_finds_planted_lock(self, *options):
        report = self.profile(CASES, "planted", options=options)
        slow = report["locks"][0]
        self.assertIn(marked("slow"), slow["name"])
        self.assertEqual(places(slow["holders"])[0], marked("slow_holder"))
        self.assertEqual(places(slow["waiters"])[0], marked("slow_waiter"))
        self.assertAlmostEqual(slow["total_ns"] / int(self.done.stdout), 1, delta=0.15)
        self.assertIn(marked("slow_holder"), self.done.stderr)
