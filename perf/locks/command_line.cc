#include "command_line.h"

#include <algorithm>
#include <iostream>
#include <optional>

namespace perf {

namespace {

constexpr count most_milliseconds = 24 * 3'600'000;

std::optional<placement> parse_placement(std::string_view text) {
    if (text == "one-core")
        return placement::one_core;
    if (text == "all-cores")
        return placement::all_cores;
    if (text == "tasks")
        return placement::tasks;
    return std::nullopt;
}

int usage(const char* program) {
    std::cerr << "usage: " << program << " NAME one-core|all-cores|tasks CONTENDERS MILLISECONDS\n"
              << "       " << program << " --list\n";
    return usage_status;
}

}  // namespace

int run_command_line(int argc, char** argv, std::span<const subject> subjects) {
    if (argc == 2 && std::string_view(argv[1]) == "--list") {
        for (const subject& each : subjects)
            std::cout << each.name << '\n';
        return 0;
    }
    if (argc != 5)
        return usage(argv[0]);

    const auto chosen = std::ranges::find(subjects, argv[1], &subject::name);
    const std::optional<placement> where = parse_placement(argv[2]);
    const count members = parse_count(argv[3]);
    const count milliseconds = parse_count(argv[4]);
    if (chosen == subjects.end() || !where || members == 0 || milliseconds == 0 ||
        milliseconds > most_milliseconds)
        return usage(argv[0]);
    if (members > chosen->capacity) {
        std::cerr << chosen->name << " takes at most " << chosen->capacity << " contenders\n";
        return usage_status;
    }
    chosen->measure({*where, members, std::chrono::milliseconds(milliseconds)});
    return 0;
}

}  // namespace perf
