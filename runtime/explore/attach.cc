#include <baton/detail/lock_watch.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <system_error>

#include "base/asymmetric_fence.h"
#include "base/errors.h"
#include "base/housekeeping.h"
#include "base/process.h"
#include "explore/account.h"
#include "explore/stage.h"
#include "explore/stand_ins.h"
#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail {

constinit atomic<bool> explorer_is_on;

namespace explore {
namespace {

void set_exploring(bool is_on) noexcept {
    explorer_is_on.store(is_on, relaxed);
    set_watching(by_explorer, is_on);
}

run_page* open_page(const char* path) noexcept {
    const int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return nullptr;
    void* memory =
        lseek(file, 0, SEEK_END) != sizeof(run_page)
            ? MAP_FAILED
            : mmap(nullptr, sizeof(run_page), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    auto* page = static_cast<run_page*>(memory);
    return memory != MAP_FAILED && page->version == run_page::version_1 ? page : nullptr;
}

// A page is for one process. A debugger may start another after that has ended.
bool claim(run_page& page) noexcept {
    std::int32_t owner = page.result.process.load(relaxed);
    const bool is_free = owner == 0 || (page.plan.is_replay && kill(owner, 0) != 0);
    if (!is_free || !page.result.process.compare_exchange(owner, own_process(), relaxed))
        return false;
    ::new (&page.result) run_result{};
    page.result.process.store(own_process(), relaxed);
    return true;
}

[[gnu::constructor(101)]] void attach_before_globals() {
    attach_if_asked();
}

}  // namespace

void attach(run_page& page) {
    const housekeeping own_storage;
    if (!claim(page))
        return warn(
            "this process is not explored: only the first of a command's that uses Baton is");
    if (const int input = page.plan.input[0] ? open(page.plan.input.data(), O_RDONLY) : -1;
        input > 0) {
        dup2(input, STDIN_FILENO);
        close(input);
    }
    constexpr std::size_t size = std::size_t{1} << 29;
    void* room = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED)
        throw std::system_error(errno, std::generic_category(), "baton: no memory to explore in");
    the_stage = ::new (room) stage(page, static_cast<stage*>(room) + 1, size - sizeof(stage));
    strand& self = current_strand();
    self.host->must_lock.store(true, relaxed);
    the_stage->order.ask_for_turn(the_stage->order.add(self));
    note_running(page, &self);
    [[maybe_unused]] static const int once =
        pthread_atfork(nullptr, nullptr, [] { set_exploring(false); });
    set_up_fences();
    require_on(tool::explorer);
    install_stand_ins();
    set_exploring(true);
    if (page.plan.may_improvise)
        start_prompter();
}

void detach() noexcept {
    set_exploring(false);
    stop_prompter();
}

void attach_if_asked() noexcept {
    static bool has_looked = false;
    const char* path = std::exchange(has_looked, true) ? nullptr : secure_getenv(page_variable);
    if (!path || !*path)
        return;
    try {
        if (run_page* page = open_page(path))
            attach(*page);
        else
            warn(
                "this process is not explored: %s does not lead to a `baton explore` of its "
                "version",
                page_variable);
    } catch (const std::exception& failure) {
        fatal("%s", failure.what());
    }
    unsetenv(page_variable);
}

}  // namespace explore
}  // namespace baton::detail
