#include "commands/outputs.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <stdexcept>

#include "common/files.h"
#include "perf/perf_script.h"
#include "profile/recording.h"
#include "report/reports.h"

namespace baton::tool {
namespace {

struct form {
    std::optional<std::string> output_options::*file;
    std::string (*make)(const profile&);
};

constexpr std::array forms{
    form{&output_options::json, to_json}, form{&output_options::folded, to_folded},
    form{&output_options::timeline, to_timeline}, form{&output_options::html, to_html}};

bool means_stream(const std::string& file) {
    return file.empty() || file == "-";
}

// Returns whether it went to the stream.
bool deliver(const std::string& text, const std::string& file, int stream) {
    if (means_stream(file))
        write_all(stream, text, "the report");
    else
        replace_file(file, text);
    return means_stream(file);
}

std::filesystem::path resolved(const std::string& file) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(file, ignored), ignored);
}

}  // namespace

void check_outputs(const output_options& wanted, std::vector<std::string> kept) {
    bool stream_is_taken = false;
    for (const form& each : forms) {
        if (!(wanted.*each.file))
            continue;
        const std::string& file = *(wanted.*each.file);
        if (means_stream(file)) {
            if (std::exchange(stream_is_taken, true))
                throw std::runtime_error(
                    "only one form can be printed; give the others a file each");
            continue;
        }
        const std::string start = peek_at(file);
        if (starts_as_recording(start) || starts_as_perf_data(start) ||
            start.starts_with("\177ELF"))
            throw std::runtime_error(
                file + " is a recording or a program; write the report to another file");
        if (std::ranges::any_of(
                kept, [&](const auto& other) { return resolved(other) == resolved(file); }))
            throw std::runtime_error(file +
                                     " is named for two things; give each a file of its own");
        const bool exists = access(file.c_str(), F_OK) == 0;
        if (access(exists ? file.c_str() : resolved(file).parent_path().c_str(), W_OK) != 0)
            fail_because("cannot write " + file);
        kept.push_back(file);
    }
}

void write_reports(const profile& recorded, const output_options& wanted, int stream) {
    bool stream_is_taken = false;
    for (const form& each : forms) {
        if (const auto& file = wanted.*each.file)
            stream_is_taken = deliver(each.make(recorded), *file, stream) || stream_is_taken;
    }
    if (!stream_is_taken)
        deliver(to_table(recorded, wanted.top), "", stream);
}

void write_diff(const profile& before, const profile& after, const output_options& wanted) {
    if (!wanted.json || !deliver(diff_json(before, after), *wanted.json, STDOUT_FILENO))
        deliver(diff_table(before, after, wanted.top), "", STDOUT_FILENO);
}

}  // namespace baton::tool
