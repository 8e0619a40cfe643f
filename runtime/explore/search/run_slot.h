// Makes one run at a time, each in a process of its own, and tells how it ended.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "explore/page.h"

namespace baton::detail::explore {

// Runs in the new process, and does not return. It attaches to the page, or has a program do so by
// the page's path.
using explored_program = std::function<void(run_page& page, const std::string& path)>;

enum class run_ending { passed, exited, killed, deadlock, livelock, hung, other_output };

struct run_outcome {
    // Whether it is a failure of the same sort.
    bool is_like(const run_outcome& other) const noexcept {
        return ending == other.ending && number == other.number;
    }

    run_ending ending = run_ending::passed;
    // The exit status, or the signal.
    int number = 0;
    bool was_explored = false;
    int exec_error = 0;
    std::uint64_t steps = 0;
    std::uint64_t switches = 0;
    std::uint64_t switches_that_matter = 0;
    std::uint64_t fingerprint = 0;
    std::uint32_t disturbances = 0;
    bool has_leapt = false;
    std::vector<forced_switch> forced;
    std::string output;
    std::string errors;
    std::string account;
    std::string last_runner;
    std::chrono::nanoseconds took{};
};

// Memory that has no name but can be opened by a path, while this process lives.
class shared_file {
public:
    // Throws std::system_error.
    explicit shared_file(std::string_view contents = {});
    shared_file(const shared_file&) = delete;
    shared_file& operator=(const shared_file&) = delete;
    ~shared_file();

    int number() const noexcept { return number_; }
    const std::string& path() const noexcept { return path_; }
    std::size_t size() const noexcept;
    // Leaves it empty.
    std::string take() const;
    void clear() const noexcept;

private:
    int number_;
    std::string path_;
};

class shared_page {
public:
    shared_page();
    shared_page(const shared_page&) = delete;
    shared_page& operator=(const shared_page&) = delete;
    ~shared_page();

    // Returns it with a default plan, whose standard input is that file.
    run_page& renew(const shared_file& input) noexcept;
    run_page* operator->() const noexcept { return page_; }
    run_page& operator*() const noexcept { return *page_; }
    const std::string& path() const noexcept { return file_.path(); }

private:
    shared_file file_;
    run_page* page_;
};

// So that a program which orders things by their addresses does so alike each time.
void fix_addresses_after_exec() noexcept;

class run_slot {
public:
    run_slot() = default;
    run_slot(const run_slot&) = delete;
    run_slot& operator=(const run_slot&) = delete;
    ~run_slot() { abandon(); }

    bool is_busy() const noexcept { return process_ != 0; }

    // The page has been filled in. A run that takes no step for `patience` counts as hung.
    void start(const explored_program& program, std::chrono::nanoseconds patience);
    // Never waits.
    std::optional<run_outcome> poll();
    void abandon() noexcept;
    // Whether the last poll found that it had taken steps. If not, it may be hung.
    bool is_stepping() const noexcept { return is_stepping_; }

    // Until one of the busy ones may have ended, or briefly.
    static void wait_for_any(const std::vector<run_slot*>& slots);

    shared_page page;

private:
    using clock = std::chrono::steady_clock;

    int reap() noexcept;
    run_outcome collect(int status, bool has_hung);

    shared_file output_;
    shared_file errors_;
    pid_t process_ = 0;
    int process_file_ = -1;
    std::chrono::nanoseconds patience_{};
    clock::time_point started_;
    clock::time_point last_heard_;
    std::uint64_t steps_heard_ = 0;
    bool is_stepping_ = false;
};

}  // namespace baton::detail::explore
