"""Locks that are taken in both orders."""

import signal

from cases import NATIVE, CaseTest, place

HEADING = "baton: locks are taken in more than one order"


class LockOrder(CaseTest):
    def warning(self, build, name, **settings):
        done = self.case(build, name, **settings)
        self.assertEqual((done.returncode, done.stdout), (0, "before\n"))
        self.assertEqual(done.stderr.count(HEADING), 1, done.stderr)
        return done.stderr

    def test_each_kind_of_lock_is_reported_once_with_both_places(self):
        for build in NATIVE:
            for kind in "mutex recursive shared futex ticket ttas clh".split():
                with self.subTest(build=build, kind=kind):
                    self.assert_in_order(
                        self.warning(build, f"invert_{kind}", BATON_LOCK_ORDER="warn"),
                        'task "forth" took',
                        place(build, "forward"),
                        'task "back" took',
                        place(build, "backward"),
                    )

    def test_cycle_of_three(self):
        text = self.warning("native", "invert_three", BATON_LOCK_ORDER="warn")
        self.assertEqual(text.count(" took "), 3)
        self.assert_in_order(text, 'took mutex "left" (#) while it held mutex "right"')

    def test_operator_new_may_take_a_lock(self):
        self.warning("native", "locked_heap", BATON_LOCK_ORDER="warn")

    def test_tries_and_destroyed_locks_leave_no_order(self):
        self.assert_silent(self.case("native", "order_twin", BATON_LOCK_ORDER="warn"))

    def test_on_by_default_only_with_debug(self):
        text = self.warning("ucpp", "invert")
        self.assert_in_order(text, "monitor", place("ucpp", "pay"), place("ucpp", "refund"))
        self.assert_silent(self.case("ucpp", "invert", BATON_LOCK_ORDER="off"))
        self.assert_silent(self.case("ucpp_optimised", "invert"))
        self.assert_silent(self.case("native", "invert_mutex"))

    def test_tasks_may_call_each_other(self):
        self.assert_silent(self.case("ucpp", "invert_twin"))

    def test_setting(self):
        done = self.case("native", "invert_mutex", BATON_LOCK_ORDER="abort")
        self.assertEqual((done.returncode, done.stderr.count(HEADING)), (-signal.SIGABRT, 1))
        done = self.case("native", "invert_mutex", BATON_LOCK_ORDER="yes")
        self.assertEqual(done.returncode, 1)
        self.assertIn("off, warn or abort", done.stderr)
