"""What `baton prof` finds in programs whose waits are known."""

import json

from cases import BUILT, CASES
from harness import run
from profiling import ProfileTest, by_name, marked, places

MILLISECOND = 1_000_000


class Findings(ProfileTest):
    def test_a_rare_slow_lock_ranks_above_a_busy_quick_one(self):
        self.assert_finds_planted_lock()

    def test_the_manuals_example_has_its_bottleneck_and_the_mend_keeps_its_answer(self):
        example = ["env", "BATON_WORKERS=2", BUILT.parents[1] / "docs/examples/factor_service"]
        worst = self.profile(*example)["locks"][0]
        self.assertEqual(worst["name"], "cache")
        answer = self.done.stdout
        self.profile(*example, "mended")
        self.assertEqual(self.done.stdout, answer)

    def test_every_lock_shows_its_waiter_and_its_holder(self):
        locks = by_name(self.profile(CASES, "locks")["locks"])
        spinning = {"ticket_lock", "tas_lock", "adaptive_lock", "peterson_lock", "bakery_lock"}
        parking = {"mutex", "recursive_mutex", "shared_mutex", "queue_lock", "futex_lock",
                   "mcs_lock", "clh_lock", "numa_mcs_lock", "numa_clh_lock", "semaphore"}
        self.assertEqual(set(locks), spinning | parking | {"guarded", "once_flag"})
        for name, lock in locks.items():
            with self.subTest(name):
                self.assertEqual((lock["count"], lock["cross_node_hand_overs"]), (1, 0))
                self.assertGreater(lock["holders"][0]["total_ns"], 0)
                self.assertEqual(lock["longest_ns"], lock["total_ns"])
                self.assertEqual(lock["spin_ns"] + lock["parked_ns"], lock["total_ns"])
                self.assertGreater(lock["spin_ns" if name in spinning else "parked_ns"], 0)
                if name in spinning | parking:
                    self.assertIn(marked("waits"), places(lock["waiters"])[:2])
                    self.assertIn(marked("holds"), places(lock["holders"])[:2])
                    self.assertEqual(lock["tasks"][0]["name"], "waiter")

    def test_events_are_listed_apart(self):
        report = self.profile(CASES, "events")
        events = by_name(report["events"])
        self.assertEqual(report["locks"], [])
        self.assertLessEqual({"barrier", "sense_barrier", "latch", "semaphore", "channel",
                              "predicate", "condition_variable"}, set(events))
        joins = [each for each in report["events"] if each["kind"] == "join"]
        self.assertIn(marked("joins"), [places(each["waiters"])[0] for each in joins])

    def test_a_lock_has_its_name_else_its_symbol_else_its_place(self):
        locks = {name.split(" in ")[0] + name[-3:] * ("#" in name): (lock["objects"], lock["count"])
                 for name, lock in by_name(self.profile(CASES, "origins")["locks"]).items()}
        alone = ["global_lock", marked("local"), marked("pair") + " #1", marked("pair") + " #2",
                 marked("reused")]
        odd = '<b>"odd";\n\x1b[2J\\xff'
        self.assertEqual(locks, dict.fromkeys([*alone, odd], (1, 1)) | {marked("member"): (40, 40)})
        self.assertNotIn("\x1b", self.done.stderr)

    def test_a_busy_object_is_sampled_but_its_long_wait_is_not_missed(self):
        report = self.profile(CASES, "busy")
        ping = by_name(report["events"])["ping"]
        self.assertTrue(ping["estimated"])
        self.assertLess(ping["samples"], 100_000)
        self.assertAlmostEqual(ping["count"], 1_000_000, delta=700_000)
        self.assertGreater(ping["longest_ns"], 40 * MILLISECOND)
        self.assertEqual(report["events_dropped"], 0)

    def test_time_without_a_worker_is_counted_by_task(self):
        ready = by_name(self.profile(CASES, "work")["ready"])
        self.assertGreater(ready["heavy"]["total_ns"] + ready["light"]["total_ns"],
                           45 * MILLISECOND)

    def test_a_run_ends_at_a_yield_that_has_no_worker_to_give(self):
        self.profile(CASES, "yields")
        trace = json.loads(self.baton("report", "--timeline").stdout)["traceEvents"]
        names = {each["tid"]: each["args"]["name"]
                 for each in trace if each["name"] == "thread_name"}
        self.assertIn("blocker", [names[each["tid"]] for each in trace
                                  if each["name"].lower() == "running" and each["dur"] > 29_000])

    def test_a_library_that_was_unloaded_keeps_its_lines(self):
        (lock,) = self.profile(CASES, "plug_in", BUILT / "libprofiled_plug_in.so")["locks"]
        self.assertEqual(lock["name"], "plug_in_lock")
        self.assertEqual(places(lock["holders"])[0], marked("plug_in", "plug_in.cc"))

    def test_a_hand_over_between_nodes_is_counted(self):
        self.assertEqual(self.profile(CASES, "nodes")["locks"][0]["cross_node_hand_overs"], 1)

    def test_children_and_scripts_are_followed(self):
        report = self.profile("sh", "-c", '"$0" forks && "$0" simple', CASES)
        self.assert_has_global_lock(report)
        self.assertEqual((report["processes"], report["locks"][0]["count"]), (3, 3))

    def test_monitors_and_tasks_of_an_unchanged_ucpp_program(self):
        def line(mark):
            return marked(mark, "ucpp_cases.cc")

        locks = by_name(self.profile(BUILT / "ucpp_cases")["locks"])
        bank = locks[line("bank") + " in Bank::Bank"]
        self.assertEqual(bank["kind"], "monitor")
        self.assertIn(line("calls"), places(bank["waiters"]))
        self.assertEqual(places(bank["holders"])[0], line("audit"))
        self.assertEqual(bank["tasks"][0]["name"], "Client")
        server = locks[line("server") + " in Server::Server"]
        self.assertEqual(places(server["holders"])[0], line("accepts"))
        kinds = {"owner": "uOwnerLock", "signalling": "uOwnerLock", "plain": "uLock",
                 "turn": "semaphore"}
        for name, kind in kinds.items():
            self.assertEqual(locks[name]["kind"], kind)
            self.assertEqual(locks[name]["holders"][0]["stack"][0]["function"], "Client::main")

    def test_thread_sanitizer_has_nothing_to_say(self):
        source = self.write("named.cc", """#include <baton/task.h>
            #include <baton/this_task.h>
            int main() {
                for (int left = 20; left != 0; --left) {
                    auto a = baton::spawn({.name = "first"}, baton::this_task::yield);
                    auto b = baton::spawn({.name = "second"}, baton::this_task::yield);
                }
            }""")
        compiler = BUILT.parents[1] / "tools/compiler/baton++"
        if run(compiler, "-fsanitize=thread", source, cwd=self.scratch).returncode != 0:
            self.skipTest("the compiler has no ThreadSanitizer")
        self.assertIn("first", by_name(self.profile("./a.out")["ready"]))
