"""The gdb commands, in gdb."""

import re
import unittest

from cases import NATIVE, UCPP, CaseTest, place, program
from harness import ROOT, need, run


class Gdb(CaseTest):
    def gdb(self, *commands, arguments):
        need("gdb")
        options = ["-q", "-nx", "-batch", "-iex", "set debuginfod enabled off"]
        options += ["-x", ROOT / "tools/gdb/baton.py"]
        options += [word for command in commands for word in ("-ex", command)]
        done = run("gdb", *options, *arguments, cwd=self.scratch, timeout=120)
        text = done.stdout + done.stderr
        if re.search("ptrace: Operation not permitted|Could not trace", text):
            raise unittest.SkipTest("this machine does not allow ptrace")
        self.assertNotIn("Python Exception", text)
        return text

    def test_tasks_and_their_stacks_in_a_process_and_in_its_core(self):
        for build in NATIVE + UCPP:
            with self.subTest(build):
                # A deadlock stops the program in the debugger.
                live = self.gdb(
                    "run", "baton tasks", "gcore core", arguments=["--args", program(build), "door"]
                )
                row = rf"(\d+) +\w+ +waits for semaphore +in .*{place(build, 'door')}"
                self.assertRegex(live, row)
                number = re.search(row, live)[1]
                commands = ["baton tasks", f"baton bt {number}", "baton bt 999", "bt"]
                text = self.gdb(*commands, arguments=[program(build), "core"])
                self.assertRegex(text, row)
                self.assertRegex(text, rf"#\d+ +.* at .*{place(build, 'door')}\n#")
                self.assertIn('There is no task "999"', text)
                # The selected thread's own stack is as it was.
                self.assertIn("check_for_deadlock", text)

    def test_time_slices_do_not_disturb_stepping(self):
        first, loop, last = (place("native", f"step{number}") for number in (1, 2, 3))
        commands = ["set environment BATON_WORKERS 1", "set environment BATON_TIME_SLICE 1ms"]
        commands += [f"break {first}", "run", "next", "info line", f"advance {last}", "info line"]
        commands += ["baton tasks", "continue"]
        text = self.gdb(*commands, arguments=["--args", program("native"), "step"])
        lines = [f"Line {each.split(':')[1]} of" for each in (loop, last)]
        self.assert_in_order(text, *lines, "spinner", "preempted", "exited normally")
        self.assertNotIn("SIGURG", text)

    def test_program_that_is_not_running(self):
        self.assertIn("not running", self.gdb("baton tasks", arguments=[program("native")]))
