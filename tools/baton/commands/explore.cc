#include <poll.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <system_error>

#include "base/cpu_budget.h"
#include "commands/commands.h"
#include "explore/search/verdict.h"

namespace baton::tool {
namespace {

namespace ex = detail::explore;
using std::chrono::steady_clock;

// A pipe that nobody means to write to may never end.
std::string read_input_for_every_run() {
    constexpr std::size_t most = std::size_t{64} << 20;
    constexpr int patience_ms = 1000;
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (isatty(STDIN_FILENO))
        return "";
    if (poll(&input, 1, patience_ms) == 0) {
        std::fputs("baton: nothing came on standard input in a second, so each run gets none\n",
                   stderr);
        return "";
    }
    std::string text;
    std::array<char, 65536> block;
    for (ssize_t size = 0; (size = read(STDIN_FILENO, block.data(), block.size())) > 0;) {
        if (text.append(block.data(), static_cast<std::size_t>(size)).size() > most)
            throw std::runtime_error(
                "standard input is over 64 MiB, which is too much to give every run");
    }
    return text;
}

// On one line of a terminal, or now and then in a log.
class progress_line {
public:
    void show(std::uint64_t runs) {
        if (steady_clock::now() - last_ <
            (is_terminal_ ? std::chrono::milliseconds(200) : std::chrono::seconds(2)))
            return;
        last_ = steady_clock::now();
        std::fprintf(stderr, "%s%llu schedules passed so far%s", is_terminal_ ? "\r" : "",
                     static_cast<unsigned long long>(runs), is_terminal_ ? "" : "\n");
    }

    void clear() const { std::fputs(is_terminal_ ? "\r\033[K" : "", stderr); }

private:
    const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
    steady_clock::time_point last_ = steady_clock::now();
};

void prepare_to_explore(const std::string& page) {
    ex::fix_addresses_after_exec();
    setenv(ex::page_variable, page.c_str(), 1);
}

template <class Unit>
std::chrono::nanoseconds in_nanoseconds(double count) {
    return std::chrono::round<std::chrono::nanoseconds>(std::chrono::duration<double, Unit>(count));
}

}  // namespace

bool explore(const explore_options& options) {
    progress_line progress;
    ex::search_settings settings;
    settings.most_runs = options.runs != 0 ? options.runs : UINT64_MAX;
    settings.time_limit = in_nanoseconds<std::ratio<1>>(options.seconds);
    settings.jobs = options.jobs != 0 ? options.jobs : detail::cpu_budget();
    settings.seed = options.seed;
    settings.compares_output = options.compares_output;
    settings.common.rules = {options.step_limit,
                             in_nanoseconds<std::milli>(options.longest_delay_ms).count()};
    settings.common.input = read_input_for_every_run();
    settings.on_progress = [&](std::uint64_t runs) { progress.show(runs); };

    words command = options.command;
    const std::vector<char*> arguments = as_arguments(command);
    const auto program = [&](ex::run_page& page, const std::string& path) {
        prepare_to_explore(path);
        execvp(arguments.front(), arguments.data());
        page.result.exec_error = errno;
    };
    std::signal(SIGCHLD, SIG_DFL);
    ex::search_result result;
    try {
        result = ex::search(program, settings);
    } catch (const std::system_error& failure) {
        const int error = failure.code().value();
        throw cannot_run("cannot run " + command.front() + ": " + failure.what(),
                         error == ENOENT ? 127 : 126);
    }
    progress.clear();
    const std::string report = ex::report_on(result, [&](const std::string& file) {
        std::string line = "baton explore --replay " + ex::shell_quoted(file) + " --";
        for (const std::string& word : command)
            line += ' ' + ex::shell_quoted(word);
        return line;
    });
    write_all(STDERR_FILENO, report, "the report");
    return !result.found;
}

ending replay(const explore_options& options) {
    const ex::schedule saved = ex::load_schedule(options.replay);
    if (!saved.place.empty())
        throw std::runtime_error(
            options.replay +
            " is for one test; run its program with BATON_REPLAY set to that file");
    const ex::shared_file input(saved.input);
    ex::shared_page page;
    saved.write_to(page.renew(input));
    page->plan.may_improvise = false;
    page->plan.is_replay = true;

    const held_signals signals;
    child program(options.command, [&] { prepare_to_explore(page.path()); });
    program.start();
    while (!program.poll())
        signals.pass_on_for(std::chrono::seconds(1), program);
    if (page->result.process.load(detail::relaxed) == 0)
        std::fputs("baton: nothing was replayed: no process of that command used Baton\n", stderr);
    else if (page->result.fingerprint != saved.fingerprint)
        std::fputs(
            "baton: that was not the whole saved run: it was ended early, or the program, its\n  "
            "arguments or Baton have changed\n",
            stderr);
    return program.wait();
}

}  // namespace baton::tool
