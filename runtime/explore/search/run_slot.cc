#include "explore/search/run_slot.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <new>
#include <system_error>
#include <utility>

namespace baton::detail::explore {
namespace {

// A run that prints more is in a loop.
constexpr std::size_t most_output = std::size_t{1} << 28;

[[noreturn]] void give_up(const char* what) {
    throw std::system_error(errno, std::generic_category(), what);
}

}  // namespace

shared_file::shared_file(std::string_view contents)
    : number_(memfd_create("baton-explore", MFD_CLOEXEC)),
      path_("/proc/" + std::to_string(syscall(SYS_getpid)) + "/fd/" + std::to_string(number_)) {
    if (number_ < 0 || write(number_, contents.data(), contents.size()) != std::ssize(contents))
        give_up("cannot make room for a run");
}

shared_file::~shared_file() {
    close(number_);
}

std::size_t shared_file::size() const noexcept {
    struct stat facts {};
    return fstat(number_, &facts) == 0 ? static_cast<std::size_t>(facts.st_size) : 0;
}

std::string shared_file::take() const {
    std::string text(std::min(size(), most_output), '\0');
    if (pread(number_, text.data(), text.size(), 0) < 0)
        give_up("cannot read a run's output");
    clear();
    return text;
}

void shared_file::clear() const noexcept {
    if (size() != 0 && ftruncate(number_, 0) == 0)
        lseek(number_, 0, SEEK_SET);
}

shared_page::shared_page() {
    void* memory = ftruncate(file_.number(), sizeof(run_page)) != 0
                       ? MAP_FAILED
                       : mmap(nullptr, sizeof(run_page), PROT_READ | PROT_WRITE, MAP_SHARED,
                              file_.number(), 0);
    if (memory == MAP_FAILED)
        give_up("cannot make room for a run");
    page_ = static_cast<run_page*>(memory);
}

shared_page::~shared_page() {
    munmap(page_, sizeof(run_page));
}

run_page& shared_page::renew(const shared_file& input) noexcept {
    page_->version = run_page::version_1;
    page_->plan = {};
    input.path().copy(page_->plan.input.data(), page_->plan.input.size() - 1);
    ::new (&page_->result) run_result{};
    page_->forced_count = 0;
    return *page_;
}

void fix_addresses_after_exec() noexcept {
    personality(static_cast<unsigned long>(personality(0xffffffff)) | ADDR_NO_RANDOMIZE);
}

void run_slot::start(const explored_program& program, std::chrono::nanoseconds patience) {
    // Or each child would write what is buffered.
    std::fflush(nullptr);
    const pid_t forked = fork();
    if (forked < 0)
        give_up("cannot start a run");
    // Both do it, so that it holds whichever goes on first.
    setpgid(forked, 0);
    if (forked == 0) {
        const rlimit no_core{};
        setrlimit(RLIMIT_CORE, &no_core);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        // For a script. The library opens it afresh.
        dup2(open(page->plan.input.data(), O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        dup2(output_.number(), STDOUT_FILENO);
        dup2(errors_.number(), STDERR_FILENO);
        program(*page, page.path());
        _exit(EXIT_FAILURE);
    }
    process_ = forked;
    process_file_ = static_cast<int>(syscall(SYS_pidfd_open, forked, 0));
    patience_ = patience;
    started_ = last_heard_ = clock::now();
    steps_heard_ = 0;
    is_stepping_ = false;
}

// The group's number cannot be another's until its leader has been waited for.
int run_slot::reap() noexcept {
    int status = 0;
    kill(-process_, SIGKILL);
    kill(process_, SIGKILL);
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    close(process_file_);
    process_ = 0;
    return status;
}

void run_slot::abandon() noexcept {
    if (!is_busy())
        return;
    reap();
    output_.clear();
    errors_.clear();
}

std::optional<run_outcome> run_slot::poll() {
    siginfo_t ended{};
    if (waitid(P_PID, static_cast<id_t>(process_), &ended, WEXITED | WNOHANG | WNOWAIT) != 0)
        give_up("cannot wait for a run; SIGCHLD must not be ignored");
    if (ended.si_pid != 0)
        return collect(reap(), false);
    const std::uint64_t steps = page->result.steps.load(relaxed);
    // Its first steps say nothing of how it is doing now.
    const std::uint64_t before = std::exchange(steps_heard_, steps);
    is_stepping_ = before != steps && before != 0;
    if (before != steps)
        last_heard_ = clock::now();
    if (clock::now() - last_heard_ > patience_ || output_.size() + errors_.size() > most_output)
        return collect(reap(), true);
    return std::nullopt;
}

// The program may have written anything over the page.
run_outcome run_slot::collect(int status, bool has_hung) {
    const run_result& result = page->result;
    run_outcome outcome;
    outcome.ending = result.found == verdict::livelock                  ? run_ending::livelock
                     : result.found == verdict::deadlock && status != 0 ? run_ending::deadlock
                     : has_hung                                         ? run_ending::hung
                     : WIFSIGNALED(status)                              ? run_ending::killed
                     : status != 0                                      ? run_ending::exited
                                                                        : run_ending::passed;
    outcome.number = outcome.ending == run_ending::killed   ? WTERMSIG(status)
                     : outcome.ending == run_ending::exited ? WEXITSTATUS(status)
                                                            : 0;
    outcome.was_explored = result.process.load(relaxed) != 0;
    outcome.exec_error = result.exec_error;
    outcome.steps = result.steps.load(relaxed);
    outcome.switches = result.switches;
    outcome.switches_that_matter = result.switches_that_matter;
    outcome.fingerprint = result.fingerprint;
    outcome.disturbances = result.disturbances;
    outcome.has_leapt = result.has_leapt;
    outcome.forced.assign(
        page->forced.begin(),
        page->forced.begin() + std::min<std::size_t>(page->forced_count, most_forced_switches));
    outcome.output = output_.take();
    outcome.errors = errors_.take();
    outcome.account.assign(page->account.data(),
                           std::min<std::size_t>(result.account_size, page->account.size()));
    outcome.last_runner.assign(result.running.data(),
                               strnlen(result.running.data(), result.running.size()));
    outcome.took = clock::now() - started_;
    return outcome;
}

// Before Linux 5.3 there is no descriptor to wait on.
void run_slot::wait_for_any(const std::vector<run_slot*>& slots) {
    std::vector<pollfd> watched;
    int milliseconds = 50;
    for (const run_slot* each : slots) {
        if (each->is_busy())
            watched.push_back({each->process_file_, POLLIN, 0});
        milliseconds = each->is_busy() && each->process_file_ < 0 ? 1 : milliseconds;
    }
    ::poll(watched.data(), watched.size(), watched.empty() ? 0 : milliseconds);
}

}  // namespace baton::detail::explore
