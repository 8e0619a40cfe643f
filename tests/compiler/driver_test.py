"""baton++ takes the commands that u++ and g++ take."""

import re

from driver_harness import BARE, COMPILERS, DRIVER, TASK, DriverTest
from harness import check, need

NATIVE = """\
#include <baton/this_task.h>
#ifdef __U_CPLUSPLUS__
#warning "a native source saw a macro of μC++"
#endif
int answer() {
    baton::this_task::yield();
    return 7;
}
"""


class Options(DriverTest):
    def macros(self, *flags):
        listing = self.build(BARE, "-E", "-dM", *flags, "-x", "c++", "/dev/null")
        return dict(re.findall(r"#define (__U_\w+|__cplusplus|NDEBUG) (.*)", listing))

    def test_defaults_are_those_of_upp(self):
        version = {"__U_CPLUSPLUS__": "7", "__U_CPLUSPLUS_MINOR__": "0"}
        version["__U_CPLUSPLUS_PATCH__"] = "0"
        self.assertEqual(self.macros(), version | {"__U_DEBUG__": "1", "__cplusplus": "201703L"})

    def test_last_flag_wins(self):
        self.assertEqual(self.macros("-multi", "-nodebug", "-nomulti", "-debug"), self.macros())
        changed = self.macros("-nomulti", "-debug", "-multi", "-nodebug").keys() ^ self.macros()
        self.assertEqual(changed, {"__U_MULTI__", "__U_DEBUG__"})

    def test_flags_of_old_makefiles_change_nothing(self):
        flags = "-quiet -noquiet -verify -noverify -yield -noyield -profile -noprofile".split()
        self.assertEqual(self.macros(*flags), self.macros())

    def test_standard_is_the_users_but_at_least_cpp11(self):
        wanted = {"-std=c++98": "201103L", "-std=c++0x": "201103L", "--std=c++14": "201402L"}
        self.assertEqual({flag: self.macros(flag)["__cplusplus"] for flag in wanted}, wanted)

    def test_profile_points_to_perf(self):
        self.assertIn("baton prof", self.refuse("-profile", "main.cc"))

    def test_questions_reach_the_chosen_compiler(self):
        for compiler in COMPILERS:
            answer = check(compiler, "-dumpversion")
            self.assertEqual(self.build("-compiler", compiler, "-dumpversion"), answer)
            self.assertEqual(self.build(f"-compiler={compiler}", "-multi", "-dumpversion"), answer)

    def test_response_files_nest_and_quote(self):
        self.write("my file.cc", 'static_assert(sizeof TEXT == 4, "");')
        self.write("outer", f"{BARE} @inner\r\n'my file.cc'")
        # Enough to make the driver pass a response file on.
        self.write("inner", r'-c -DTEXT=\"a\ b\" ' + f"-Wl,{'x' * 1000} " * 70)
        self.build("@outer")
        self.assertTrue(self.exists("my file.o"))

    def test_value_of_an_option_is_not_a_source(self):
        self.write("first.h", "int first;")
        self.write("main.cc", "int* second = &first;")
        self.build(BARE, "-c", "-include", "first.h", "-MMD", "-MT", "gone.cc", "main.cc")
        self.assertEqual(self.read("main.d").split(), [b"gone.cc:", b"main.cc", b"first.h"])


class Stages(DriverTest):
    def test_separate_compilation_with_each_compiler(self):
        self.write("main.cc", TASK)
        for compiler in COMPILERS:
            flags = ["-compiler", compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-MMD"]
            self.build(*flags, "-c", "main.cc", "-lm")
            self.assertEqual(self.read("main.d"), b"main.o: main.cc\n")
            self.build(*flags, "main.o", "-o", "program")
            self.assertEqual(self.status_of("program"), 7)

    def test_sources_in_three_languages_and_an_archive_link_at_once(self):
        self.write("a/part.C", "int a() { L: for (;;) break L; return 1; }")
        self.write("b/part.c", "int b() { L: for (;;) break L; return 2; }")
        self.write("plain", "int c(void) { int class = 4; return class; }")
        self.write("empty.S", '.section .note.GNU-stack,"",%progbits\n')
        self.write("d.cc", "int d() { return 8; }")
        self.build(BARE, "-c", "d.cc")
        check("ar", "rc", "libd.a", "d.o", cwd=self.scratch)
        main = 'int a(), b(), d(); extern "C" int c(); int main() { return a() + b() + c() + d(); }'
        self.write("main.cpp", main)
        inputs = ["main.cpp", "a/part.C", "b/part.c", "empty.S", "-x", "c", "plain"]
        self.build(BARE, *inputs, "-L", ".", "-l", "d")
        self.assertEqual(self.status_of(), 15)

    def test_each_stage_makes_its_own_file(self):
        self.write("part.cc", "int part() { L: for (;;) break L; return __LINE__; }")
        self.assertIn("break L; return 1;", self.build(BARE, "-E", "part.cc"))
        translation = self.build(BARE, "-U++", "part.cc")
        self.assertIn("goto", translation)
        self.build(BARE, "-fsyntax-only", "part.cc")
        self.assertEqual(list(self.scratch.glob("*.[ios]*")), [])
        self.build(BARE, "-S", "-save-temps", "part.cc")
        self.assertIn(b"_Z4partv", self.read("part.s"))
        self.assertEqual(self.read("part.ii").decode(), translation)

    def test_preprocessed_text_and_standard_input_are_translated(self):
        text = self.build(BARE, "-E", "-xc++", "-", input="void f() { L: for (;;) break L; }")
        self.write("part.ii", text)
        self.build("-c", "part.ii")
        self.assertIn(b"_Z1fv", self.read("part.o"))

    def test_header_among_the_inputs_is_checked_and_leaves_nothing(self):
        self.write("part.h", "#pragma once\ninline void f() { L: for (;;) break L; }\n")
        self.write("main.cc", '#include "part.h"\nint main() { return 7; }')
        self.build(BARE, "main.cc", "part.h")
        self.assertEqual((self.status_of(), self.exists("part.h.gch")), (7, False))
        self.write("part.h", "broken")
        self.assertIn("part.h:1:", self.refuse(BARE, "-c", "part.h"))

    def test_shared_library_leaves_the_runtime_to_the_executable(self):
        self.write("part.cc", "void part() { uThisTask().yield(); }")
        self.build("-shared", "-fPIC", "part.cc", "-o", "part.so")
        self.assertIn("uThisTask", check("nm", "-DC", "--undefined-only", self.scratch / "part.so"))

    def test_native_source_gets_cpp20_beside_a_plain_main(self):
        self.write("answer.cc", NATIVE)
        self.write("main.cc", "int answer(); int main() { return answer(); }")
        self.build("-MMD", "-MF", "native.d", "main.cc", "answer.cc")
        self.assertEqual(self.status_of(), 7)
        self.assertIn("baton_native_unit", check("nm", "--defined-only", self.scratch / "a.out"))

    def test_native_source_keeps_a_standard_that_the_user_chose(self):
        self.write("answer.cc", "#include <baton/detail/api.h>\n")
        self.assertIn("needs C++20", self.refuse(BARE, "-std=c++17", "-c", "answer.cc"))

    def test_cxx_in_the_environment_is_not_the_compiler(self):
        need("make")
        self.write("part.cc", "int part;")
        check("make", "part.o", f"CXXFLAGS={BARE}", cwd=self.scratch, env={"CXX": DRIVER})
        self.assertIn(b"part", self.read("part.o"))


class LikeTheCompiler(DriverTest):
    def take_dependency_files(self):
        found = {path: path.read_text() for path in self.scratch.rglob("*.d")}
        for path in found:
            path.unlink()
        return found

    def test_dependency_files_are_the_compilers(self):
        self.write("in/main.cc", '#include "my part.h"\nint main() {}')
        self.write("in/my part.h", "")
        self.write("in/other.cc", "")
        self.write("out/keep", "")
        commands = [
            "-MMD -c in/main.cc in/other.cc",
            "-MMD -MP -c in/main.cc -o out/x.$y.o",
            "-MMD -MF out/z.d -MT target -S in/main.cc",
            "-Wp,-MMD,out/z.d -c in/main.cc",
            "-MMD in/main.cc in/other.cc",
            "-MMD in/main.cc -o out/program",
            "-MM in/main.cc -o out/z.d",
        ]
        for compiler in COMPILERS:
            for command in commands:
                with self.subTest(compiler=compiler, command=command):
                    check(compiler, *command.split(), cwd=self.scratch)
                    wanted = self.take_dependency_files()
                    self.assertTrue(wanted)
                    self.build(BARE, "-compiler", compiler, *command.split())
                    self.assertEqual(self.take_dependency_files(), wanted)

    def test_macros_and_comments_still_hold_warnings_back(self):
        source = """
            #define SAME(a, b) ((a) == (b))
            #define SET(a, b) a = b
            int f(int n) {
                SET(n, n);
                if (SAME(n, 1)) return SAME(n, n);
                switch (n) {
                case 2: ++n;  // falls through
                case 3: ++n;
                }
                return n;
            }
        """
        self.write("part.cc", source)
        for compiler in COMPILERS:
            flags = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only", "part.cc"]
            check(compiler, *flags, cwd=self.scratch)
            self.build(BARE, "-compiler", compiler, *flags)

    def test_warnings_come_once_with_the_users_line_even_under_p(self):
        self.write("part.cc", '#warning "early"\n\n\nvoid f() { int late; }\n')
        for compiler in COMPILERS:
            done = self.drive(BARE, "-compiler", compiler, "-Wall", "-P", "-Wp,-P", "-c", "part.cc")
            self.assertEqual(re.findall(r"part.cc:(\d+):\d+: warning", done.stderr), ["1", "4"])

    def test_objects_are_reproducible_and_name_only_the_users_file(self):
        self.write("in/part.cc", "const char* f() { return __FILE__; }")
        for compiler in COMPILERS:
            for name in ("one.o", "two.o"):
                self.build(BARE, "-compiler", compiler, "-g", "-c", "in/part.cc", "-o", name)
            self.assertEqual(self.read("one.o"), self.read("two.o"))
            self.assertIn(b"in/part.cc", self.read("one.o"))
            self.assertNotIn(b"temporary files", self.read("one.o"))
