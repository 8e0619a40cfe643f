#include "base/settings.h"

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

// Nullopt if the variable is unset or blank.
std::optional<std::uint64_t> read(const quantity& setting, std::initializer_list<unit> units) {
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
    throw std::invalid_argument(std::string("baton: ") + setting.variable + " is \"" + value +
                                "\", but must be " + setting.wanted);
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
        read(workers, {{"", 1}}).value_or(std::min(processors, most_workers)));
}

}  // namespace

std::size_t default_stack_size() {
    constexpr std::uint64_t kib = 1024;
    constexpr std::uint64_t mib = kib * kib;
    constexpr std::uint64_t gib = kib * mib;
    constexpr quantity size{"BATON_STACK_SIZE",
                            "a size from 16K to 1024G, such as 65536, 512K or 8M", 16 * kib,
                            1024 * gib};
    return read(size, {{"", 1},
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
    const unsigned processors = cpu_budget();
    return {
        .workers = resolve_workers(options.workers, processors),
        .processors = processors,
        .stack_size = options.stack_size != 0 ? options.stack_size : default_stack_size(),
    };
}

}  // namespace baton::detail
