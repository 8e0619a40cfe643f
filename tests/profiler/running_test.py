"""How `baton prof` treats the program, its files and its user's mistakes."""

import json
import os
import platform
import shutil
import signal
import time

from cases import BATON, CASES
from harness import need, run
from profiling import ProfileTest


class Running(ProfileTest):
    def test_input_output_and_status_pass_through(self):
        done = self.baton("prof", "--", CASES, "copies", input="μ\n")
        self.assertEqual((done.returncode, done.stdout), (7, "ready\nμ\n"))
        self.assertRegex(done.stderr, "(?s)^own error\n.*global_lock")
        self.assertEqual(self.report()["ending"], "exited with status 7")

    def test_arguments_arrive_as_they_are(self):
        words = ["[a,b]", "--json", "", "a b", "--", "$HOME", "report"]
        done = self.baton("prof", "--", "printf", "<%s>", *words)
        self.assertEqual(done.stdout, "".join(f"<{word}>" for word in words))
        self.assertIn("no process of that command uses Baton", done.stderr)
        self.assertEqual(os.listdir(self.scratch), [])

    def test_a_recording_survives_the_programs_death(self):
        for number in signal.SIGKILL, signal.SIGSEGV:
            done = self.baton("prof", "--", CASES, "dies", str(int(number)))
            self.assertEqual(done.returncode, -number)
            self.assert_has_global_lock(self.report())
            self.assertIn(number.name, self.report()["ending"])

    def test_an_interrupt_ends_the_program_and_gives_the_report(self):
        for send, number in (os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM):
            tool = self.start_waiting()
            send(tool.pid, number)
            self.assertEqual(tool.wait(), -number)
            self.assertIn("global_lock", tool.stderr.read())
            self.assert_has_global_lock(self.report())

    def test_a_signal_to_the_group_arrives_once(self):
        tool = self.start_waiting(case="signals")
        os.killpg(tool.pid, signal.SIGHUP)
        os.kill(tool.pid, signal.SIGTERM)
        self.assertEqual(tool.stdout.readline(), "1\n")

    def test_a_holder_does_not_wait_for_the_loaders_lock(self):
        if tuple(map(int, platform.libc_ver()[1].split(".")[:2])) < (2, 35):
            self.skipTest("this glibc's unwinder takes that lock")
        self.profile(CASES, "loader")

    def test_a_report_is_added_to_a_redirected_stream(self):
        self.profile(CASES, "simple")
        log = self.write("log", "earlier\n")
        run("sh", "-c", '"$0" report --folded /dev/stdout >>log', BATON, cwd=self.scratch)
        self.assertRegex(log.read_text(), "(?s)^earlier\n.*global_lock")

    def test_a_recording_survives_the_tools_own_death(self):
        tool = self.start_waiting()
        while not (self.scratch / "baton.prof").exists():
            self.assertIsNone(tool.poll())
            time.sleep(0.05)
        os.killpg(tool.pid, signal.SIGKILL)
        self.assert_has_global_lock(self.report())
        self.assertEqual(self.report()["ending"], "was still running")

    def test_a_recording_outlives_its_program_and_is_kept_for_a_diff(self):
        program = shutil.copy(CASES, self.scratch / "a b")
        libraries = {"LD_LIBRARY_PATH": CASES.parents[2] / "runtime"}
        for case in "simple", "forks":
            self.assertEqual(self.baton("prof", "--", program, case, env=libraries).returncode, 0)
        os.remove(program)
        self.assert_has_global_lock(self.report("baton.prof.old"))
        self.assertIn("global_lock", self.baton("report", "--diff").stdout)
        for words in (["--diff", "baton.prof.old", "--json", "baton.prof"],
                      ["--json", "baton.prof.old", "--diff", "baton.prof"]):
            self.assertEqual(json.loads(self.baton("report", *words).stdout), self.report("--diff"))

    def test_every_form_is_written_at_once(self):
        forms = ["json", "html", "folded", "timeline"]
        self.profile(CASES, "simple", options=[f"--{form}=out.{form}" for form in forms])
        files = [(self.scratch / f"out.{form}").read_text() for form in forms]
        for text in self.done.stderr, *files:
            self.assertIn("global_lock", text)
        slices = json.loads((self.scratch / "out.timeline").read_text())["traceEvents"]
        self.assertIn("running", [each["name"].lower() for each in slices])

    def test_it_needs_no_root(self):
        if os.geteuid() != 0:
            return self.assert_has_global_lock(self.profile(CASES, "simple"))
        need("setpriv")
        done = self.as_nobody("prof", "--", "./cases", "simple")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assert_has_global_lock(self.report())

    def test_mistakes_are_named_and_cost_no_file(self):
        self.profile(CASES, "simple")
        recording = (self.scratch / "baton.prof").read_text()
        self.write("cut.prof", recording[:len(recording) // 2])
        self.write("notes.txt", "my notes\n")
        program = ["--", CASES, "simple"]
        for words, status, message in [
            (["prof"], 2, "name the program"),
            (["prof", "--", "./absent"], 127, "cannot run ./absent: No such file"),
            (["prof", "--", "./notes.txt"], 126, "Permission denied"),
            (["prof", "-o", "notes.txt", *program], 125,
             "notes.txt exists, and is not a recording"),
            (["prof", "-o", "no/such", *program], 125, "cannot write no/such"),
            (["prof", "--html", "no/such", *program], 125, "cannot write no/such"),
            (["prof", "--json", "baton.prof", *program], 125, "baton.prof is a recording"),
            (["prof", "--json", "x", "--html", "./x", *program], 125, "named for two things"),
            (["report", "absent"], 1, "cannot read absent: No such file"),
            (["report", "cut.prof"], 1, "cut.prof is cut short"),
            (["report", "notes.txt"], 1, "notes.txt is not a"),
            (["report", "."], 1, "Is a directory"),
            (["report", "baton.prof", "cut.prof"], 1, "two with --diff"),
            (["report", "--json", "--html"], 1, "only one form"),
            (["report", "--top", "-1"], 2, "--top"),
        ]:
            with self.subTest(words):
                done = self.baton(*words)
                self.assertEqual((done.returncode, done.stdout), (status, ""))
                self.assertIn(message, done.stderr)
        self.assertEqual((self.scratch / "baton.prof").read_text(), recording)
        self.assertEqual(sorted(os.listdir(self.scratch)), ["baton.prof", "cut.prof", "notes.txt"])

    def test_a_stale_setting_harms_nothing(self):
        other = self.write("other", "text")
        done = run(CASES, "simple", env={"BATON_PROFILE": f"1:{other}"})
        self.assertEqual((done.returncode, other.read_text()), (0, "text"))
        self.assertIn("this process is not profiled", done.stderr)
