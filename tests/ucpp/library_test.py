"""μC++'s library: what depends on how a program is linked or ends. programs/ has the rest."""

import signal

from compiling import CompilingTest
from harness import need

# The argument chooses what it leaves unfreed, and how it ends.
LEAKY = r"""
#include <cstdio>
#include <string>
struct alignas(64) Wide { char bytes[64]; };
void *volatile kept;
size_t allowance;
size_t malloc_unfreed() { return allowance; }
_Task Idler { void main() { kept = new char[7]; _Accept(~Idler); } };
int main(int, char *argv[]) {
    const std::string how = argv[1];
    kept = new int[10];
    if (how == "kinds") {
        kept = realloc(malloc(1), 100000);
        kept = calloc(3, 100);
        kept = new Wide;
        kept = strdup("abc");
        Idler idler;
    }
    if (how == "allowed") allowance = 40;
    if (how == "exit") { new Idler; exit(5); }
    if (how == "statistics") {
        malloc_stats_clear();
        kept = aalloc(3, 4);
        free(kept);
        malloc_stats_fd(STDOUT_FILENO);
        malloc_stats();
    }
    return 3;
}
"""

TIDY = r"""
#include <uFile.h>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <locale>
#include <map>
#include <memory>
#include <sstream>
#include <thread>
#include <vector>
using namespace std;
struct Commas : numpunct<char> {
    vector<int> ballast = vector<int>(9);
    string do_grouping() const override { return "\3"; }
};
map<int, string> global{{1, string(99, 'x')}};
_Task Churner {
    void main() {
        for (int i = 0; i < 100000; i++) vector<unique_ptr<int>>(i % 50 + 1)[0].reset(new int);
        usleep(1000);
    }
  public:
    Churner(unsigned stack) : uBaseTask(stack) {}
};
_Exception Unread {};
_Coroutine Once { void main() { _Resume Unread() _At resumer(); } public: Once() { resume(); } };
thread_local vector<int> scratch;
int main(int argc, char *[]) {
    static const auto lazy = make_shared<vector<int>>(9);
    locale::global(locale(locale(), new Commas));
    cout.imbue(locale());
    cout << 1234567 << endl;
    printf("%f\n", 1.5);
    ostringstream(string(99, 'y')) << string(999, 'z');
    thread([] { scratch.resize(9); }).join();

    size_t size = 1;
    char *line = static_cast<char *>(malloc(size));
    FILE *source = fopen("program.cc", "r");
    while (getline(&line, &size, source) > 0) {}
    free(line);
    try { ifstream in("missing"); } catch (uFile::Failure &) {}

    uPipe pipe;
    uDuration brief(0, 1000);
    try { pipe.left().read(line = new char, 1, &brief); } catch (uIOFailure &) { delete line; }
    Once once;
    uProcessor extra[3];
    Churner a(70000), b(900000), c(3000000);
    if (argc == 2) scratch.resize(9);
    if (argc == 3) new short;
}
"""

ENDINGS = r"""
#include <fstream>
#include <iostream>
#include <uPRNG.h>
struct Node : uSeqable {};
int main(int, char *argv[]) {
    const std::string how = argv[1];
    std::cout << "begun\n";
    Node node;
    uSequence<Node> one, other;
    one.add(&node);
    if (how == "exit") exit(4, "left with %d\n", 4);
    if (how == "abort") abort("bad %s", "luck");
    if (how == "uAbort") uAbort("old %s\n", "luck");
    if (how == "open") std::ifstream in("missing");
    if (how == "range") prng(0);
    if (how == "add") other.add(&node);
    if (how == "remove") other.remove(&node);
    std::cout << (PRNG(get_seed())() == prng());
}
"""

OWN_NAMES = r"""
#include <cstdio>
static intmax_t convert(const char *) { return 1; }
bool convert(int &value, const char *) { return (value = 2); }
void *resize(void *, size_t) { return nullptr; }
struct PRNG {} prng;
int set_seed = 3;
int main() {
    int value;
    convert(value, "");
    printf("%jd %d %d %d", convert("9"), value, set_seed, !resize(&prng, 1));
    uArrayFill(int, convert, value, 4);
    printf(" %d", *convert[1]);
}
"""

OPENS = r"""
#include <fstream>
#include <string>
int main() {
    try {
        std::wofstream out(std::string("no/such/file"));
    } catch (uFile::Failure &) {
        return 7;
    }
}
"""

NATIVE = r"""
#include <baton/task.h>
#include <fstream>
int *volatile kept;
int main() {
    kept = new int;
    return std::ifstream("missing").fail() && std::ifstream("program.cc").good() ? 7 : 1;
}
"""


class Library(CompilingTest):
    def outcome(self, program, *arguments):
        done = self.execute(program, *arguments)
        return done.returncode, done.stderr

    def test_a_debug_build_reports_exactly_what_was_not_freed(self):
        program = self.build(LEAKY)
        for how, expected in [("one", r" 40 bytes.*1 block"), ("kinds", "100415 bytes.*6 blocks")]:
            status, errors = self.outcome(program, how)
            self.assertEqual(status, 3)
            self.assertRegex(errors, expected)
        self.assertEqual(self.outcome(program, "allowed"), (3, ""))
        self.assertEqual(self.outcome(program, "exit"), (5, ""))
        self.assertRegex(
            self.execute(program, "statistics").stdout,
            r"allocated +1 calls, 12 bytes\n +freed +1 calls, 12 bytes",
        )

    def test_nodebug_reports_nothing_but_has_statistics(self):
        done = self.execute(self.build(LEAKY, "-nodebug"), "statistics")
        self.assertEqual((done.returncode, done.stderr), (3, ""))
        self.assertRegex(done.stdout, r"[1-9]\d* bytes in use")

    def test_the_libraries_and_the_runtime_raise_no_false_alarm(self):
        # In C++20 the executable allocates the strings that libstdc++ frees.
        program = self.build(TIDY, "-multi", "-std=c++20")
        self.assertEqual(self.outcome(program), (0, ""))
        self.assertEqual(self.outcome(program, "thread_local"), (0, ""))
        self.assertRegex(self.outcome(program, "one", "leak")[1], r"\b2 bytes")

    def test_a_program_may_have_its_own_operator_new(self):
        pool = """
        alignas(64) static char pool[1 << 24];
        static size_t used;
        void *operator new(size_t size) { return pool + uFetchAdd(used, (size + 63) / 64 * 64); }
        void operator delete(void *) noexcept {}
        void operator delete(void *, size_t) noexcept {}
        """
        user = self.write("user.cc", "int *volatile p; int main() { p = new int; delete p; }")
        self.assertEqual(self.outcome(self.build(pool, user)), (0, ""))

    def test_each_ending_says_why(self):
        program = self.build(ENDINGS)
        self.assertEqual(self.outcome(program, "exit"), (4, "left with 4\n"))
        for how, expected in {
            "abort": 'task "program main" called abort: bad luck\n',
            "uAbort": "called abort: old luck\n",
            "open": '"missing": No such file or directory',
            "range": "empty range",
            "add": "already on a list",
            "remove": "on another list",
        }.items():
            with self.subTest(how):
                done = self.execute(program, how)
                self.assertEqual((done.returncode, done.stdout), (-signal.SIGABRT, "begun\n"))
                self.assertIn(expected, done.stderr)
        self.assertEqual(self.execute(program, "repeat an unseeded run").stdout, "begun\n1")

    def test_an_older_program_keeps_its_own_names(self):
        for compiler in ["g++", "clang++"]:
            need(compiler)
            program = self.build(OWN_NAMES, "-std=c++11", "-compiler", compiler)
            self.assertEqual(self.execute(program).stdout, "1 2 3 1 4")

    def test_a_failed_open_throws_with_a_static_libstdcxx_too(self):
        self.assertEqual(self.outcome(self.build(OPENS, "-static-libstdc++")), (7, ""))

    def test_a_native_program_neither_throws_nor_reports(self):
        self.assertEqual(self.outcome(self.build(NATIVE)), (7, ""))

    def test_a_header_that_is_left_out_gives_one_error_with_advice(self):
        for header, advice in {
            "uSocket.h": "<baton/io.h>",
            "uDeadlineMonotonic.h": "_Timeout",
            "uProfiler.h": "baton prof",
            "uDebuggerAPI.h": "gdb",
        }.items():
            with self.subTest(header):
                done = self.compile("-c", self.write("program.cc", f"#include <{header}>\nuX x;"))
                self.assertNotEqual(done.returncode, 0)
                self.assertEqual(done.stderr.count("error:"), 1, done.stderr)
                self.assertIn(advice, done.stderr)
