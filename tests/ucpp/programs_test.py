"""Each NAME.cc in the folder UCPP_FOLDER must print NAME.out, and nothing on standard error.

A first line `// flags:` adds flags.
"""

import os
from pathlib import Path

from compiling import EMULATOR, FLAGS, CompilingTest
from harness import need, run


class Programs(CompilingTest):
    def need_ranges(self, compiler):
        """Clang 14 cannot compile libstdc++'s views, with or without Baton."""
        probe = self.scratch / "probe.cc"
        probe.write_text("#include <ranges>\nauto numbers = std::views::iota(1, 4);\n")
        if run(compiler, "-std=c++20", "-fsyntax-only", probe).returncode != 0:
            self.skipTest(f"{compiler} itself cannot compile std::views::iota")

    def check(self, source):
        if "-compiler" in FLAGS:
            compiler = FLAGS[FLAGS.index("-compiler") + 1]
            need(compiler)
            if "<ranges>" in source.read_text():
                self.need_ranges(compiler)
        first = source.read_text().partition("\n")[0]
        flags = first.split()[2:] if first.startswith("// flags:") else []
        if EMULATOR and any(flag.startswith("-fsanitize") for flag in flags):
            self.skipTest("sanitizers do not run under the emulator")
        done = self.execute(self.build(source, *flags))
        expected = source.with_suffix(".out").read_text()
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, expected, ""))


for each in sorted(Path(os.environ["UCPP_FOLDER"]).glob("*.cc")):
    setattr(Programs, f"test_{each.stem}", lambda self, source=each: self.check(source))
