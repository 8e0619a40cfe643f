"""Each NAME.cc in the folder UCPP_FOLDER must print NAME.out, and nothing on standard error.

A first line `// flags:` adds flags.
"""

import os
from pathlib import Path

from compiling import EMULATOR, FLAGS, CompilingTest
from harness import need


class Programs(CompilingTest):
    def check(self, source):
        if "-compiler" in FLAGS:
            need(FLAGS[FLAGS.index("-compiler") + 1])
        first = source.read_text().partition("\n")[0]
        flags = first.split()[2:] if first.startswith("// flags:") else []
        if EMULATOR and any(flag.startswith("-fsanitize") for flag in flags):
            self.skipTest("sanitizers do not run under the emulator")
        done = self.execute(self.build(source, *flags))
        expected = source.with_suffix(".out").read_text()
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, expected, ""))


for each in sorted(Path(os.environ["UCPP_FOLDER"]).glob("*.cc")):
    setattr(Programs, f"test_{each.stem}", lambda self, source=each: self.check(source))
