// Programs to explore. The tests find a line by its `@mark`.
#include <baton/baton.h>
#include <sys/random.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <csignal>
#include <cstdio>
#include <future>
#include <iostream>
#include <map>
#include <random>
#include <thread>

using namespace std::chrono_literals;
using std::chrono::steady_clock;

namespace {

// The lock is let go between the look and the change.
void lost_update() {
    baton::mutex lock;
    int total = 0;
    const auto add = [&] {
        lock.lock();
        const int seen = total;
        lock.unlock();  // @lets_go
        const std::lock_guard hold(lock);
        total = seen + 1;
    };
    baton::parallel_invoke(add, add);
    assert(total == 2);  // @asserts
}

void reads_input() {
    std::string word;
    std::cin >> word;
    std::printf("read %s\n", word.c_str());
    std::fflush(stdout);
    lost_update();
}

void races_to_print() {
    std::puts("start");
    baton::parallel_invoke([] { std::puts("left"); }, [] { std::puts("right"); });
}

void prints_surroundings() {
    std::signal(SIGUSR1, SIG_IGN);
    unsigned bytes = 0;
    assert(getrandom(&bytes, sizeof bytes, 0) == sizeof bytes && kill(getpid(), SIGUSR1) == 0);
    const auto storage = std::make_unique<int>();
    std::printf("%d %ld %u %u %p %p\n", getpid(), std::time(nullptr), std::random_device()(), bytes,
                static_cast<void*>(storage.get()), static_cast<void*>(&bytes));
}

void takes_hours() {
    const auto start = steady_clock::now();
    const auto date = std::chrono::system_clock::now();
    baton::semaphore never(0);
    std::atomic<bool> is_time = false;
    const auto poller = baton::spawn([&] {
        while (!is_time)
            baton::this_task::yield();
    });
    baton::this_task::sleep_for(1h);
    is_time = true;
    assert(!never.try_acquire_until(steady_clock::now() + 1h));
    std::this_thread::sleep_for(1h);
    for (const auto end = steady_clock::now() + 2s; steady_clock::now() < end;) {
    }
    assert(steady_clock::now() - start > 3h && steady_clock::now() - start < 4h);
    assert(std::chrono::system_clock::now() - date > 3h);
}

template <int Milliseconds>
void trusts_a_timeout() {
    baton::semaphore done(0);
    const auto other = baton::spawn([&] { done.release(); });
    assert(done.try_acquire_for(std::chrono::milliseconds(Milliseconds)));
}

void polls_in_vain() {
    baton::mutex lock;
    const auto poll = [&] {
        for (;; baton::this_task::yield())  // @polls
            const std::lock_guard hold(lock);
    };
    baton::parallel_invoke(poll, poll);
}

void works_long() {
    baton::mutex lock;
    for (int left = 3000; left != 0; --left)
        const std::lock_guard hold(lock);
}

void works_under_a_watchdog() {
    baton::semaphore done(0);
    const auto worker = baton::spawn([&] {
        for (int left = 12'000; left != 0; --left) {
            baton::this_task::yield();
            steady_clock::now();
        }
        done.release();
    });
    assert(done.try_acquire_for(10s));
}

void waits_on_the_clock_and_in_the_library() {
    std::mutex lock;
    std::unique_lock hold(lock);
    for (const auto end = steady_clock::now() + 1ms; steady_clock::now() < end;) {
    }
    assert(!std::condition_variable().wait_for(hold, 2ms, [] { return false; }));
    assert(std::async(std::launch::async, usleep, 2000).wait_for(60s) == std::future_status::ready);
}

void cooperates() {
    baton::run({.workers = 1, .time_slice = 0ms}, [] {
        bool has_run = false;
        const auto other = baton::spawn([&] { has_run = true; });
        baton::this_task::yield();
        assert(has_run);
    });
}

void keeps_promised_orders() {
    baton::semaphore gate(0);
    baton::channel<int> passed(0);
    std::array<baton::task<>, 3> waiters;
    for (int index = 0; index < 3; ++index) {
        waiters[index] = baton::spawn({.worker = index % 2}, [&, index] {
            gate.acquire();
            assert(baton::this_task::worker() == static_cast<unsigned>(index % 2));
            passed.send(index);
        });
        while (gate.count() != -index - 1)
            baton::this_task::yield();
    }
    for (int index = 0; index < 3; ++index) {
        gate.release();
        assert(passed.receive() == index);
    }
    baton::spawn([] { baton::this_task::sleep_for(1s); }).detach();
}

void uses_library_locks() {
    static std::mutex outer;
    const auto both = [&] {
        static const int once = (baton::semaphore(1).acquire(), 0);
        const std::lock_guard hold(outer);
        baton::semaphore(once).release();
    };
    static std::shared_mutex table;
    const auto write = [] {
        const std::lock_guard hold(table);
        baton::semaphore(0).release();
    };
    baton::parallel_invoke(both, both, write, write);
}

void has_outside_thread() {
    baton::semaphore done(0);
    std::thread([&] { done.release(); }).join();
    done.acquire();
    lost_update();
}

void talks_through_a_pipe() {
    std::array<int, 2> ends{};
    assert(pipe(ends.data()) == 0);
    char letter = 0;
    baton::parallel_invoke([&] { assert(baton::io::read(ends[0], &letter, 1, 1h)); },
                           [&] { assert(baton::io::write(ends[1], "x", 1)); });
    assert(letter == 'x');
    assert(baton::io::read(ends[0], &letter, 1, 1ms).error() == std::errc::timed_out);
}

void spins_on_plain_memory() {
    std::atomic<bool> is_set = false;
    const auto setter = baton::spawn([&] { is_set = true; });
    while (!is_set) {
    }
}

}  // namespace

int main(int count, char** words) {
    const std::map<std::string, void (*)()> cases{
        {"lost_update", lost_update},
        {"input", reads_input},
        {"prints", races_to_print},
        {"surroundings", prints_surroundings},
        {"hours", takes_hours},
        {"short_timeout", trusts_a_timeout<1>},
        {"long_timeout", trusts_a_timeout<10'000>},
        {"polls", polls_in_vain},
        {"watchdog", works_under_a_watchdog},
        {"real_waits", waits_on_the_clock_and_in_the_library},
        {"cooperates", cooperates},
        {"works", works_long},
        {"orders", keeps_promised_orders},
        {"library_locks", uses_library_locks},
        {"thread", has_outside_thread},
        {"pipe", talks_through_a_pipe},
        {"spins", spins_on_plain_memory},
        {"stuck", [] { pause(); }}};
    const auto chosen = cases.at(words[1]);
    // With a second argument the main thread is a party too.
    if (count > 2)
        chosen();
    else
        baton::run(chosen);
}
