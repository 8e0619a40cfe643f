#include "outputs.h"

#include <sys/stat.h>

#include <cstdio>
#include <stdexcept>

#include "files.h"

namespace baton::compiler::driver {
namespace {

bool has_output_per_source(const command_line& line) {
    return line.last_stage == stage::assembly || line.last_stage == stage::object;
}

std::string dependency_file(const command_line& line, const argument& source, bool is_clang) {
    if (!line.dependency_file.empty() || !line.writes_dependencies)
        return line.dependency_file;
    if (!line.output.empty())
        return without_suffix(line.output) + ".d";
    // On the way to a.out, g++ puts that name before those of its other files.
    const std::string stem = stem_of(source);
    const bool plain = is_clang || has_output_per_source(line) ||
                       line.last_stage == stage::translate ||
                       (stem == "a" && line.count(role::source) == 1);
    return (plain ? "" : "a-") + stem + ".d";
}

std::string output_file(const command_line& line, const argument& source) {
    if (line.last_stage == stage::syntax)
        return "";
    if (!line.output.empty())
        return line.output;
    if (has_output_per_source(line))
        return stem_of(source) + (line.last_stage == stage::object ? ".o" : ".s");
    return line.last_stage == stage::link ? "a.out" : "";
}

}  // namespace

std::string stem_of(const argument& source) {
    return without_suffix(file_name(source.text[0]));
}

words dependency_flags(const command_line& line, const argument& source, bool is_clang) {
    words flags = line.select({role::dependency_option});
    if (!line.writes_dependencies)
        return flags;
    if (line.dependency_file.empty())
        append(flags, {"-MF", dependency_file(line, source, is_clang)});
    if (!line.names_dependency_target && !line.output.empty())
        append(flags, {"-MQ", line.output});
    return flags;
}

std::string saved_translation(const command_line& line, const argument& source) {
    std::string base = stem_of(source);
    if (!line.output.empty() && line.output != "-" && line.output != "/dev/null")
        base = without_suffix(line.output) + (has_output_per_source(line) ? "" : '-' + base);
    return std::string(line.save_temps == "-save-temps=cwd" ? file_name(base) : base) + ".ii";
}

void check_output(const command_line& line) {
    if (line.output.empty())
        return;
    const bool shared = line.last_stage == stage::link || line.last_stage == stage::syntax;
    if (!shared && line.count(role::source) > 1)
        throw std::runtime_error("with -c, -S, -E or -U++, -o can serve only one source");
    for (const std::string& input : line.select({role::source, role::linker_input})) {
        if (is_regular_file(input) && is_same_file(input, line.output))
            throw std::runtime_error("the input file " + input + " is also the output file");
    }
}

void remove_outputs(const command_line& line, const argument& source, bool is_clang) {
    for (const auto& path : {output_file(line, source), dependency_file(line, source, is_clang)}) {
        // `-o main.cc` is a slip that a failed build should not make worse.
        const bool is_source = is_one_of(language_of(path), {"c++", "c++-header"});
        // Neither a device nor a link, such as /dev/stdout, is ours to remove.
        struct stat status {};
        if (!is_source && lstat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode))
            std::remove(path.c_str());
    }
}

}  // namespace baton::compiler::driver
