"""Programs that are built against the ordinary library, under each checking tool."""

import os
import shlex
import tempfile
import unittest
from pathlib import Path

from harness import check, need, run

HERE = Path(__file__).parent
FLAGS = shlex.split(os.environ.get("UCPP_FLAGS", ""))
# ThreadSanitizer otherwise sleeps for a second at exit, since the runtime's threads are alive.
SETTINGS = {"TSAN_OPTIONS": "atexit_sleep_ms=0", "ASAN_OPTIONS": "", "UBSAN_OPTIONS": ""}


class UnderTool(unittest.TestCase):
    flags: list[str] = []
    wrapper: list[str] = []
    programs: dict[str, Path]

    @classmethod
    def setUpClass(cls):
        need(*cls.wrapper[:1], *FLAGS[1:2])
        folder = tempfile.TemporaryDirectory(prefix="baton-")
        cls.addClassCleanup(folder.cleanup)
        cls.programs = {name: Path(folder.name) / name for name in ("native", "ucpp")}
        for name, program in cls.programs.items():
            cls.build("-c", HERE / f"{name}.cc", *cls.flags, "-o", program.with_suffix(".o"))
            cls.build(program.with_suffix(".o"), *cls.flags, "-o", program)

    @staticmethod
    def build(*arguments):
        # Without NDEBUG, Baton itself warns of the task that the native program leaves behind.
        check(os.environ["BATON_CXX"], *FLAGS, "-multi", "-g1", "-DNDEBUG", *arguments)

    def execute(self, program, case):
        return run(*self.wrapper, self.programs[program], case, env=SETTINGS, timeout=120)

    def assert_silent(self, program, case):
        done = self.execute(program, case)
        found = (done.returncode, done.stdout, done.stderr)
        self.assertEqual(found, (0, "done\n", ""), done.stderr)

    def assert_all_silent(self):
        self.assert_silent("native", "correct")
        self.assert_silent("ucpp", "correct")
        self.assert_silent("ucpp", "exit")

    def assert_reported(self, case, *parts, programs=("native", "ucpp")):
        for program in programs:
            done = self.execute(program, case)
            self.assertNotEqual(done.returncode, 0, program)
            for part in (*parts, "planted.h:"):
                self.assertIn(part, done.stderr, program)


class Address(UnderTool):
    flags = ["-fsanitize=address,undefined"]

    def test_correct_programs_are_silent(self):
        self.assert_all_silent()

    def test_overflow_is_placed_in_its_frame(self):
        self.assert_reported("overflow", "stack-buffer-overflow", "'row'")

    def test_use_after_free_is_reported(self):
        self.assert_reported("use_after_free", "heap-use-after-free")

    def test_ended_tasks_stack_hides_no_leak(self):
        self.assert_reported("leak", "77 byte(s) leaked in 1 allocation(s)")

    def test_task_that_is_preempted_in_the_leak_checker_stalls_no_other(self):
        self.assert_silent("native", "preempted_in_leak_checker")


class Thread(UnderTool):
    flags = ["-fsanitize=thread"]

    def assert_race(self, case, **options):
        self.assert_reported(case, "data race", "shared_count", "'Early'", "'Late'", **options)

    def test_correct_programs_are_silent(self):
        self.assert_all_silent()

    def test_tasks_that_run_in_turn_on_one_worker_race(self):
        self.assert_race("race")

    def test_yield_orders_nothing(self):
        self.assert_race("race_across_yield")

    def test_timers_order_nothing(self):
        self.assert_race("race_across_sleep", programs=["native"])

    def test_separate_locks_order_nothing(self):
        self.assert_race("race_across_other_locks", programs=["native"])

    def test_reuse_of_a_record_and_a_stack_orders_nothing(self):
        self.assert_race("race_through_reuse", programs=["native"])


class Memcheck(UnderTool):
    # Valgrind 3.19 cannot read Clang's DWARF 5.
    flags = ["-gdwarf-4"]
    wrapper = ["valgrind", "-q", "--leak-check=full", "--error-exitcode=1", "--fair-sched=try",
               "--read-inline-info=no"]

    def test_correct_programs_are_silent(self):
        self.assert_all_silent()

    def test_use_after_free_is_reported(self):
        self.assert_reported("use_after_free", "Invalid read of size 4", programs=["native"])

    def test_nodebug_is_silent_too(self):
        program = self.programs["nodebug"] = self.programs["ucpp"].with_name("nodebug")
        self.build("-nodebug", self.programs["ucpp"].with_suffix(".o"), "-o", program)
        self.assert_silent("nodebug", "exit")

    def test_leak_is_reported(self):
        self.assert_reported("leak", "77 bytes in 1 blocks are definitely lost", programs=["ucpp"])
