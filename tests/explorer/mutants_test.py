"""Takes a needed step out of one of Baton's own algorithms, and sees the exploration catch it."""

import os
import re
import shlex
from pathlib import Path

from harness import ROOT, ScratchTest, check, run

BUILT = Path(os.environ["CASES"])


class Mutants(ScratchTest):
    def assert_caught(self, source, step, test):
        text = (ROOT / "runtime/locking" / source).read_text()
        self.assertEqual(text.count(step), 1)
        # Its folder is what makes a source's atomic operations switch points.
        mutant = self.write(f"runtime/locking/{source}", text.replace(step, ""))
        # Of two definitions, the linker keeps the first.
        check(*os.environ["COMPILER"].splitlines(), "-std=c++20", "-DBATON_EXPLORED_ATOMICS",
              f"-I{ROOT}/include", f"-I{ROOT}/runtime", mutant, "-Wl,--allow-multiple-definition",
              "-Wl,--whole-archive", BUILT / "libown_primitives.a", "-Wl,--no-whole-archive",
              *os.environ["LINKED"].splitlines(), cwd=self.scratch)
        done = run("./a.out", f"--gtest_filter={test}", cwd=self.scratch, timeout=300)
        self.assertEqual(done.returncode, 1, done.stdout)
        self.assertIn("Found a failure", done.stdout)
        variable, *command = shlex.split(re.search("Replay it with:\n(.*)", done.stdout)[1])
        replayed = run(*command, env=dict([variable.split("=")]), cwd=self.scratch, timeout=300)
        self.assertRegex(replayed.stderr, "deadlock|livelock|crashed")

    def test_an_mcs_head_that_does_not_wait_for_its_successors_link(self):
        step = ("        for (backoff wait; !(next = own_.next.load(acquire));)\n"
                "            wait.pause();\n")
        self.assert_caught("mcs_lock.cc", step, "OwnLock.Mcs")

    def test_a_park_that_does_not_look_at_the_word_again(self):
        check = "    if (word.load(relaxed) != expected)\n        return;\n"
        self.assert_caught("parking_lot.cc", check, "OwnLock.FutexLock")
