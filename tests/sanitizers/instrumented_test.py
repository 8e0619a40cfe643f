"""A few μC++ programs, against libraries that are themselves built with a sanitizer."""

import os
import shutil
from pathlib import Path

from compiling import CompilingTest
from harness import ROOT

PROGRAMS = ROOT / "tests/ucpp/programs"


class Instrumented(CompilingTest):
    def setUp(self):
        super().setUp()
        plain = os.environ.get("BATON_PLAIN_CXX")
        if not plain:
            self.skipTest("`tools/dev test --sanitize` provides the compiler for this")
        # The file beside a baton++ says which libraries it links.
        shutil.copy(os.environ["BATON_PATHS"], self.scratch)
        os.environ["BATON_CXX"] = shutil.copy(plain, self.scratch)

    def check(self, program, expected, *arguments):
        done = self.execute(program, *arguments)
        found = (done.returncode, done.stdout, done.stderr)
        self.assertEqual(found, (0, expected, ""), done.stderr)

    def check_rules(self, name):
        self.check(self.build(PROGRAMS / f"{name}.cc"), (PROGRAMS / f"{name}.out").read_text())

    def test_every_construct(self):
        program = self.build(Path(__file__).with_name("ucpp.cc"))
        self.check(program, "done\n", "correct")
        self.check(program, "done\n", "exit")

    def test_exception_rules(self):
        self.check_rules("exception_rules")

    def test_future_rules(self):
        self.check_rules("future_rules")

    def test_monitor_rules(self):
        self.check_rules("monitor_rules")
