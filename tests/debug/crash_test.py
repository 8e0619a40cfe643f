"""Misuse and crashes name the task, the object and the user's line."""

import signal

from cases import CaseTest, place

ABORT = -signal.SIGABRT
SEGV = -signal.SIGSEGV

CASES = [
    ("native", "foreign_unlock", ABORT, ['task "thief" unlocked', '"main"', 'object is "left"']),
    ("native", "relock", ABORT, ['task "main" locked a mutex that it holds', 'object is "left"']),
    ("native", "wait_unlocked", ABORT, ['task "main" waited', "without holding", "object is #"]),
    ("native", "destroy_held", ABORT, ['task "main" destroyed a mutex that is locked', "object"]),
    ("native", "resume_done", ABORT, ['task "main" called resume()', "done", "made at"]),
    ("native", "segv", SEGV, ['task "wild" crashed with SIGSEGV, at address 0']),
    ("native_optimised", "segv", SEGV, ['task "wild" crashed with SIGSEGV']),
    ("native", "assert", ABORT, ["Assertion", 'task "sure" crashed with SIGABRT']),
    ("ucpp", "foreign_release", ABORT, ['task "Clerk" released', 'object is "pen"']),
    ("ucpp", "destroy_held", 0, ['"program main" destroyed a uOwnerLock that it holds']),
    ("ucpp", "destroy_in_use", ABORT, ['destroyed a uCondition on which task "Clerk"']),
    ("ucpp", "undeleted", ABORT, ['without deleting task "Server", made']),
    ("ucpp_optimised", "segv", SEGV, ['task "Clerk" crashed with SIGSEGV']),
]


class Reports(CaseTest):
    def test_each_mistake(self):
        for build, name, status, parts in CASES:
            with self.subTest(build=build, name=name):
                done = self.case(build, name)
                self.assert_in_order(done.stderr, *parts, place(build, name) + " in ")
                self.assertEqual(done.returncode, status)

    def test_detached_task_that_outlives_main(self):
        done = self.case("native", "detached", BATON_WORKERS=1)
        self.assertEqual(done.returncode, 0)
        self.assert_in_order(done.stderr, "ending before", '"straggler"', place("native", "door"))
        self.assert_silent(self.case("native", "detached_twin"))
        self.assert_silent(self.case("native_optimised", "detached"))

    def test_main_cannot_return_success_while_a_crash_is_reported(self):
        with self.start("return_during_abort") as child:
            self.assertIn('"doomed" crashed', child.stderr.readline())
            child.communicate()
            self.assertEqual(child.returncode, ABORT)

    def test_damaged_stack_keeps_the_first_signal(self):
        self.assertEqual(self.case("native", "damaged_stack").returncode, ABORT)
