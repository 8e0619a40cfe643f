"""Runs the programs in native_cases.cc and ucpp_cases.cc, which meson.build has built."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from harness import ScratchTest, run
from marks import line_marked

NATIVE = ["native", "native_optimised"]
UCPP = ["ucpp", "ucpp_optimised"]


def program(build):
    return Path(os.environ["CASES"], f"{build}_cases")


def place(build, mark):
    return line_marked(Path(__file__).with_name(build.split("_")[0] + "_cases.cc"), mark)


class CaseTest(ScratchTest):
    def setUp(self):
        if not os.environ["HAS_LIBDW"]:
            raise unittest.SkipTest("Baton was built without libdw")
        super().setUp()

    def case(self, build, name, **settings):
        return run(program(build), name, env=settings, cwd=self.scratch, timeout=120)

    def start(self, name, **settings):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [program("native"), name]
        return subprocess.Popen(command, env=os.environ | settings, text=True, **pipes)

    def assert_silent(self, done):
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "before\n", ""))

    def assert_in_order(self, text, *parts):
        """A part is plain text, but `#` stands for a number or an address."""
        patterns = (re.escape(part).replace(r"\#", "[0-9a-fx]+") for part in parts)
        self.assertRegex(text, "(?s)" + ".*".join(patterns))
