"""A μC++ program that breaks a rule at run time is told which, and keeps what it has printed."""

import signal
from pathlib import Path

from compiling import CompilingTest

ABORTS = {
    "resume_ended": 'task "program main" resumed coroutine "Parser", whose main has ended',
    "suspend_unresumed": 'suspended "Parser", which was never resumed',
    "share_coroutine": 'task "Clerk" resumed "Parser", which another task is running',
    "suspend_in_monitor": "left mutex objects in another order",
    "accept_outside": "executed an _Accept without being inside",
    "signal_outside": "called signal() on a uCondition from outside its mutex object",
    "empty_front": "front() of a uCondition that has no waiter",
    "delete_from_inside": "destroyed a mutex object from inside it",
    "release_unheld": 'task "Clerk" released a uOwnerLock that it does not hold',
    "wait_unheld": "waited with a uOwnerLock that it does not hold",
    "spin_twice": "acquired a uSpinLock that it holds",
    "negative_semaphore": "the count -1",
    "reset_barrier": "reset a uBarrier at which tasks are waiting",
    "bare_resume": "a bare _Resume outside a handler",
    "unhandled": "an unhandled resumed exception of type Lost: in the woods",
    "unhandled_in_task": 'from "Clerk", which had an unhandled thrown exception of type Lost',
    "undeleted": 'without deleting task "Clerk"',
}

ENDINGS = {name: (-signal.SIGABRT, text) for name, text in ABORTS.items()} | {
    "slow_exit": (4, ""),
    "cancel_main": (0, "polled"),
    "own_terminate": (7, "own handler"),
    "task_overflow": (-signal.SIGSEGV, 'task "Clerk" overflowed its 250000 byte stack'),
    "coroutine_overflow": (-signal.SIGSEGV, 'coroutine "Parser" overflowed'),
    "main_overflow": (-signal.SIGSEGV, "uMainStackSize()"),
}


class Misuse(CompilingTest):
    def test_each_mistake_is_named(self):
        program = self.build(Path(__file__).with_name("misuse.cc"))
        for name, (status, text) in ENDINGS.items():
            with self.subTest(name):
                done = self.execute(program, name)
                self.assertIn(text, done.stderr)
                self.assertEqual((done.returncode, done.stdout), (status, "before\n"))
        with self.subTest("exit with live tasks keeps its status"):
            done = self.execute(program, "exit")
            self.assertEqual(
                (done.returncode, done.stdout, done.stderr), (3, "before\nserver closed\n", "")
            )
