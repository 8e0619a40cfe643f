"""Builds and runs μC++ programs with the baton++ that meson.build names in the environment."""

import os
import shlex
from pathlib import Path

from harness import ScratchTest, run

FLAGS = shlex.split(os.environ.get("UCPP_FLAGS", ""))
EMULATOR = shlex.split(os.environ.get("EMULATOR", ""))
# A program that takes this long hangs.
PATIENCE = 120


class CompilingTest(ScratchTest):
    def compile(self, *arguments):
        return run(os.environ["BATON_CXX"], *FLAGS, *arguments, cwd=self.scratch)

    def build(self, source, *flags):
        """Builds a file, or the text of one. It must give no warning."""
        path = source if isinstance(source, Path) else self.write("program.cc", source)
        program = self.scratch / path.stem
        done = self.compile("-Wall", "-Wextra", *flags, path, "-o", program)
        self.assertEqual((done.returncode, done.stderr), (0, ""), done.stderr)
        return program

    def execute(self, program, *arguments, **options):
        return run(*EMULATOR, program, *arguments, cwd=self.scratch, timeout=PATIENCE, **options)
