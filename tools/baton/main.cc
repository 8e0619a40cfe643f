// The command line of `baton`.
#include <CLI/CLI.hpp>

#include <cstdio>

#include "commands/commands.h"

namespace {

using namespace baton::tool;

// As env and timeout do, since any lower status may be the program's own.
constexpr int own_failure = 125;
constexpr int usage_error = 2;

void add_outputs(CLI::App& command, output_options& wanted) {
    const auto add = [&](const char* name, std::optional<std::string>& file, const char* what) {
        const auto take = [&file](const CLI::results_t& given) {
            file = given.empty() ? "" : given.front();
            return true;
        };
        command.add_option(name, take, what)->expected(0, 1)->type_name("[FILE]");
    };
    add("--json", wanted.json, "The report as JSON. With no FILE, a form replaces the table");
    add("--html", wanted.html, "One page with the table, a flame graph and the timeline");
    add("--folded", wanted.folded, "Folded stacks of wait time");
    add("--timeline", wanted.timeline, "The tasks' timeline, for Perfetto");
    command.add_option("--top", wanted.top, "Rows in each list of the table; 0 is all")
        ->check(CLI::Range(0, 1'000'000).description(""))
        ->capture_default_str();
}

CLI::App* add_prof(CLI::App& app, prof_options& options) {
    CLI::App* command =
        app.add_subcommand("prof", "Run a program, and report which locks it waits for");
    command->footer("Put -- before the program. The report goes to standard error.");
    command->add_option("-o,--output", options.recording, "The recording to write [baton.prof]")
        ->type_name("FILE");
    CLI::Option* perf = command->add_flag("--perf", options.uses_perf,
                                          "Record through perf, and add CPU time and futex waits");
    command->add_option("--perf-data", options.perf_data, "Where perf writes [perf.data]")
        ->type_name("FILE")
        ->needs(perf);
    add_outputs(*command, options.outputs);
    command->add_option("command", options.command, "The program and its arguments");
    command->positionals_at_end();
    return command;
}

CLI::App* add_report(CLI::App& app, report_options& options) {
    CLI::App* command = app.add_subcommand("report", "Report on a recording or a perf.data file");
    command->add_flag("--diff", options.compares, "Compare two [baton.prof.old baton.prof]");
    add_outputs(*command, options.outputs);
    command->add_option("files", options.files, "What to read [baton.prof]");
    return command;
}

CLI::App* add_explore(CLI::App& app, explore_options& options) {
    CLI::App* command =
        app.add_subcommand("explore", "Run a program under many schedules, to find one that fails");
    command->footer("Put -- before the program. The status is 1 if a schedule failed.");
    CLI::Option* replay =
        command->add_option("--replay", options.replay, "Run once, under a schedule that was saved")
            ->type_name("FILE");
    const auto add = [&](const char* name, auto& value, double least, double most,
                         const char* what) {
        // CLI11's own range lets NaN through, and takes -1 for a large number.
        const auto check = [=](const std::string& text) {
            const double number = std::strtod(text.c_str(), nullptr);
            return number >= least && number <= most
                       ? std::string()
                       : "must be from " + CLI::detail::to_string(least) + " to " +
                             CLI::detail::to_string(most);
        };
        command->add_option(name, value, what)
            ->check(check)
            ->capture_default_str()
            ->excludes(replay);
    };
    add("--time", options.seconds, 0.01, 1e6, "Seconds to search for");
    add("--runs", options.runs, 0, 1e18, "Stop after so many schedules; 0 is no limit");
    add("--jobs", options.jobs, 0, 256, "Runs at once; 0 is one for each core");
    add("--seed", options.seed, 0, 1e19, "Another gives other schedules");
    add("--steps", options.step_limit, 1, 1e12, "Steps of mere waiting that make a livelock");
    add("--delay", options.longest_delay_ms, 0, 1e12,
        "Milliseconds by which a timer may overtake a ready task");
    command
        ->add_flag("--same-output", options.compares_output, "Output that differs is a failure too")
        ->excludes(replay);
    command->add_option("command", options.command, "The program and its arguments");
    command->positionals_at_end();
    return command;
}

int run(words arguments, int& failure_status) {
    CLI::App app("Baton's tools for task-based and μC++ programs", "baton");
    app.set_version_flag("--version", "baton " BATON_VERSION);
    app.require_subcommand(0, 1);
    prof_options for_prof;
    report_options for_report;
    for_report.as_typed = arguments;
    explore_options for_explore;
    const CLI::App* explore_command = add_explore(app, for_explore);
    const CLI::App* prof_command = add_prof(app, for_prof);
    const CLI::App* report_command = add_report(app, for_report);

    // CLI11 would take a word such as [a,b] apart, so it never sees the program's.
    words program;
    if (const auto mark = std::ranges::find(arguments, "--"); mark != arguments.end()) {
        program.assign(mark + 1, arguments.end());
        arguments.erase(mark, arguments.end());
    }
    const auto complete = [&](words& command) {
        if (program.empty() == command.empty())
            throw CLI::ValidationError("name the program once, after --, as in: baton " +
                                       arguments.front() + " -- ./program");
        // Those that CLI11 has read are the last ones.
        command = program.empty() ? words(arguments.end() - std::ssize(command), arguments.end())
                                  : program;
        failure_status = own_failure;
    };
    try {
        app.parse(words(arguments.rbegin(), arguments.rend()));
        if (*prof_command || *explore_command)
            complete(*prof_command ? for_prof.command : for_explore.command);
    } catch (const CLI::ParseError& problem) {
        return app.exit(problem) == 0 ? 0 : usage_error;
    }

    if (*prof_command)
        prof(for_prof).imitate();
    if (*explore_command && !for_explore.replay.empty())
        replay(for_explore).imitate();
    if (*explore_command)
        return explore(for_explore) ? 0 : 1;
    if (!*report_command) {
        std::fputs(app.help().c_str(), stderr);
        return usage_error;
    }
    for_report.files.insert(for_report.files.end(), program.begin(), program.end());
    report(for_report);
    return 0;
}

}  // namespace

int main(int count, char** arguments) {
    int failure_status = 1;
    try {
        return run(words(arguments + 1, arguments + count), failure_status);
    } catch (const cannot_run& failure) {
        std::fprintf(stderr, "baton: %s\n", failure.what());
        return failure.status;
    } catch (const std::exception& failure) {
        std::fprintf(stderr, "baton: %s\n", failure.what());
        return failure_status;
    }
}
