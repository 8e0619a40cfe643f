"""What the flags and the sources of a μC++ program decide."""

from pathlib import Path

from compiling import CompilingTest
from harness import need

HERE = Path(__file__).parent
ROUND_ROBIN = "abcabcabc\n"
EVERY_HEADER = "".join(
    f"#include <{name}.h>\n"
    for name in "uActor uBarrier uCobegin uFuture uPRNG uRWLock uSemaphore".split()
)


class Processors(CompilingTest):
    def expect(self, flag, with_more):
        done = self.execute(self.build(HERE / "processors.cc", flag, "-Wno-unused-function"))
        expected = f"main early {ROUND_ROBIN}{with_more}{ROUND_ROBIN}3 met\n1 70000\n"
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, expected, ""))

    def test_without_multi_they_add_nothing(self):
        self.expect("-nomulti", 2 * ROUND_ROBIN)

    def test_with_multi_they_run_at_once_for_as_long_as_they_exist(self):
        self.expect("-multi", "2 met\n5 met\n")


class Standards(CompilingTest):
    def check_all(self, compiler):
        need(compiler)
        source = EVERY_HEADER + (HERE / "samples/exception_bound_handlers.cc").read_text()
        path = self.write("all.cc", source)
        for standard in "11", "14", "17", "20":
            flags = f"-std=c++{standard} -Wall -Wextra -pedantic -Werror -fsyntax-only".split()
            done = self.compile("-compiler", compiler, *flags, path)
            self.assertEqual((done.returncode, done.stderr), (0, ""), standard)

    def test_gcc(self):
        self.check_all("g++")

    def test_clang(self):
        self.check_all("clang++")


class OlderCpp(CompilingTest):
    STREAMS = """#include <sstream>
        bool read(std::istream &in, int &value) { return in >> value; }
        """

    def test_source_that_only_older_cpp_allows_builds_with_a_note(self):
        source = """#include <cstdio>
            using namespace std;
            typedef unsigned char byte;
            int size = 300;
            _Event Empty {};
            _Monitor Box { public: int take() throw(Empty); };
            int Box::take() throw(Empty) { _Throw Empty(); }
            void uMain::main() {
                istringstream in("7 x");
                typeof(size) value;
                byte narrowed[] = {size, -1};
                Box box;
                try { box.take(); } catch (Empty &) { printf("%d ", narrowed[1]); }
                while (read(in, value)) printf("%d ", value);
                printf("%d\\n", in == NULL);
            }"""
        done = self.compile(self.write("old.cc", self.STREAMS + source), "-o", "old")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stderr, r"note: compiled as older C\+\+: \S*old\.cc")
        self.assertNotIn("error", done.stderr)
        self.assertEqual(self.execute(self.scratch / "old").stdout, "255 7 1\n")

    def test_standard_after_cpp11_gets_no_second_try(self):
        path = self.write("old.cc", self.STREAMS)
        self.assertEqual(self.compile("-std=c++0x", "-fsyntax-only", path).returncode, 0)
        self.assertEqual(self.compile("-std=c++14", "-fsyntax-only", path).returncode, 1)

    def test_wrong_source_gets_the_errors_of_the_first_try_once(self):
        source = "#include <optional>\nstd::optional<int> some = nowhere_declared;\n"
        done = self.compile("-fsyntax-only", self.write("new.cc", source))
        self.assertEqual((done.returncode, done.stderr.count("error:")), (1, 1), done.stderr)
        self.assertIn("nowhere_declared", done.stderr)


class Places(CompilingTest):
    def test_compiler_errors_in_moved_code_name_their_own_lines(self):
        self.write("moved.cc", """_Exception E {};
            _Task T {
                void main() {
                    try {
                        _Accept(~T) first();
                        or _When(second()) _Timeout(third()) fourth();
                    } _CatchResume(E &) {
                        fifth();
                    } _Finally { sixth(); }
                    seventh();
                }
            };""")
        done = self.compile("-fsyntax-only", "moved.cc")
        lines = {"first": 5, "second": 6, "third": 6, "fourth": 6, "fifth": 8, "sixth": 9}
        for name, line in (lines | {"seventh": 10}).items():
            self.assertRegex(done.stderr, rf"moved\.cc:{line}:\d+: error: .*{name}")
