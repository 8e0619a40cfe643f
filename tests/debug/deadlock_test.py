"""Deadlock reports and task dumps."""

import os
import signal
import subprocess
import time

from cases import NATIVE, UCPP, CaseTest, place, program
from harness import check, need, run


class Deadlock(CaseTest):
    def deadlock(self, build, name, **settings):
        done = self.case(build, name, **settings)
        self.assertEqual((done.returncode, done.stdout), (1, "before\n"), done.stderr)
        self.assertIn("baton: deadlock: nothing can ever run again\n", done.stderr)
        return done.stderr

    def test_semaphore_that_is_opened_once_for_two(self):
        for build in NATIVE + UCPP:
            for workers in 1, 2, 8:
                with self.subTest(build=build, workers=workers):
                    text = self.deadlock(build, "door", BATON_WORKERS=workers)
                    self.assert_in_order(text, 'waits for semaphore "door"', place(build, "door"))
                    self.assertEqual(text.count("waits for semaphore"), 1)
                    self.assert_silent(self.case(build, "door_twin", BATON_WORKERS=workers))

    def test_cycle_comes_first_with_its_holders_and_lines(self):
        for build in NATIVE:
            self.assert_in_order(
                self.deadlock(build, "embrace"),
                "a cycle",
                'task # "Bob" waits for mutex "left" (#), held by task # "Ann"',
                place(build, "bob"),
                "the others:",
                '"main" waits for the end of task # "Bob"',
            )
            self.assert_in_order(
                self.deadlock(build, "embrace").partition("the others")[0],
                '"Ann" waits for mutex "right" (#), held by task # "Bob"',
                place(build, "ann"),
            )

    def test_lock_order_tells_the_holder_of_a_lock_that_does_not_know_it(self):
        self.assertNotIn("a cycle", self.deadlock("native", "embrace_mcs"))
        self.assertIn("a cycle", self.deadlock("native", "embrace_mcs", BATON_LOCK_ORDER="warn"))

    def test_holder_that_has_ended(self):
        report = self.deadlock("native", "abandoned")
        self.assertIn("held by a task or thread that has ended", report)

    def test_crowd_fits_on_a_screen(self):
        has_guard_markers = tuple(map(int, os.uname().release.split(".")[:2])) >= (6, 13)
        count = 100_000 if has_guard_markers else 10_000
        text = self.deadlock("native_optimised", "crowd", CROWD=count)
        self.assert_in_order(text, f'{count} tasks (# "fan"', 'each waits for semaphore "door"')
        self.assertLess(text.count("\n"), 24)

    def test_plain_thread_is_listed(self):
        text = self.deadlock("native", "plain_thread")
        self.assert_in_order(text, "plain thread # waits for semaphore", place("native", "door"))

    def test_found_once_the_last_outside_thread_has_ended(self):
        self.deadlock("native", "stranger_leaves")

    def test_waiting_for_time_a_call_or_a_thread_is_no_deadlock(self):
        for name in "timer", "blocking_call", "stranger_helps", "named_like_io_thread":
            with self.subTest(name):
                self.assert_silent(self.case("native", name))

    def test_forked_child_counts_only_its_own_threads(self):
        self.assert_silent(self.case("native", "forked_stranger_helps"))
        self.assertEqual(self.deadlock("native", "forked_door").count("waits for semaphore"), 1)

    def test_destructor_of_a_detached_tasks_result(self):
        self.assertIn(place("native", "door"), self.deadlock("native", "result_blocks"))

    def test_waiting_for_input_is_no_deadlock(self):
        for engine in "auto", "epoll":
            with self.start("input", BATON_IO=engine) as child:
                # A report would come within 20 ms.
                time.sleep(0.2)
                self.assertEqual(child.communicate("x"), ("before\n", ""))
                self.assertEqual(child.returncode, 0)

    def test_ucpp_waits_are_put_in_its_own_terms(self):
        for build in UCPP:
            self.assert_in_order(
                self.deadlock(build, "unaccepted"),
                '"program main" waits to call Server::other of #, held by task # "Server"',
                '"Server" waits to _Accept Server::open or Server::close',
                place(build, "accept"),
            )
            self.assert_in_order(
                self.deadlock(build, "condition"), 'condition # in "savings"', place(build, "await")
            )
            self.assertIn("waits for future", self.deadlock(build, "future"))
            self.assertIn('waits for uLock "gate"', self.deadlock(build, "gate"))
            self.assert_silent(self.case(build, "gate_twin"))
        self.assert_in_order(
            self.deadlock("ucpp_optimised", "monitors"),
            "a cycle",
            '"Ann" waits to call Account::deposit of # in "chequing", held by task # "Bob"',
            place("ucpp", "pay"),
            '"program main" waits for the end of task # "Bob"',
        )

    def test_without_symbols_it_gives_addresses(self):
        need("strip")
        check("strip", "-o", self.scratch / "bare", program("native"))
        self.assert_in_order(run(self.scratch / "bare", "door").stderr, "semaphore #", "bare+#")

    def test_setting(self):
        self.assertEqual(self.case("native", "door", BATON_DEADLOCK="abort").returncode, -6)
        self.assertIn("exit, abort or off", self.case("ucpp", "door", BATON_DEADLOCK="no").stderr)
        with self.start("door", BATON_DEADLOCK="off") as child:
            self.assertRaises(subprocess.TimeoutExpired, child.wait, 0.2)
            child.kill()

    def test_dump_lists_a_busy_process_and_lets_it_go_on(self):
        with self.start("stand_by") as child:
            self.assertEqual(child.stdout.readline() + child.stdout.readline(), "before\nready\n")
            text = ""
            for _ in range(10):
                child.send_signal(signal.SIGQUIT)
                while (line := child.stderr.readline()) not in ("baton: task dump\n", ""):
                    text += line
            child.stdin.close()
            text += child.stderr.read()
            self.assertEqual(child.wait(), 0)
        self.assertIn('"main" is running, or in a system call', text)
        self.assert_in_order(
            text,
            '"queuer" waits for mutex "left" (#), held by task # "main"',
            place("native", "queuer"),
        )
        self.assertIn(r'"odd\x0a\x22name" waits for semaphore "door"', text)
