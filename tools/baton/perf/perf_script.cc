// The lines are these, with spaces to taste:
//
//   THREAD SECONDS.NANOSECONDS: PERIOD cpu-clock...: ADDRESS FUNCTION
//   THREAD SECONDS.NANOSECONDS: baton_prof_PID:recordN: (ADDRESS) w0=0x... w1=0x...
//   THREAD SECONDS.NANOSECONDS: syscalls:sys_enter_futex: uaddr: 0x..., op: 0x..., ...
//   THREAD SECONDS.NANOSECONDS: syscalls:sys_exit_futex: 0x...
//   THREAD SECONDS.NANOSECONDS: PERF_RECORD_LOST lost COUNT
#include "perf/perf_script.h"

#include <bit>
#include <charconv>

#include "common/child.h"
#include "perf/perf_record.h"

namespace baton::tool {
namespace {

void skip_spaces(std::string_view& text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
}

std::string_view take_word(std::string_view& text) {
    skip_spaces(text);
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(word.size());
    return word;
}

// Takes all up to the end of the number that follows `marker`.
std::optional<std::uint64_t> take_number(std::string_view& text, std::string_view marker,
                                         int base) {
    const std::size_t start = text.find(marker);
    if (start == text.npos)
        return std::nullopt;
    text.remove_prefix(start + marker.size());
    skip_spaces(text);
    std::uint64_t number = 0;
    const auto [rest, error] =
        std::from_chars(text.data(), text.data() + text.size(), number, base);
    text.remove_prefix(static_cast<std::size_t>(rest - text.data()));
    return error == std::errc{} ? std::optional(number) : std::nullopt;
}

}  // namespace

bool starts_as_perf_data(std::string_view start) {
    return start.starts_with("PERFILE2");
}

void perf_script_reader::add_record(std::string_view fields) {
    std::array<std::uint64_t, sizeof(trace::event) / 8> words{};
    for (std::uint64_t& word : words) {
        const auto number = take_number(fields, "=0x", 16);
        if (!number) {
            ++lost_;
            return;
        }
        word = *number;
    }
    if (const auto received = std::bit_cast<trace::event>(words); events_.add(received))
        kernel_.add_event(received);
}

void perf_script_reader::add_line(std::string_view line) {
    const auto thread_number = take_number(line, "", 10);
    const auto seconds = take_number(line, "", 10);
    const auto fraction = take_number(line, ".", 10);
    if (!thread_number || !seconds || !fraction || take_word(line) != ":")
        return;
    const auto thread = static_cast<std::uint32_t>(*thread_number);
    const std::uint64_t time = *seconds * std::nano::den + *fraction;
    const auto period = take_number(line, "", 10);
    const std::string_view event = take_word(line);
    if (event.starts_with(probe_group_prefix)) {
        add_record(line);
    } else if (event.starts_with("cpu-clock") && period && *period <= std::nano::den) {
        take_word(line);
        skip_spaces(line);
        kernel_.add_sample(thread, time, static_cast<double>(*period), as_utf8(line));
    } else if (event == "syscalls:sys_enter_futex:") {
        const std::uint64_t word = take_number(line, "uaddr: 0x", 16).value_or(0);
        kernel_.enter_futex(thread, time, word, take_number(line, "op: 0x", 16).value_or(0));
        saw_futex_ = true;
    } else if (event == "syscalls:sys_exit_futex:") {
        kernel_.leave_futex(thread, time);
    } else if (event == "PERF_RECORD_LOST") {
        lost_ += std::min<std::uint64_t>(take_number(line, "lost", 10).value_or(1), UINT32_MAX);
    }
}

profile perf_script_reader::finish() {
    kernel_view kernel = kernel_.finish();
    profile whole = events_.so_far();
    whole.kernel = std::move(kernel);
    whole.events_dropped += lost_;
    if (!saw_futex_)
        whole.warnings.emplace_back("perf saw no futex calls. They need CONFIG_FTRACE_SYSCALLS.");
    return whole;
}

profile read_perf_data(const std::string& path) {
    require_perf();
    perf_script_reader reader;
    std::string said;
    const ending result = read_output(
        {"perf", "script", "--input=" + path, "--force", "--ns", "--hide-call-graph",
         "--show-lost-events", "--fields=trace:tid,time,event,trace",
         "--fields=sw:tid,time,event,period,ip,sym"},
        [&](std::string_view line) { reader.add_line(line); }, said);
    profile whole = reader.finish();
    if (!result.is_success() && whole.processes == 0)
        throw std::runtime_error(path + " is cut short or damaged: perf script " +
                                 result.describe() + (said.empty() ? "" : ", and said:\n" + said));
    if (!result.is_success())
        whole.warnings.push_back("perf could read only a part of " + as_utf8(path) + '.');
    return whole;
}

}  // namespace baton::tool
