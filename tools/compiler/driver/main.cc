// baton++: builds μC++ and native programs with the real compiler.
//
//   arguments --command_line--> sources --front_end--> translations --back_end--> outputs
#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

#include "older_cpp.h"
#include "outputs.h"
#include "response_file.h"

namespace baton::compiler::driver {
namespace {

constexpr std::string_view help = R"(usage: baton++ [OPTIONS] FILES

Builds μC++ programs, and native Baton programs.

  -multi, -nomulti    Let tasks run in parallel, or not (the default)
  -debug, -nodebug    Make μC++'s run-time checks (the default), or not
  -U++                Show the translation and stop
  -compiler PATH      Use this g++ or clang++
  -no-u++-include     Do not include uC++.h implicitly

All other options go to the compiler:

)";

// A wrapper or a link can make any compiler's name lead back here.
void refuse_recursion() {
    constexpr char mark[] = "BATON_COMPILER_RUNNING";
    if (std::getenv(mark) != nullptr)
        throw std::runtime_error(
            "the compiler that baton++ runs is baton++ itself: name g++ or clang++ with -compiler");
    setenv(mark, "1", 1);
}

bool errors_are_coloured() {
    const char* terminal = std::getenv("TERM");
    return isatty(STDERR_FILENO) && terminal != nullptr && std::string_view(terminal) != "dumb";
}

// For --version, -print-search-dirs, or a command with no files.
int ask_compiler(const command_line& line, const toolchain& tools) {
    if (line.has("--help"))
        write_all(STDOUT_FILENO, help, "standard output");
    words arguments;
    for (const argument& each : line.arguments)
        append(arguments, each.text);
    return tools.run(arguments);
}

int drive(const words& arguments) {
    refuse_recursion();
    command_line line = parse_command_line(expand_response_files(arguments));
    line.errors_are_coloured = errors_are_coloured();
    temporary_folder scratch;
    toolchain tools(line, scratch);
    if (line.only_asks || line.count(role::source) + line.count(role::linker_input) == 0)
        return ask_compiler(line, tools);
    check_output(line);
    return finish_build_or_retry(line, tools, prepare_units(line, tools, scratch), scratch);
}

}  // namespace
}  // namespace baton::compiler::driver

int main(int argc, char** argv) {
    using namespace baton::compiler::driver;
    catch_signals();
    try {
        const int status = drive({argv + std::min(argc, 1), argv + argc});
        throw_if_interrupted();
        return status;
    } catch (const interrupted& by) {
        die_of(by.signal);
    } catch (const std::exception& error) {
        print_error(std::string("baton++: error: ") + error.what() + '\n');
        return 1;
    }
}
