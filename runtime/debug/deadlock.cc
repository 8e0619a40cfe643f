// It asks about threads, not tasks. A ready task, a timer, a request for I/O and a blocking call
// each keep some thread awake, or asleep with a limit, or asleep elsewhere than on its doorbell. So
// if every thread of the process sleeps on its doorbell with no limit, nothing can ever ring one.
#include "debug/deadlock.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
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

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] void __tsan_init();

namespace baton::detail {
namespace {

enum class on_deadlock : std::size_t { exit, abort, off };

atomic<on_deadlock> deadlock_action;

// The folder has a link for each thread, and two more.
long count_threads() noexcept {
    struct stat folder {};
    return stat("/proc/self/task", &folder) == 0 ? static_cast<long>(folder.st_nlink) - 2 : 0;
}

// io_uring's helpers, and a first thread that has exited, run none of the program's code.
long count_harmless_threads() {
    long count = &__tsan_init ? 1 : 0;
    std::error_code ignored;
    for (const auto& each : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
        std::string line;
        std::getline(std::ifstream(each.path() / "stat"), line);
        const std::size_t name_end = line.rfind(')');
        count += line.find(" (iou-") != line.npos ||
                 (name_end != line.npos && line.substr(name_end).starts_with(") Z"));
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
