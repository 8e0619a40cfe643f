"""Runs programs through `tools/dev run`."""

import os
import tempfile

from harness import ROOT, ScratchTest, need, run

ECHO = r"""
#include <baton/task.h>

#include <iostream>

int main(int argc, char** argv) {
    for (int i = 1; i < argc; ++i)
        std::cout << '[' << argv[i] << "]\n";
    std::cout << std::cin.rdbuf();
    return baton::spawn([] { return 7; }).join();
}
"""


class Run(ScratchTest):
    @classmethod
    def setUpClass(cls):
        # With any of these missing, tools/dev would install it.
        need("c++", "meson", "ninja", "python3")
        spare = tempfile.TemporaryDirectory(prefix="baton-")
        cls.addClassCleanup(spare.cleanup)
        # `tools/dev test` sets this, so the library is built once for the tests and the user.
        cls.env = {"BATON_BUILD_ROOT": os.environ.get("BATON_BUILD_ROOT", spare.name)}

    def dev(self, *arguments, **options):
        return run(ROOT / "tools/dev", *arguments, cwd=self.scratch, env=self.env, **options)

    def test_program_gets_arguments_and_input_and_gives_its_status(self):
        name = "a folder/it's \"$odd\", *.cc"
        self.write(name, ECHO)
        done = self.dev("run", name, "two words", "", "--", "*", input="input\n")
        self.assertEqual(done.stdout, "[two words]\n[]\n[--]\n[*]\ninput\n", done.stderr)
        self.assertEqual(done.returncode, 7)
        self.assertLessEqual(len(done.stderr.splitlines()), 2, done.stderr)

    def test_ucpp_source_runs_with_multi(self):
        source = """
            int status;
            _Task Worker { void main() { status = 6 + __U_MULTI__; } };
            int main() { { Worker worker; } return status; }
        """
        self.write("worker.cc", source)
        done = self.dev("run", "worker.cc")
        self.assertEqual(done.returncode, 7, done.stderr)

    def test_broken_source_does_not_run_its_last_good_build(self):
        self.write("main.cc", '#include <cstdio>\nint main() { std::puts("good"); }')
        self.assertEqual(self.dev("run", "main.cc").stdout, "good\n")
        self.write("main.cc", "broken")
        done = self.dev("run", "main.cc")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("main.cc:1:", done.stderr)

    def test_directory_or_dashes_reach_the_main_example(self):
        self.write("some words/text", "one two")
        for arguments in (["some words"], ["--", "some words"]):
            self.assertIn("files: 1\nwords: 2\n", self.dev("run", *arguments).stdout)

    def test_no_file_runs_the_main_example(self):
        self.assertRegex(self.dev("run").stdout, r"^files: [1-9]\d*\nwords: [1-9]")

    def test_missing_file_is_named(self):
        done = self.dev("run", "gone.cc")
        self.assertEqual(done.returncode, 1)
        self.assertIn('no file or directory "gone.cc"', done.stderr)

    def test_unknown_command_shows_the_usage(self):
        done = self.dev("tset")
        self.assertEqual(done.returncode, 2)
        self.assertIn("usage: tools/dev", done.stderr)
