// It asks about threads, not tasks. A ready task, a timer, a request for I/O and a blocking call
// each keep some thread awake, or asleep with a limit, or asleep elsewhere than on its doorbell. So
// if every thread of the process sleeps on its doorbell with no limit, nothing can ever ring one.
#include "debug/deadlock.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "base/census.h"
#include "base/errors.h"
#include "base/process.h"
#include "base/settings.h"
#include "debug/lock_order.h"
#include "debug/task_report.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

enum class on_deadlock : std::size_t { exit, abort, off };

atomic<on_deadlock> deadlock_action;

// The folder has a link for each thread, and two more.
long count_threads() noexcept {
    struct stat folder {};
    return stat("/proc/self/task", &folder) == 0 ? static_cast<long>(folder.st_nlink) - 2 : 0;
}

// io_uring's helpers, and a first thread that has exited, run none of the program's code. A program
// can have any name, so it also takes the kernel's PF_IO_WORKER. See proc_pid_stat(5).
bool is_harmless(const std::string& stat_line) {
    constexpr unsigned io_worker = 0x10;
    const std::size_t name_end = stat_line.rfind(')');
    char state = 0;
    unsigned flags = 0;
    if (name_end == stat_line.npos ||
        std::sscanf(&stat_line[name_end], ") %c %*d %*d %*d %*d %*d %u", &state, &flags) != 2)
        return false;
    return state == 'Z' || ((flags & io_worker) && stat_line.find(" (iou-") != stat_line.npos);
}

long count_harmless_threads() {
    long count = sanitizers::has_tsan() ? 1 : 0;
    std::error_code ignored;
    for (const auto& each : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
        std::string line;
        std::getline(std::ifstream(each.path() / "stat"), line);
        count += is_harmless(line);
    }
    return count;
}

}  // namespace

void read_deadlock_setting() {
    deadlock_action.store(
        on_deadlock{read_choice("BATON_DEADLOCK", {"exit", "abort", "off"}).value_or(0)}, relaxed);
}

bool check_for_deadlock() {
    const thread_census::count before = thread_census::read();
    if (before.awake() != 0 || deadlock_action.load(relaxed) == on_deadlock::off)
        return false;
    const long threads = count_threads();
    const long expected = before.known() + thread_census::helpers() + count_harmless_threads();
    if (threads != expected || count_threads() != threads || thread_census::read() != before)
        return true;

    std::vector<strand_view> views = take_snapshot(true);
    const auto is_blocked = [](const strand_view& view) { return view.doing == activity::blocked; };
    // To sleep for ever is a choice.
    const auto sleeps = [](const strand_view& view) { return view.kind == wait_kind::sleep; };
    if (std::ranges::none_of(views, is_blocked) || std::ranges::any_of(views, sleeps))
        return false;
    find_holders_from_lock_order(views);
    flush_standard_output();
    write_report("deadlock: nothing can ever run again" + describe_tasks(views));
    if (deadlock_action.load(relaxed) == on_deadlock::abort || is_debugged())
        abort_unexplained();
    _exit(EXIT_FAILURE);
}

}  // namespace baton::detail
