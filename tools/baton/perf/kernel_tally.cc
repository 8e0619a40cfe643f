#include "perf/kernel_tally.h"

#include <linux/futex.h>

#include <algorithm>
#include <sstream>
#include <utility>

namespace baton::tool {
namespace {

constexpr char between_tasks[] = "(workers, between tasks)";
constexpr char other_threads[] = "(other threads)";

}  // namespace

void kernel_tally::keep(thread_state& thread, happening what) {
    constexpr std::size_t most_unclaimed = 1 << 20;
    thread.unclaimed.push_back(std::move(what));
    if (thread.unclaimed.size() > most_unclaimed) {
        charge_nobody(thread, thread.unclaimed.front());
        thread.unclaimed.pop_front();
    }
}

void kernel_tally::add_sample(std::uint32_t thread, std::uint64_t time, double period,
                              std::string function) {
    keep(threads_[thread], {time, period, std::move(function)});
}

// glibc's locks use the plain wait, and Baton never does.
void kernel_tally::enter_futex(std::uint32_t thread, std::uint64_t time, std::uint64_t word,
                               std::uint64_t operation) {
    const int command = static_cast<int>(operation) & FUTEX_CMD_MASK;
    const bool is_lock = command == FUTEX_WAIT || command == FUTEX_LOCK_PI;
    threads_[thread].in_futex.reset();
    if (word != 0 && (is_lock || command == FUTEX_WAIT_BITSET))
        threads_[thread].in_futex = {.time = time, .word = word, .is_library_lock = is_lock};
}

void kernel_tally::leave_futex(std::uint32_t thread, std::uint64_t time) {
    if (auto wait = std::exchange(threads_[thread].in_futex, {}); wait && time >= wait->time) {
        wait->length = static_cast<double>(time - wait->time);
        keep(threads_[thread], *wait);
    }
}

void kernel_tally::add_event(const trace::event& received) {
    if (first_process_.process == 0)
        first_process_ = received.header;
    if (received.header.type == trace::event_type::module)
        return;
    thread_state& thread = threads_[received.thread];
    thread.process = received.header;
    const bool is_start = received.header.type == trace::event_type::run_start;
    if (received.header.type != trace::event_type::run && !is_start)
        return;
    thread.runs_tasks = true;
    const std::string task = text_in(received.task);
    // If starts are being sampled, a later one may be missing.
    thread.running = is_start && received.weight == 1 ? task : "";
    thread.running_since = received.end;
    if (is_start)
        return;
    for (; !thread.unclaimed.empty() && thread.unclaimed.front().time <= received.end;
         thread.unclaimed.pop_front()) {
        const happening& what = thread.unclaimed.front();
        if (what.time >= received.end - received.length)
            charge(thread, what, task, received.weight);
        else
            charge_nobody(thread, what);
    }
}

void kernel_tally::charge(const thread_state& thread, const happening& what,
                          const std::string& task, double weight) {
    if (what.word == 0) {
        cpu_use& use = view_.cpu[task];
        use.time += weight * what.length;
        use.functions[what.function] += weight * what.length;
        estimated_ += (weight - 1) * what.length;
        return;
    }
    std::ostringstream word;
    const auto& process = thread.process.process != 0 ? thread.process : first_process_;
    if (const auto variable = symbols_.variable_at(process, what.word))
        word << variable->name
             << (variable->offset != 0 ? '+' + std::to_string(variable->offset) : "");
    else
        word << std::showbase << std::hex << what.word;
    futex_waits_[{task, word.str()}].add({weight, weight * what.length});
}

// Outside a task, most futex waits are idle threads' sleep.
void kernel_tally::charge_nobody(const thread_state& thread, const happening& what) {
    if (what.word == 0 || (what.is_library_lock && !thread.runs_tasks))
        charge(thread, what, thread.runs_tasks ? between_tasks : other_threads, 1);
}

kernel_view kernel_tally::finish() {
    for (const auto& [id, thread] : threads_) {
        for (const happening& what : thread.unclaimed) {
            if (!thread.running.empty() && what.time >= thread.running_since)
                charge(thread, what, thread.running, 1);
            else
                charge_nobody(thread, what);
        }
    }
    // Samples in the runs that were not recorded have been counted twice.
    if (const auto rest = view_.cpu.find(between_tasks);
        rest != view_.cpu.end() && rest->second.time > 0) {
        const double share = std::max(0.0, 1 - estimated_ / rest->second.time);
        rest->second.time *= share;
        for (auto& [function, time] : rest->second.functions)
            time *= share;
    }
    for (const auto& [key, waits] : futex_waits_)
        view_.futex_waits.push_back({key.first, key.second, waits});
    return view_;
}

}  // namespace baton::tool
