#include "explore/search/schedule.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <stdexcept>

#include "base/dice.h"

namespace baton::detail::explore {
namespace {

constexpr std::string_view heading = "baton-schedule ";
constexpr std::uint64_t schedule_version = 1;
constexpr std::size_t largest_file = std::size_t{1} << 28;

std::string escaped(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text;
    for (const unsigned char each : bytes) {
        if (each > ' ' && each < 0x7f && each != '%')
            text += static_cast<char>(each);
        else
            text += {'%', digits[each / 16], digits[each % 16]};
    }
    return text;
}

class schedule_reader {
public:
    explicit schedule_reader(std::string_view text) : rest_(text) {}

    schedule read() {
        if (!rest_.starts_with(heading))
            throw std::runtime_error("is not a schedule that `baton explore` has saved");
        expect("baton-schedule");
        if (const auto version = number<std::uint64_t>(); version != schedule_version)
            throw std::runtime_error("has version " + std::to_string(version) +
                                     ", and needs a newer Baton");
        schedule read;
        read.place = expect("place").bytes();
        read.rules.step_limit = expect("step-limit").number<std::uint64_t>();
        read.rules.longest_delay = expect("longest-delay-ns").number<std::int64_t>();
        if (read.rules.step_limit == 0 || read.rules.step_limit > largest_step_limit ||
            read.rules.longest_delay < 0)
            reject();
        read.fingerprint = expect("fingerprint").number<std::uint64_t>();
        read.input = expect("input").bytes();
        for (std::string_view word; (word = next_line()) != "end";) {
            if (word != "switch" || read.forced.size() == most_forced_switches)
                reject();
            forced_switch& each = read.forced.emplace_back();
            each.from = number<std::uint32_t>();
            each.at_step = number<std::uint64_t>();
            each.to = number<std::uint32_t>();
        }
        return read;
    }

private:
    [[noreturn]] void reject() const {
        throw std::runtime_error("is damaged at line " + std::to_string(line_number_));
    }

    std::string_view next_word() {
        const std::string_view word = line_.substr(0, line_.find(' '));
        line_.remove_prefix(std::min(word.size() + 1, line_.size()));
        return word;
    }

    // Returns its first word.
    std::string_view next_line() {
        if (!line_.empty())
            reject();
        const std::size_t end = rest_.find('\n');
        if (end == rest_.npos)
            throw std::runtime_error("is cut short");
        line_ = rest_.substr(0, end - (end != 0 && rest_[end - 1] == '\r'));
        rest_.remove_prefix(end + 1);
        ++line_number_;
        return next_word();
    }

    schedule_reader& expect(std::string_view word) {
        if (next_line() != word)
            reject();
        return *this;
    }

    template <class Number>
    Number parse(std::string_view word, int base) const {
        Number value = 0;
        const auto [end, error] =
            std::from_chars(word.data(), word.data() + word.size(), value, base);
        if (error != std::errc{} || end != word.data() + word.size())
            reject();
        return value;
    }

    template <class Number>
    Number number() {
        return parse<Number>(next_word(), 10);
    }

    std::string bytes() {
        std::string plain;
        for (std::string_view word = next_word(); !word.empty();) {
            const bool is_escape = word[0] == '%';
            plain += is_escape ? static_cast<char>(parse<unsigned char>(word.substr(1, 2), 16))
                               : word[0];
            word.remove_prefix(std::min<std::size_t>(is_escape ? 3 : 1, word.size()));
        }
        return plain;
    }

    std::string_view rest_;
    std::string_view line_;
    unsigned line_number_ = 0;
};

using open_file = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

std::string contents_of(const std::string& path) {
    const open_file file(std::fopen(path.c_str(), "re"), std::fclose);
    std::string text;
    std::array<char, 4096> block;
    while (file && text.size() < largest_file && (text.empty() || text.starts_with(heading))) {
        const std::size_t size = std::fread(block.data(), 1, block.size(), file.get());
        if (size == 0)
            break;
        text.append(block.data(), size);
    }
    if (!file || std::ferror(file.get()))
        throw std::runtime_error("cannot read " + path + ": " + std::strerror(errno));
    return text;
}

// It replaces nothing. A file of that name may be this schedule already.
bool write_new(const std::string& path, const std::string& text) {
    const open_file file(std::fopen(path.c_str(), "wxe"), std::fclose);
    if (!file)
        return errno == EEXIST && access(path.c_str(), R_OK) == 0 && contents_of(path) == text;
    const bool is_whole = std::fwrite(text.data(), 1, text.size(), file.get()) == text.size() &&
                          std::fflush(file.get()) == 0;
    if (!is_whole)
        unlink(path.c_str());
    return is_whole;
}

}  // namespace

void schedule::write_to(run_page& page) const noexcept {
    page.plan.rules = rules;
    page.plan.kind = strategy::follow;
    page.forced_count = static_cast<std::uint32_t>(forced.size());
    std::ranges::copy(forced, page.forced.begin());
}

std::string to_text(const schedule& saved) {
    using std::to_string;
    std::string text = std::string(heading) + to_string(schedule_version) + "\nplace " +
                       escaped(saved.place) + "\nstep-limit " + to_string(saved.rules.step_limit) +
                       "\nlongest-delay-ns " + to_string(saved.rules.longest_delay) +
                       "\nfingerprint " + to_string(saved.fingerprint) + "\ninput " +
                       escaped(saved.input) + '\n';
    for (const forced_switch& each : saved.forced)
        text += "switch " + to_string(each.from) + ' ' + to_string(each.at_step) + ' ' +
                to_string(each.to) + '\n';
    return text + "end\n";
}

schedule from_text(std::string_view text) {
    return schedule_reader(text).read();
}

schedule load_schedule(const std::string& path) {
    const std::string text = contents_of(path);
    try {
        return from_text(text);
    } catch (const std::runtime_error& failure) {
        throw std::runtime_error(path + ' ' + failure.what());
    }
}

std::string save_schedule(const schedule& saved) {
    const std::string text = to_text(saved);
    const char* temporary = std::getenv("TMPDIR");
    dice names(std::hash<std::string>{}(text));
    for (const std::string& folder :
         {std::string(), std::string(temporary ? temporary : "/tmp") + '/'}) {
        for (int left = 4; left != 0; --left) {
            std::string path =
                folder + "baton-" + std::to_string(100'000 + names.roll() % 900'000) + ".schedule";
            if (write_new(path, text))
                return path;
        }
    }
    throw std::runtime_error(std::string("cannot save the schedule: ") + std::strerror(errno));
}

}  // namespace baton::detail::explore
