"""Each program in docs/examples/exploring fails and replays, and its mended twin passes."""

from cases import BUILT
from exploring import ExploreTest


class Gallery(ExploreTest):
    def check(self, name, what, message, most_forced):
        report = self.assert_fails(what, BUILT / name, runs=1000)
        self.assertIn(message, report)
        self.assertRegex(report, rf"(?s)The schedule.* ({name}\.cc|two_parties\.h):\d+")
        self.assertLessEqual(self.forced(report), most_forced, report)
        replayed = self.baton(*self.replay_words(report))
        self.assertNotEqual(replayed.returncode, 0)
        self.assertIn(message, replayed.stderr)
        self.assertNotIn("saved run", replayed.stderr)
        self.assertNotIn("repeat", self.assert_passes(BUILT / name, "mended", runs=250))

    def test_test_then_set(self):
        self.check("test_then_set", "SIGABRT", "inside == 1", 3)

    def test_raise_then_wait(self):
        self.check("raise_then_wait", "livelock", "raise_then_wait.cc:", 2)

    def test_strict_alternation(self):
        self.check("strict_alternation", "livelock", 'task "first" is still busy', 0)

    def test_lost_wake_up(self):
        self.check("lost_wake_up", "deadlock", "is parked", 4)

    def test_if_for_while(self):
        self.check("if_for_while", "SIGABRT", "items > 0", 3)

    def test_philosophers(self):
        self.check("philosophers", "deadlock", 'in "forks"', 8)
