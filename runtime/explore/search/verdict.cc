#include "explore/search/verdict.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <stdexcept>

namespace baton::detail::explore {
namespace {

using std::string;
using std::string_view;
using std::to_string;

std::vector<string_view> split_at(char separator, string_view text) {
    std::vector<string_view> parts;
    while (!text.empty()) {
        parts.push_back(text.substr(0, text.find(separator)));
        text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
    }
    return parts;
}

string counted(std::uint64_t count, const char* one, const char* many) {
    return to_string(count) + ' ' + (count == 1 ? one : many);
}

// The program's text must not pass for a part of the report, nor command the terminal.
string quoted_line(string_view line) {
    constexpr std::size_t longest = 400;
    string text = "  | " + string(line.substr(0, longest)) + (line.size() > longest ? "..." : "");
    std::ranges::replace_if(
        text, [](unsigned char each) { return (each < ' ' && each != '\t') || each == 0x7f; }, '?');
    return text + '\n';
}

string last_lines(const char* title, string_view text, std::size_t most) {
    const std::vector<string_view> lines =
        split_at('\n', text.substr(text.size() - std::min<std::size_t>(text.size(), 65536)));
    if (lines.empty())
        return "";
    string shown = string("\n") + title + (lines.size() > most ? ", at its end:\n" : ":\n");
    for (std::size_t index = lines.size() - std::min(most, lines.size()); index < lines.size();
         ++index)
        shown += quoted_line(lines[index]);
    return shown;
}

string first_difference(string_view usual, string_view other) {
    const auto same =
        static_cast<std::size_t>(std::ranges::mismatch(usual, other).in1 - usual.begin());
    const std::size_t start = usual.substr(0, same).rfind('\n') + 1;
    const auto line_of = [&](string_view text) {
        return start == text.size()
                   ? string("  (nothing)\n")
                   : quoted_line(text.substr(start, text.find('\n', start) - start));
    };
    return "\nLine " + to_string(1 + std::count(usual.begin(), usual.begin() + start, '\n')) +
           " of the output is usually\n" + line_of(usual) + "but here is\n" + line_of(other);
}

string what_happened(const run_outcome& outcome) {
    switch (outcome.ending) {
    case run_ending::exited:
        return "the program exited with status " + to_string(outcome.number);
    case run_ending::killed:
        return string("the program was killed by SIG") +
               (sigabbrev_np(outcome.number) ? sigabbrev_np(outcome.number) : "RT");
    case run_ending::deadlock:
        return "deadlock";
    case run_ending::livelock:
        return "livelock: no progress within the step limit (which --steps raises)";
    case run_ending::hung:
        return "no progress: the program hangs outside Baton";
    default:
        return "the output differs between schedules";
    }
}

string account_of(const run_outcome& outcome) {
    std::vector<std::vector<string_view>> rows;
    for (const string_view line : split_at('\n', outcome.account))
        rows.emplace_back(split_at('\t', line)).resize(4);
    if (outcome.ending == run_ending::livelock)
        rows.push_back({" ", "...", "and so on", ""});
    else if (!outcome.last_runner.empty())
        rows.push_back({" ", outcome.last_runner,
                        outcome.ending == run_ending::other_output ? "runs to the end"
                                                                   : "runs into the failure",
                        ""});
    std::array<std::size_t, 4> widths{};
    for (const auto& row : rows) {
        for (std::size_t column = 1; column < 3; ++column)
            widths[column] = std::max(widths[column], row[column].size());
    }
    string text = "\nThe schedule, with " +
                  counted(outcome.forced.size(), "forced switch", "forced switches") + " (*):\n";
    for (const auto& row : rows) {
        string line;
        for (std::size_t column = 0; column < row.size(); ++column)
            line.append(column == 1 ? " " : "  ")
                .append(row[column])
                .append(widths[column] - std::min(widths[column], row[column].size()), ' ');
        text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    }
    if (outcome.has_leapt)
        text +=
            "Tasks went on so long with no progress that time leapt to a deadline. If they were "
            "at\nwork, raise the step limit (--steps).\n";
    return text;
}

string causes_of(std::uint32_t disturbances) {
    string text;
    if (disturbances & outside_thread)
        text += "  a thread that Baton did not start uses Baton\n";
    if (disturbances & blocking_call)
        text += "  others had to run while a task or thread waited for I/O, or in the kernel\n";
    if (disturbances & long_computation)
        text +=
            "  others had to run while a task spent long without calling Baton; if it waits for\n  "
            "a variable to change, build with baton++ -explore\n";
    return text.empty()
               ? "  it depends on something outside, such as a file, a signal or another thread\n"
               : text;
}

string how_to_replay(const finding& found,
                     const std::function<string(const string&)>& replay_command) {
    if (!found.repeats && found.outcome.ending == run_ending::hung)
        return "\nIt took no step for a long time, so there is no replay. If a task waits for a "
               "variable to\nchange, build with baton++ -explore.\n";
    if (!found.repeats)
        return "\nThe program does not repeat, so there is no replay:\n" +
               causes_of(found.outcome.disturbances);
    try {
        return "\nReplay it with:\n  " + replay_command(save_schedule(found.bad)) + '\n';
    } catch (const std::runtime_error& failure) {
        return string("\nThere is no replay: ") + failure.what() + '\n';
    }
}

}  // namespace

string report_on(const search_result& result,
                 const std::function<string(const string& file)>& replay_command) {
    std::array<char, 32> took{};
    std::snprintf(took.data(), took.size(), " (%.1f s)",
                  std::chrono::duration<double>(result.took).count());
    const string effort = counted(result.runs, "schedule", "schedules") + took.data();
    if (!result.found) {
        const bool repeats = result.program_repeats && result.disturbances == 0;
        return "No failure in " + effort + ", of about " +
               counted(result.steps_in_first, "step", "steps") + " each.\n" +
               (repeats
                    ? ""
                    : "The program does not always repeat, so a failure could not be replayed:\n" +
                          causes_of(result.disturbances));
    }
    const run_outcome& outcome = result.found->outcome;
    return "Found a failure in " + effort + ": " + what_happened(outcome) + ".\n" +
           (outcome.ending == run_ending::other_output
                ? first_difference(result.found->usual_output, outcome.output)
                : last_lines("Its output", outcome.output, 12)) +
           last_lines("Its standard error", outcome.errors, 40) +
           (outcome.account.empty() ? "" : account_of(outcome)) +
           how_to_replay(*result.found, replay_command);
}

string shell_quoted(const string& word) {
    const auto is_plain = [](unsigned char each) {
        return std::isalnum(each) || (each != 0 && std::strchr("_-+=/.,:@%", each));
    };
    if (!word.empty() && std::ranges::all_of(word, is_plain))
        return word;
    string text = "'";
    for (const char each : word)
        text += each == '\'' ? "'\\''" : string(1, each);
    return text + '\'';
}

}  // namespace baton::detail::explore
