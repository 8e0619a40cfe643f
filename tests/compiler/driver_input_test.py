"""baton++ on bad input, and on sources as people save them."""

import os
import signal
import subprocess

from driver_harness import BARE, COMPILERS, DRIVER, MISUSE, DriverTest

SOURCE = "// caf\xe9\nint f() {\n    L: for (;;) break L;\n    return __LINE__;\n}\n"


class Saved(DriverTest):
    def test_encodings_and_line_ends_give_the_same_object(self):
        forms = [
            SOURCE.encode(),
            SOURCE.encode("utf-8-sig"),
            SOURCE.encode("latin-1"),
            SOURCE.replace("\n", "\r\n").encode(),
            SOURCE.rstrip().encode(),
        ]
        for compiler in COMPILERS:
            objects = set()
            for form in forms:
                self.write("part.cc", form)
                self.build(BARE, "-compiler", compiler, "-c", "part.cc")
                objects.add(self.read("part.o"))
            self.assertEqual(len(objects), 1)

    def test_utf16_is_named_in_a_source_and_in_a_header(self):
        name = "caf\xe9 wide.h"
        self.write("part.cc", f'#include "{name}"\n')
        for encoding in ("utf-16", "utf-16-be"):
            self.write(name, SOURCE.encode(encoding))
            for compiler in COMPILERS:
                for source in ("part.cc", name):
                    messages = self.refuse(BARE, "-compiler", compiler, "-c", "-xc++", source)
                    self.assertRegex(messages, f"{name}.*UTF-16|UTF-16.*{name}")

    def test_odd_path_reaches_the_compiler_and_the_messages(self):
        name = "a folder/it's \"$(odd)\" \\ *; caf\xe9"
        for compiler in COMPILERS:
            self.write(name + ".cc", SOURCE)
            self.build(BARE, "-compiler", compiler, "-c", name + ".cc")
            self.assertTrue(self.exists(os.path.basename(name) + ".o"))
            self.write(name + ".cc", MISUSE)
            messages = self.refuse(BARE, "-compiler", compiler, "-c", name + ".cc")
            self.assertIn(name + ".cc:2: error: ", messages)


class Failure(DriverTest):
    def test_misuse_removes_old_outputs_and_spares_other_sources(self):
        self.write("bad.cc", SOURCE)
        self.write("good.cc", SOURCE)
        self.build(BARE, "-MMD", "-c", "bad.cc")
        self.write("bad.cc", MISUSE)
        messages = self.refuse(BARE, "-MMD", "-c", "bad.cc", "good.cc")
        self.assertRegex(messages, r"^bad.cc:2: error: .*nowhere")
        made = {path.name for path in self.scratch.glob("*.[od]")}
        self.assertEqual(made, {"good.o", "good.d"})

    def test_missing_files_are_named(self):
        self.write("main.cc", '#include "gone.h"\n')
        self.assertIn("gone.h", self.refuse(BARE, "main.cc"))
        self.assertIn("gone.cc", self.refuse(BARE, "gone.cc"))
        self.assertIn("cannot run gone++", self.refuse("-compiler", "gone++", "main.cc"))
        self.assertIn("-o needs a value", self.refuse("main.cc", "-o"))
        self.assertFalse(self.exists("a.out"))

    def test_slip_with_o_destroys_no_source(self):
        self.write("main.cc", "int main() {}")
        self.write("bad.cc", MISUSE)
        self.assertIn("also the output", self.refuse(BARE, "main.cc", "-o", "./main.cc"))
        self.refuse(BARE, "-o", "main.cc", "bad.cc")
        self.assertEqual(self.read("main.cc"), b"int main() {}")

    def test_loops_are_refused(self):
        self.write("again", "@again")
        self.assertIn("includes itself", self.refuse("@again"))
        wrapper = self.script("g++", f'exec "{DRIVER}" "$@"')
        self.assertIn("baton++ itself", self.refuse("-compiler", wrapper, "--version"))

    def test_status_is_the_compilers(self):
        self.write("main.cc", "")
        compiler = self.script("g++", "exit 42")
        self.assertEqual(self.drive("-compiler", compiler, "main.cc").returncode, 42)

    def test_object_from_upp_is_explained(self):
        call = 'void boot() asm("_ZN3UPP11uKernelBoot7startupEv"); int main() { boot(); }'
        self.write("course.cc", call)
        self.write("mine.cc", "void gone(); int main() { gone(); }")
        self.build(BARE, "-c", "course.cc", "mine.cc")
        self.assertIn("course.o was compiled by μC++'s own u++", self.refuse("course.o"))
        self.assertNotIn("own u++", self.refuse("mine.o"))


class Signals(DriverTest):
    def start(self, *arguments):
        def default_actions():
            for number in (signal.SIGINT, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)

        driver = subprocess.Popen(
            [DRIVER, BARE, *arguments],
            cwd=self.scratch,
            env=os.environ | {"TMPDIR": str(self.temporary)},
            stdout=subprocess.PIPE,
            preexec_fn=default_actions,
        )
        self.addCleanup(driver.kill)
        self.addCleanup(driver.stdout.close)
        return driver

    def test_signal_ends_the_compiler_and_removes_the_private_folder(self):
        self.write("main.cc", "")
        os.mkfifo(self.scratch / "started")
        compiler = self.script("g++", "echo $$ >started; exec sleep 600")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            driver = self.start("-compiler", compiler, "main.cc")
            child = int(self.read("started"))
            modes = [path.stat().st_mode & 0o777 for path in self.temporary.iterdir()]
            driver.send_signal(number)
            self.assertEqual((driver.wait(60), modes), (-number, [0o700]))
            self.assertEqual(list(self.temporary.iterdir()), [])
            self.assertFalse(os.path.exists(f"/proc/{child}"))

    def test_closed_pipe_removes_the_folder(self):
        # More than a pipe holds.
        self.write("main.cc", "extern int variable;\n" * 60_000)
        driver = self.start("-U++", "main.cc")
        driver.stdout.read(1)
        driver.stdout.close()
        self.assertEqual(driver.wait(60), -signal.SIGPIPE)
        self.assertEqual(list(self.temporary.iterdir()), [])
