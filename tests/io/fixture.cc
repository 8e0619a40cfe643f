#include "io/fixture.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <fstream>

namespace io_test {
namespace {

bool is_asleep(pid_t thread) {
    std::string line;
    std::getline(std::ifstream("/proc/self/task/" + std::to_string(thread) + "/stat"), line);
    return line.find(") S ") != std::string::npos;
}

}  // namespace

void PrintTo(const setting& shown, std::ostream* out) {
    *out << shown.backend() << '_' << shown.workers << (shown.in_task ? "_task" : "_thread");
}

std::vector<setting> all_settings() {
    std::vector<setting> all;
    for (const bool ring : {true, false}) {
        for (const unsigned workers : support::worker_counts()) {
            all.push_back({ring, workers, true});
            all.push_back({ring, workers, false});
        }
    }
    return all;
}

std::vector<setting> task_settings() {
    std::vector<setting> some = all_settings();
    std::erase_if(some, [](const setting& each) { return !each.in_task; });
    return some;
}

// On a thread of its own, because closing a ring later interrupts the thread that made it.
bool ring_is_available() {
    // struct io_uring_params, whose header may be missing.
    std::array<std::uint32_t, 30> parameters{};
    constexpr std::size_t features = 5;
    constexpr std::uint32_t native_workers = 1U << 9;
    std::thread([&] {
        const io::descriptor ring(
            static_cast<int>(syscall(SYS_io_uring_setup, 1, parameters.data())));
    }).join();
    return BUILT_WITH_LIBURING && (parameters[features] & native_workers) != 0;
}

void fixture::SetUp() {
    static const bool available = ring_is_available();
    if (GetParam().ring && !available)
        GTEST_SKIP() << "io_uring is refused here, or the build has no liburing";
}

void fixture::run(const std::function<void()>& body, spares threads,
                  std::optional<std::chrono::nanoseconds> time_slice) {
    const setting chosen = GetParam();
    const support::scoped_variable backend("BATON_IO", chosen.ring ? nullptr : "epoll");
    baton::run_options options{.workers = chosen.workers, .time_slice = time_slice};
    if (threads == spares::none || (threads == spares::none_for_one_worker && chosen.workers == 1))
        options.spare_threads = 0;
    const baton::detail::run_scope runtime(options);
    if (chosen.in_task)
        baton::spawn({.worker = 0}, body).join();
    else
        body();
    // Last, so that the body meets workers that have no engine yet.
    EXPECT_EQ(baton::spawn({.worker = 0}, io::backend).join(), chosen.backend());
    EXPECT_EQ(io::backend(), "poll");
}

baton::task<void> once_waiting(std::function<void()> action) {
    const pid_t thread = fixture::GetParam().in_task ? 0 : gettid();
    return baton::spawn({.worker = 0}, [thread, action = std::move(action)] {
        let_others_wait();
        support::yield_until([&] { return thread == 0 || is_asleep(thread); });
        action();
    });
}

// A worker with nothing else to run submits its requests before it looks at its timers again.
void let_others_wait() {
    baton::this_task::yield();
    baton::this_task::sleep_for(1us);
}

std::error_code error_numbered(int number) {
    return number == 0 ? std::error_code() : std::error_code(number, std::generic_category());
}

std::string pattern(std::size_t size) {
    static const std::string period = [] {
        std::string bytes(65521, '\0');
        std::uint32_t state = 1;
        for (char& byte : bytes)
            byte = static_cast<char>((state = state * 1664525 + 1013904223) >> 24);
        return bytes;
    }();
    std::string text;
    while (text.size() < size)
        text.append(period, 0, size - text.size());
    return text;
}

std::string read_text(int fd, std::size_t size) {
    std::string text(size, '\0');
    text.resize(io::read_all(fd, text.data(), size).value());
    return text;
}

}  // namespace io_test
