// Native cases for the checking tools, chosen by argument: a correct program, and planted errors.
#include <baton/baton.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <shared_mutex>
#include <stdexcept>
#include <string_view>
#include <thread>

#include "planted.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] void __lsan_ignore_object(const void* block);

namespace {

using namespace std::chrono_literals;
using baton::this_task::yield;

// Not a template, to keep the compile short.
void together(int count, const std::function<void(int)>& body) {
    std::vector<baton::task<void>> tasks;
    tasks.reserve(static_cast<std::size_t>(count));
    for (int index = 0; index < count; ++index)
        tasks.push_back(baton::spawn([&body, index] { body(index); }));
}

// `give` must order a plain write before what follows `take`, whichever of the two comes first.
void hands_over(const std::function<void()>& give, const std::function<void()>& take) {
    int message = 0;
    together(2, [&](int index) {
        if (index == 0) {
            take();
            require(message == 1);
        } else {
            message = 1;
            give();
        }
    });
}

template <class Lock>
void excludes() {
    Lock lock;
    int count = 0;
    together(3, [&](int) {
        for (int round = 0; round < 4; ++round) {
            const std::lock_guard hold(lock);
            ++count;
            if (round % 2 == 0)
                yield();
        }
    });
    require(count == 12);
}

void meets(const std::function<void(int)>& arrive) {
    std::array<int, 3> slots{};
    together(3, [&](int party) {
        for (int round = 1; round <= 3; ++round) {
            slots.at(party) = round;
            arrive(party);
            require(slots.at((party + 1) % 3) == round);
            arrive(party);
        }
    });
}

void use_locks_and_barriers() {
    excludes<baton::mutex>();
    excludes<baton::recursive_mutex>();
    excludes<baton::shared_mutex>();
    excludes<baton::queue_lock>();
    excludes<baton::futex_lock>();
    excludes<baton::mcs_lock>();
    excludes<baton::clh_lock>();
    excludes<baton::ticket_lock>();
    excludes<baton::yield_lock>();

    baton::barrier barrier(3);
    meets([&](int) { barrier.arrive_and_wait(); });
    baton::sense_barrier sense(3);
    meets([&](int) { sense.arrive_and_wait(); });
    baton::flag_barrier flags(3);
    meets([&](int party) { flags.arrive_and_wait(party); });
    baton::tree_barrier tree(3);
    meets([&](int party) { tree.arrive_and_wait(party); });
}

void use_signals() {
    baton::semaphore permits(0);
    hands_over([&] { permits.release(); }, [&] { permits.acquire(); });
    baton::latch latch(1);
    hands_over([&] { latch.count_down(); }, [&] { latch.wait(); });
    baton::channel<int> channel(0);
    hands_over([&] { channel.send(1); }, [&] { channel.receive(); });
    baton::guarded<bool> open;
    hands_over([&] { open.atomically([](bool& value) { value = true; }); },
               [&] { open.await([](bool value) { return value; }, [](bool&) {}); });

    baton::mutex lock;
    baton::condition_variable changed;
    bool is_set = false;
    hands_over(
        [&] {
            const std::lock_guard hold(lock);
            is_set = true;
            changed.notify_one();
        },
        [&] {
            std::unique_lock hold(lock);
            changed.wait(hold, [&] { return is_set; });
        });

    baton::once_flag once;
    std::once_flag standard_once;
    std::array<int, 2> made{};
    together(3, [&](int) {
        baton::call_once(once, [&] { yield(), ++made[0]; });
        std::call_once(standard_once, [&] { ++made[1]; });
        require(made[0] == 1 && made[1] == 1);
    });

    for (const bool unpark_comes_first : {false, true}) {
        int message = 0;
        const auto waker = baton::spawn([&, ticket = baton::setpark()] {
            message = 1;
            baton::unpark(ticket);
        });
        if (unpark_comes_first)
            yield();
        baton::park();
        require(message == 1);
    }
}

void use_io() {
    std::array<int, 2> ends{};
    require(pipe(ends.data()) == 0);
    char byte = 0;
    for (int round = 0; round < 2; ++round) {
        hands_over(
            [&] { require(baton::io::write(ends[1], "x", 1).value() == 1); },
            [&] { require(baton::io::read(ends[0], &byte, 1).value() == 1 && byte == 'x'); });
    }
    const std::stop_source stop;
    auto reader =
        baton::spawn([&] { return baton::io::read(ends[0], &byte, 1, stop.get_token()); });
    baton::this_task::sleep_for(1ms);
    stop.request_stop();
    require(reader.join().error() == std::errc::operation_canceled);
    close(ends[0]);
    close(ends[1]);

    const auto listener = baton::io::tcp_listener::listen("127.0.0.1", 0).value();
    hands_over(
        [&] {
            const auto stream =
                baton::io::tcp_stream::connect("127.0.0.1", listener.port()).value();
            require(stream.write("y", 1).value() == 1);
        },
        [&] { require(listener.accept().value().read(&byte, 1).value() == 1 && byte == 'y'); });
}

void use_stacks_again() {
    together(40, [](int index) {
        errno = index;
        try {
            throw_from_depth(index % 5);
        } catch (const std::runtime_error&) {
            yield();
        }
        require(errno == index && fill_stack() == 1);
    });
    together(40, [](int) { require(fill_stack() == 1); });
    try {
        baton::spawn([] { throw_from_depth(3); }).join();
        require(false);
    } catch (const std::runtime_error&) {
        require(baton::spawn([] { return std::string(100, 'x'); }).join().size() == 100);
    }
}

// One coroutine passes between tasks and a plain thread, and is destroyed while suspended.
void use_coroutines() {
    int steps = 0;
    baton::coroutine counter([&] {
        for (const std::string owned(100, 'x');; baton::this_coroutine::suspend()) {
            ++steps;
            yield();
        }
    });
    baton::mutex turn;
    const auto step = [&](int) {
        const std::lock_guard hold(turn);
        counter.resume();
        require(steps > 0);
    };
    together(3, step);
    std::thread(step, 0).join();
    require(steps == 4);
}

void be_preempted() {
    std::atomic<int> arrived = 0;
    together(3, [&](int) {
        for (++arrived; arrived != 3;) {
        }
    });
}

void run_correctly(unsigned workers) {
    int by_detached = 0;
    baton::run({.workers = workers, .time_slice = 1ms}, [&] {
        baton::spawn([&] { baton::this_task::sleep_for(1ms), by_detached = 1; }).detach();
        use_locks_and_barriers();
        use_signals();
        use_io();
        use_stacks_again();
        use_coroutines();
        be_preempted();
    });
    require(by_detached == 1);
}

// The process ends with its threads alive, and with blocks that only parked tasks point to: from a
// body, from a closure in the task's record, and from the destructor of a detached task's result.
void leave_tasks_parked() {
    static baton::latch hold(3);
    static baton::latch is_detached(1);
    static const auto park_with_block = [](void*) {
        const std::string owned(100, 'x');
        hold.count_down();
        baton::this_task::sleep_for(1h);
    };
    baton::spawn(park_with_block, nullptr).detach();
    baton::spawn([captured = std::make_unique<int>()] { park_with_block(nullptr); }).detach();
    baton::spawn([] {
        is_detached.wait();
        return std::shared_ptr<void>(nullptr, park_with_block);
    }).detach();
    is_detached.count_down();
    hold.wait();
}

// A leak check holds LeakSanitizer's lock, and so does this loop, for most of its time. Each yield
// ends with the loop preempted, and is followed by tasks' starts, their ends, or a need for
// records.
void be_preempted_in_leak_checker() {
    std::atomic<bool> is_done = false;
    const auto holder = baton::spawn([&] {
        for (const auto block = std::make_unique<int>(); !is_done;)
            __lsan_ignore_object(block.get());
    });
    std::vector<baton::task<void>> unjoined;
    for (int round = 0; round < 8; ++round) {
        for (int left = 256; left != 0; --left)
            unjoined.push_back(baton::spawn(yield));
        yield();
    }
    is_done = true;
}

// The second task starts after the first has ended, on its stack.
void race(const std::function<void()>& between) {
    const auto first = baton::spawn({.name = "Early"}, [&] { touch_shared(), between(); });
    const auto second = baton::spawn({.name = "Late"}, [&] { between(), touch_shared(); });
}

// The first task is detached, so the second gets its record too.
void race_through_reuse() {
    baton::spawn({.name = "Early"}, touch_shared).detach();
    baton::this_task::sleep_for(1ms);
    baton::spawn({.name = "Late"}, [] { baton::this_task::sleep_for(1ms), touch_shared(); }).join();
}

void use_own_mutex() {
    const auto own = std::make_unique<baton::mutex>();
    const std::lock_guard hold(*own);
}

void plant(std::string_view name) {
    if (name == "race")
        race([] {});
    else if (name == "race_across_yield")
        race(yield);
    else if (name == "race_across_sleep")
        race([] { baton::this_task::sleep_for(1ms); });
    else if (name == "race_across_other_locks")
        race(use_own_mutex);
    else if (name == "race_through_reuse")
        race_through_reuse();
    else
        baton::spawn([name] { plant_memory_error(name); }).join();
}

}  // namespace

int main(int count, char** arguments) {
    const std::string_view name = count > 1 ? arguments[1] : "";
    if (name == "correct") {
        run_correctly(1);
        run_correctly(2);
        leave_tasks_parked();
    } else if (name == "preempted_in_leak_checker") {
        baton::run({.workers = 1, .time_slice = 1ms}, be_preempted_in_leak_checker);
    } else {
        baton::run({.workers = 1}, [name] { plant(name); });
    }
    std::puts("done");
}
