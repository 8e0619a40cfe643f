"""What the tests of the baton++ command share."""

import os
import shutil

from harness import ScratchTest, run

DRIVER = os.environ["BATON_CXX"]

TASK = """\
int status;
_Task Worker {
    void main() { status = 7; }
};
int main() {
    { Worker worker; }
    return status;
}
"""
# The translator rejects line 2.
MISUSE = "void f() {\n    break nowhere;\n}\n"
# For sources that use nothing of μC++. It makes a compilation many times quicker.
BARE = "-no-u++-include"
COMPILERS = [name for name in ("g++", "clang++") if shutil.which(name)]


class DriverTest(ScratchTest):
    """Also checks that no run leaves a temporary file."""

    def setUp(self):
        super().setUp()
        self.temporary = self.scratch / "temporary files"
        self.temporary.mkdir()

    def drive(self, *arguments, env=None, **options):
        env = {"TMPDIR": self.temporary, **(env or {})}
        done = run(DRIVER, *arguments, cwd=self.scratch, env=env, timeout=120, **options)
        self.assertEqual(list(self.temporary.iterdir()), [])
        return done

    def build(self, *arguments, **options):
        """Returns the output of a run that must succeed and give no message."""
        done = self.drive(*arguments, **options)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def refuse(self, *arguments, **options):
        """Returns the messages of a run that must fail."""
        done = self.drive(*arguments, **options)
        self.assertEqual(done.returncode, 1, done.stderr)
        return done.stderr

    def status_of(self, program="a.out"):
        return run(self.scratch / program, timeout=60).returncode

    def read(self, name):
        return (self.scratch / name).read_bytes()

    def exists(self, name):
        return (self.scratch / name).exists()

    def script(self, name, body):
        path = self.write(name, f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
        return path
