// Shares out perf's CPU samples and futex waits among the tasks.
//
// perf knows only threads. Baton's `run` events say which task a thread ran from when to when, and
// each comes after what happened during that run. Where runs were sampled, what lies in a recorded
// one counts for its weight.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>

#include "profile/profile.h"
#include "record/symbols.h"

namespace baton::tool {

class kernel_tally {
public:
    explicit kernel_tally(symbol_finder& symbols) : symbols_(symbols) {}

    // All in the order of time.
    void add_sample(std::uint32_t thread, std::uint64_t time, double period, std::string function);
    void enter_futex(std::uint32_t thread, std::uint64_t time, std::uint64_t word,
                     std::uint64_t operation);
    void leave_futex(std::uint32_t thread, std::uint64_t time);
    void add_event(const trace::event& received);

    kernel_view finish();

private:
    // A CPU sample, or else a wait on `word`.
    struct happening {
        std::uint64_t time = 0;
        double length = 0;
        std::string function{};
        std::uint64_t word = 0;
        bool is_library_lock = false;
    };

    struct thread_state {
        // Of its process, once that is known.
        trace::event_header process;
        bool runs_tasks = false;
        // The task whose run has not ended, if that is known.
        std::string running;
        std::uint64_t running_since = 0;
        std::optional<happening> in_futex;
        std::deque<happening> unclaimed;
    };

    void keep(thread_state& thread, happening what);
    void charge(const thread_state& thread, const happening& what, const std::string& task,
                double weight);
    void charge_nobody(const thread_state& thread, const happening& what);

    symbol_finder& symbols_;
    trace::event_header first_process_;
    std::map<std::uint32_t, thread_state> threads_;
    kernel_view view_;
    std::map<std::pair<std::string, std::string>, tally> futex_waits_;
    // The part of tasks' time that stands for runs that were not recorded.
    double estimated_ = 0;
};

}  // namespace baton::tool
