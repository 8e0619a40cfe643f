"""Installs the library that this build made, away from its prefix, and uses it there."""

import json
import os
import shutil
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import ROOT, check, need, run
from user import EXAMPLE, UserTest, pkg_config

BUILD = os.environ["BATON_BUILD"]
HERE = Path(__file__).parent
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]


class Installed(UserTest):
    @classmethod
    def setUpClass(cls):
        options = json.loads(Path(BUILD, "meson-info/intro-buildoptions.json").read_text())
        value = {option["name"]: option["value"] for option in options}
        if (value["libdir"], value["includedir"], value["b_sanitize"]) not in [
            ("lib", "include", "none"),
            ("lib", "include", []),
        ]:
            raise unittest.SkipTest("this build has a sanitizer or its own install folders")
        stage = tempfile.TemporaryDirectory(prefix="baton-")
        cls.addClassCleanup(stage.cleanup)
        check("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", stage.name)
        cls.prefix = Path(stage.name + value["prefix"])

    def flags(self, *arguments):
        return pkg_config(self.prefix, f"--define-variable=prefix={self.prefix}", *arguments)

    def test_pkg_config_links_the_shared_library(self):
        program = self.build_example(self.flags("--cflags", "--libs", "baton"))
        self.assert_example_works(program, shared=True)

    def test_pkg_config_links_the_static_library(self):
        program = self.build_example(self.flags("--cflags", "--libs", "baton-static"))
        self.assert_example_works(program, shared=False)

    def test_pkg_config_links_a_wholly_static_program(self):
        flags = self.flags("--static", "--cflags", "--libs", "baton")
        self.assert_example_works(self.build_example(["-static", *flags]), shared=False)

    def test_cmake_links_both_libraries_with_the_flags_of_pkg_config(self):
        need("cmake", "ninja")
        build = self.scratch / "build"
        settings = [f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DEXAMPLE={EXAMPLE}"]
        settings.append("-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
        check("cmake", "-G", "Ninja", "-S", HERE / "cmake_project", "-B", build, *settings)
        check("cmake", "--build", build)
        self.assert_example_works(build / "with_baton", shared=True)
        self.assert_example_works(build / "with_static", shared=False)
        for entry in json.loads((build / "compile_commands.json").read_text()):
            for flag in self.flags("--cflags", "baton"):
                self.assertIn(flag.removeprefix("-I"), entry["command"].split())

    def test_compiler_builds_a_native_program(self):
        program = self.scratch / "word_count"
        check(self.prefix / "bin/baton++", EXAMPLE, "-o", program)
        self.assert_example_works(program, shared=False)

    def test_makefile_that_names_upp_builds_through_the_link(self):
        need("make")
        self.write("Makefile", "CXX = u++\n")
        self.write(
            "main.cc",
            "int n;\n_Task T { void main() { n = 7; } };\nint main() { { T t; } return n; }",
        )
        path = f"{self.prefix}/libexec/baton:{os.environ['PATH']}"
        check("make", "main", cwd=self.scratch, env={"PATH": path})
        self.assertEqual(run(self.scratch / "main").returncode, 7)
        self.assertFalse((self.prefix / "bin/u++").exists())

    def test_course_style_project_builds_and_runs(self):
        need("make")
        project = shutil.copytree(ROOT / "docs/examples/ucpp/depot", self.scratch / "depot")
        done = run("make", "-j2", f"CXX={self.prefix}/bin/baton++", cwd=project)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertIn("dispatcher.h", (project / "customer.d").read_text())
        for seed in range(20):
            done = run(project / "depot", "6", "3", str(seed), timeout=120)
            self.assertEqual((done.returncode, done.stderr), (0, ""))
            self.assertEqual(done.stdout.count(" delivered "), 6 * 5)
            self.assertTrue(done.stdout.endswith("30 parcels, and the books balance\n"))

    def test_headers_are_real_files(self):
        installed = list((self.prefix / "include").rglob("*"))
        self.assertIn(self.prefix / "include/baton/arch/atomic.h", installed)
        self.assertEqual([path for path in installed if path.is_symlink()], [])

    def assert_headers_stand_alone(self, compiler):
        need(compiler)
        command = [compiler, "-std=c++20", "-fsyntax-only", *WARNINGS]
        command += [*self.flags("--cflags", "baton"), "-x", "c++", "-"]
        includes = [f"#include <baton/{path.name}>\n" for path in self.prefix.glob("*/baton/*.h")]
        self.assertIn("#include <baton/baton.h>\n", includes)
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            list(pool.map(lambda source: check(*command, input=source), includes))
        # Templates show most of their warnings only when they are used.
        check(*command, input=EXAMPLE.read_text())

    def test_each_header_stands_alone_with_gcc(self):
        self.assert_headers_stand_alone("g++")

    def test_each_header_stands_alone_with_clang(self):
        self.assert_headers_stand_alone("clang++")

    def assert_errno_works_in_c(self, compiler):
        need(compiler)
        # close() sets the C library's errno, which the wrapper must then show.
        main = self.write(
            "main.c",
            "#include <errno.h>\n#include <unistd.h>\nint exchange_errno(int);\n"
            "int main(void) {\n"
            "    close(-1);\n"
            "    return exchange_errno(EDOM) != EBADF || errno != EDOM;\n"
            "}\n",
        )
        flags = [*WARNINGS, *self.flags("--cflags", "baton"), "-o", self.scratch / "main"]
        for mode in (["-std=c89", "-O0"], ["-std=c17", "-O2"]):
            check(compiler, *mode, *flags, main, HERE / "errno_user.c")
            check(self.scratch / "main")

    def test_errno_wrapper_works_in_c_with_gcc(self):
        self.assert_errno_works_in_c("gcc")

    def test_errno_wrapper_works_in_c_with_clang(self):
        self.assert_errno_works_in_c("clang")
