"""What a user does with Baton outside its checkout."""

import shlex
import shutil

from harness import ROOT, ScratchTest, check, need

EXAMPLE = ROOT / "docs/examples/word_count.cc"


def pkg_config(prefix, *arguments):
    need("pkg-config")
    env = {"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}
    return shlex.split(check("pkg-config", *arguments, env=env))


class UserTest(ScratchTest):
    def build_example(self, flags):
        source, program = shutil.copy(EXAMPLE, self.scratch), self.scratch / "word_count"
        check("g++", "-std=c++20", source, *flags, "-o", program, cwd=self.scratch)
        return program

    def assert_example_works(self, program, shared):
        text = self.write("words/text", "to be or not to be")
        report = check(program, text.parent, env={"LD_LIBRARY_PATH": ""})
        self.assertIn("files: 1\nwords: 6\ndistinct words: 4\n", report)
        self.assertEqual("libbaton.so" in check("readelf", "--dynamic", program), shared)
