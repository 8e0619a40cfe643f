"""What `baton explore` holds fixed, what it finds, and what it admits."""

import re
import signal
from pathlib import Path

from cases import BUILT, CASES
from exploring import ExploreTest, marked
from harness import need


class Finding(ExploreTest):
    def test_a_failure_is_shrunk_told_and_replayed_alike_every_time(self):
        report = self.assert_fails("SIGABRT", CASES, "lost_update")
        self.assertEqual(self.forced(report), 1)
        stopped = r"\* task \d+ +is stopped (after mutex::unlock|at mutex::lock) +cases.cc:\d+"
        self.assertRegex(report, stopped)
        replays = [self.baton(*self.replay_words(report)) for _ in range(10)]
        self.assertEqual({(each.returncode, each.stderr) for each in replays},
                         {(-signal.SIGABRT, replays[0].stderr)})
        self.assertIn(marked("asserts"), replays[0].stderr)

    def test_a_seed_gives_one_search_however_many_jobs_share_it(self):
        found = [self.assert_fails("SIGABRT", CASES, "lost_update", options=["--seed=7", jobs])
                 for jobs in ("--jobs=1", "--jobs=3")]
        self.assertEqual(self.replay_words(found[0]), self.replay_words(found[1]))

    def test_the_main_thread_takes_turns_with_the_tasks(self):
        self.assertIn("Replay it", self.assert_fails("SIGABRT", CASES, "lost_update", "plain"))
        self.assertNotIn("repeat", self.assert_passes(CASES, "orders", "plain"))

    def test_a_replay_stops_at_the_failure_under_gdb_each_time_that_it_is_run(self):
        need("gdb")
        words = self.replay_words(self.assert_fails("SIGABRT", CASES, "input", input="word\n"))
        stop = ["-ex", "run", "-ex", "shell sleep 0.1", "-ex", "continue", "-ex", "backtrace"]
        done = self.baton(*words[:4], "gdb", "-nx", "-batch", "-ex", "break " + marked("lets_go"),
                          "-ex", "enable once 1", *stop, "-ex", "run", "--args", *words[4:])
        self.assertEqual(done.stdout.count("read word"), 2, done.stdout)
        self.assertEqual(done.stdout.count("received signal SIGABRT"), 2)
        self.assertIn(marked("asserts"), done.stdout)

    def test_output_may_differ_unless_asked(self):
        self.assert_passes(CASES, "prints")
        report = self.assert_fails("output differs", CASES, "prints", options=["--same-output"])
        self.assertRegex(report, r"Line 2 of the output is usually\n  \| (left|right)\nbut here")

    def test_ids_dates_randomness_and_addresses_are_held_fixed(self):
        self.assert_passes(CASES, "surroundings", runs=20, options=["--same-output"])

    def test_hours_take_no_time(self):
        self.assertNotIn("repeat", self.assert_passes(CASES, "hours", runs=30))

    def test_only_a_short_timeout_overtakes_a_ready_task(self):
        self.assert_fails("SIGABRT", CASES, "short_timeout")
        self.assert_passes(CASES, "long_timeout")
        self.assert_fails("SIGABRT", CASES, "long_timeout", options=["--delay=20000"])

    def test_polling_in_vain_is_a_livelock_but_long_work_is_not(self):
        self.assertIn(marked("polls"), self.assert_fails("livelock", CASES, "polls"))
        self.assert_passes(CASES, "works", runs=10, options=["--steps=1000"])

    def test_a_generous_timeout_outlasts_work(self):
        self.assert_passes(CASES, "watchdog", runs=10)

    def test_the_librarys_timed_waits_last_as_long_as_they_should(self):
        self.assert_passes(CASES, "real_waits", runs=4)

    def test_one_worker_with_no_time_slice_keeps_its_order(self):
        self.assert_passes(CASES, "cooperates", "plain", runs=40)

    def test_promised_orders_and_pinning_hold_in_every_schedule(self):
        self.assertNotIn("repeat", self.assert_passes(CASES, "orders"))

    def test_no_task_is_stopped_inside_a_lock_of_the_c_library(self):
        self.assertNotIn("repeat", self.assert_passes(CASES, "library_locks"))

    def test_an_unchanged_ucpp_program(self):
        program = BUILT / "ucpp_cases"
        self.assertNotIn("repeat", self.assert_passes(program, options=["--same-output"]))
        report = self.assert_fails("SIGABRT", program, "barging")
        self.assertRegex(report, r'task \d+ "Teller" +runs into the failure')
        replay = self.baton(*self.replay_words(report))
        self.assertIn(marked("takes", "ucpp_cases.cc"), replay.stderr)


class Admitting(ExploreTest):
    def test_no_replay_is_claimed_with_an_outside_thread(self):
        report = self.assert_fails("SIGABRT", CASES, "thread")
        self.assertIn("does not repeat", report)
        self.assertIn("a thread that Baton did not start", report)
        self.assertNotIn("Replay it", report)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_correct_programs_that_wait_outside_baton_pass_with_a_warning(self):
        self.assertIn("waited for I/O", self.assert_passes(CASES, "pipe", runs=16))
        self.assertIn("baton++ -explore", self.assert_passes(CASES, "spins", runs=4))

    def test_a_hang_outside_baton_is_a_failure(self):
        done = self.baton("explore", "--time=1", "--", CASES, "stuck")
        self.assertEqual(done.returncode, 1)
        self.assertIn("hangs outside Baton", done.stderr)

    def test_a_replay_of_another_program_says_so(self):
        words = self.replay_words(self.assert_fails("SIGABRT", CASES, "lost_update"))
        self.assertIn("not the whole saved run", self.baton(*words[:-1], "orders").stderr)

    def test_a_schedule_of_version_one_opens(self):
        saved = Path(__file__).with_name("version_1.schedule")
        done = self.baton("explore", "--replay", saved, "--", CASES, "input")
        self.assertEqual(done.stdout, "read μ%\n")

    def test_mistakes_are_named(self):
        text = Path(__file__).with_name("version_1.schedule").read_text()
        self.write("cut", text[:-6])
        self.write("newer", text.replace("schedule 1", "schedule 2"))
        self.write("damaged", re.sub("switch", "switch -", text))
        self.write("foreign", "notes\n")
        for words, status, message in [
            ([], 2, "name the program"),
            (["--", "./absent"], 127, "cannot run ./absent: No such file"),
            (["--", "true"], 125, "no process of that command uses Baton"),
            (["--time=nan", "--", "true"], 2, "--time: must be from"),
            (["--runs=-1", "--", "true"], 2, "--runs: must be from"),
            (["--replay=cut", "--seed=1", "--", "true"], 2, "excludes"),
            (["--replay=absent", "--", "true"], 125, "cannot read absent"),
            (["--replay=cut", "--", "true"], 125, "cut is cut short"),
            (["--replay=newer", "--", "true"], 125, "needs a newer Baton"),
            (["--replay=damaged", "--", "true"], 125, "damaged at line 7"),
            (["--replay=foreign", "--", "true"], 125, "is not a schedule"),
        ]:
            with self.subTest(words):
                done = self.baton("explore", *words)
                self.assertEqual(done.returncode, status)
                self.assertIn(message, done.stderr)
