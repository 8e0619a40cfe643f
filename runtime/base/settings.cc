#include "base/settings.h"

#include <baton/detail/switch_point.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "base/cpu_budget.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

struct unit {
    std::string_view suffix;
    std::uint64_t scale;
};

// A setting that is a whole number with a unit.
struct quantity {
    const char* variable;
    const char* wanted;
    std::uint64_t least;
    std::uint64_t most;
};

std::string_view trim(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool same_letters(std::string_view text, std::string_view lower_case) {
    return std::equal(text.begin(), text.end(), lower_case.begin(), lower_case.end(),
                      [](unsigned char given, char known) { return std::tolower(given) == known; });
}

[[noreturn]] void reject(const char* variable, const char* value, const char* wanted) {
    throw std::invalid_argument(std::string("baton: ") + variable + " is \"" + value +
                                "\", but must be " + wanted);
}

// Nullopt if the variable is unset or blank.
std::optional<std::uint64_t> read_setting(const quantity& setting,
                                          std::initializer_list<unit> units) {
    const char* value = std::getenv(setting.variable);
    const std::string_view text = trim(value ? value : "");
    if (text.empty())
        return std::nullopt;
    std::uint64_t number = 0;
    const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    const std::string_view suffix = trim({rest, text.data() + text.size()});
    for (const unit& each : units) {
        if (error == std::errc{} && same_letters(suffix, each.suffix) &&
            number <= setting.most / each.scale && number * each.scale >= setting.least)
            return number * each.scale;
    }
    reject(setting.variable, value, setting.wanted);
}

unsigned resolve_workers(unsigned asked, unsigned processors) {
    if (asked > most_workers) {
        throw std::invalid_argument("baton: run_options::workers is " + std::to_string(asked) +
                                    ", but must be at most " + std::to_string(most_workers));
    }
    if (asked != 0)
        return asked;
    constexpr quantity workers{"BATON_WORKERS", "a whole number from 1 to 4096", 1, most_workers};
    return static_cast<unsigned>(
        read_setting(workers, {{"", 1}}).value_or(std::min(processors, most_workers)));
}

std::chrono::nanoseconds resolve_time_slice(std::optional<std::chrono::nanoseconds> asked) {
    if (asked && asked->count() < 0)
        throw std::invalid_argument(
            "baton: run_options::time_slice is negative; zero turns it off");
    if (asked)
        return *asked;
    constexpr std::uint64_t us = 1000;
    constexpr std::uint64_t ms = 1000 * us;
    constexpr std::uint64_t second = 1000 * ms;
    constexpr quantity slice{"BATON_TIME_SLICE", "0, or a time up to 3600s, such as 100us or 10ms",
                             0, 3600 * second};
    // Without a unit, the scale lets only zero through.
    return std::chrono::nanoseconds(
        read_setting(slice, {{"", UINT64_MAX}, {"us", us}, {"µs", us}, {"ms", ms}, {"s", second}})
            .value_or(10 * ms));
}

unsigned resolve_spare_threads(std::optional<unsigned> asked) {
    constexpr quantity spares{"BATON_SPARE_THREADS", "a whole number up to 1000000", 0, 1'000'000};
    return asked ? *asked : static_cast<unsigned>(read_setting(spares, {{"", 1}}).value_or(4096));
}

}  // namespace

std::optional<std::size_t> read_choice(const char* variable,
                                       std::initializer_list<std::string_view> choices) {
    if (!is_set(variable))
        return std::nullopt;
    const char* value = std::getenv(variable);
    std::string wanted;
    for (const std::string_view& choice : choices) {
        if (same_letters(trim(value), choice))
            return &choice - choices.begin();
        wanted.append(wanted.empty()                 ? ""
                      : &choice + 1 == choices.end() ? " or "
                                                     : ", ")
            .append(choice);
    }
    reject(variable, value, wanted.c_str());
}

bool is_set(const char* variable) noexcept {
    const char* value = std::getenv(variable);
    return value && !trim(value).empty();
}

std::size_t default_stack_size() {
    constexpr std::uint64_t kib = 1024;
    constexpr std::uint64_t mib = kib * kib;
    constexpr std::uint64_t gib = kib * mib;
    constexpr quantity size{"BATON_STACK_SIZE",
                            "a size from 16K to 1024G, such as 65536, 512K or 8M", 16 * kib,
                            1024 * gib};
    return read_setting(size, {{"", 1},
                               {"k", kib},
                               {"kb", kib},
                               {"kib", kib},
                               {"m", mib},
                               {"mb", mib},
                               {"mib", mib},
                               {"g", gib},
                               {"gb", gib},
                               {"gib", gib}})
        .value_or(256 * kib);
}

settings resolve_settings(const run_options& options) {
    // A schedule should replay on any machine.
    const unsigned processors = is_explored() ? 2 : cpu_budget();
    return {
        .workers = resolve_workers(options.workers, processors),
        .processors = processors,
        .stack_size = options.stack_size != 0 ? options.stack_size : default_stack_size(),
        .time_slice = resolve_time_slice(options.time_slice),
        .spare_threads = resolve_spare_threads(options.spare_threads),
        // These two tools would not see what a ring does to buffers and descriptors.
        .may_use_io_uring = read_choice("BATON_IO", {"auto", "epoll"}).value_or(0) == 0 &&
                            !must_announce() && !sanitizers::has_valgrind(),
    };
}

}  // namespace baton::detail
