#include <unistd.h>

#include <algorithm>

#include "commands/commands.h"
#include "perf/perf_script.h"
#include "profile/recording.h"

namespace baton::tool {
namespace {

bool is_profile(const std::string& path) {
    const std::string start = peek_at(path);
    return starts_as_recording(start) || starts_as_perf_data(start);
}

profile load(const std::string& path) {
    const std::string start = peek_at(path);
    if (starts_as_perf_data(start)) {
        profile read = read_perf_data(path);
        if (read.processes == 0) {
            throw std::runtime_error(path +
                                     " holds none of Baton's events\n"
                                     "  record it with: baton prof --perf -- PROGRAM");
        }
        return read;
    }
    // A foreign file may be huge, and its start is enough to refuse it.
    constexpr std::size_t largest = std::size_t{1} << 28;
    const std::string text =
        start.empty() || starts_as_recording(start) ? read_file(path, largest) : start;
    try {
        return from_recording(text);
    } catch (const std::runtime_error& failure) {
        throw std::runtime_error(path + ' ' + failure.what());
    }
}

}  // namespace

void report(report_options options) {
    output_options& outputs = options.outputs;
    // In `baton report --json FILE`, a recording is meant to be read.
    for (auto* file : {&outputs.json, &outputs.folded, &outputs.timeline, &outputs.html}) {
        if (*file && options.files.size() < (options.compares ? 2U : 1U) && is_profile(**file))
            options.files.push_back(std::exchange(**file, ""));
    }
    std::ranges::sort(options.files, {}, [&](const std::string& file) {
        return std::ranges::find_if(options.as_typed, [&](const std::string& word) {
            return word == file || word.ends_with('=' + file);
        });
    });
    if (options.files.empty() && options.compares)
        options.files.push_back(usual_recording + std::string(".old"));
    if (options.files.size() < (options.compares ? 2U : 1U))
        options.files.emplace_back(usual_recording);
    if (options.files.size() > (options.compares ? 2U : 1U))
        throw std::runtime_error("report takes one recording, or two with --diff");
    if (options.compares && (outputs.folded || outputs.timeline || outputs.html))
        throw std::runtime_error("--diff makes a table or --json, but no other form");
    check_outputs(outputs, options.files);
    const profile first = load(options.files.front());
    if (options.compares)
        write_diff(first, load(options.files.back()), outputs);
    else
        write_reports(first, outputs, STDOUT_FILENO);
}

}  // namespace baton::tool
