// Programs to profile. The tests find a line by its `@mark`.
#include <baton/baton.h>
#include <dlfcn.h>
#include <link.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "numa/topology.h"

using namespace std::chrono_literals;
using std::chrono::steady_clock;

baton::mutex global_lock;
std::mutex kernel_lock;

namespace {

const char* argument = "";

// With one worker, the waiter runs into the lock while the holder sleeps.
template <class Holder, class Waiter>
[[gnu::noinline]] void collide(Holder& holder, Waiter& waiter) {
    std::atomic<bool> has_come = false;
    holder.lock();
    auto other = baton::spawn({.name = "waiter"}, [&] {
        has_come = true;
        waiter.lock();  // @waits
        waiter.unlock();
    });
    do {
        baton::this_task::sleep_for(2ms);
    } while (!has_come);
    baton::this_task::sleep_for(2ms);
    holder.unlock();  // @holds
    other.join();
}

template <class Lock>
void collide_on(Lock& lock) {
    collide(lock, lock);
}

template <class Lock>
void collide_named(const char* name) {
    Lock lock;
    baton::set_name(lock, name);
    collide_on(lock);
}

struct binary_semaphore : baton::semaphore {
    binary_semaphore() : semaphore(1) {}
    void lock() { acquire(); }
    void unlock() { release(); }
};

// `first` blocks until `second` is called.
template <class Object, class First, class Second>
void meet(Object&& object, const char* name, First first, Second second) {
    baton::set_name(object, name);
    auto waiter = baton::spawn([&] { first(object); });
    baton::this_task::sleep_for(2ms);
    second(object);
}

void every_lock() {
#define COLLIDE(type) collide_named<baton::type>(#type)
    COLLIDE(mutex), COLLIDE(recursive_mutex), COLLIDE(shared_mutex), COLLIDE(queue_lock);
    COLLIDE(futex_lock), COLLIDE(mcs_lock), COLLIDE(clh_lock), COLLIDE(numa_mcs_lock);
    COLLIDE(numa_clh_lock), COLLIDE(ticket_lock), COLLIDE(tas_lock), COLLIDE(adaptive_lock);
    collide_named<binary_semaphore>("semaphore");
    baton::peterson_lock two;
    baton::set_name(two, "peterson_lock");
    collide(two.party(0), two.party(1));
    baton::bakery_lock three(3);
    baton::set_name(three, "bakery_lock");
    collide(three.party(0), three.party(2));

    const auto slowly = [](auto&...) { baton::this_task::sleep_for(20ms); };
    const auto enter = [&](auto& value) { value.atomically(slowly); };
    meet(baton::guarded<int>(), "guarded", enter, enter);
    const auto once = [&](auto& flag) { baton::call_once(flag, slowly); };
    meet(baton::once_flag(), "once_flag", once, once);
}

void every_event() {
    const auto arrive = [](auto& barrier) { barrier.arrive_and_wait(); };
    meet(baton::barrier(2), "barrier", arrive, arrive);
    meet(baton::sense_barrier(2), "sense_barrier", arrive, arrive);
    meet(baton::latch(2), "latch", arrive, arrive);
    meet(
        baton::semaphore(0), "semaphore", [](auto& gate) { gate.acquire(); },
        [](auto& gate) { gate.release(); });
    meet(
        baton::channel<int>(0), "channel", [](auto& line) { line.receive(); },
        [](auto& line) { line.send(1); });
    meet(
        baton::guarded<int>(), "predicate",
        [](auto& value) { value.await([](int now) { return now != 0; }, [](int) {}); },
        [](auto& value) { value.atomically([](int& now) { now = 1; }); });
    meet(
        baton::condition_variable(), "condition_variable",
        [](auto& changed) {
            std::unique_lock hold(global_lock);
            changed.wait_for(hold, 1ms);
        },
        [](auto&) {});
    baton::spawn([] { baton::this_task::sleep_for(1ms); }).join();  // @joins
}

struct account {  // @member
    baton::mutex lock;
};

void origins() {
    collide_on(global_lock);
    baton::mutex local;  // @local
    collide_on(local);
    std::vector<account> accounts(40);
    for (account& each : accounts)
        collide_on(each.lock);
    std::vector<baton::ticket_lock> pair(2);  // @pair
    for (auto& each : pair)
        collide_on(each);
    // A name ends with its object.
    for (const bool is_named : {true, false}) {
        baton::queue_lock reused;  // @reused
        if (is_named)
            baton::set_name(reused, "<b>\"odd\";\n\x1b[2J\xff");
        collide_on(reused);
    }
}

[[gnu::noinline]] void hold_slowly(baton::mutex& slow, baton::latch& is_held,
                                   baton::latch& have_come) {
    slow.lock();
    is_held.count_down();
    have_come.wait();
    baton::this_task::sleep_for(10ms);
    slow.unlock();  // @slow_holder
    BATON_KEEP_FRAME();
}

// Prints the nanoseconds that it waited for the slow lock.
void planted() {
    baton::mutex quick;
    baton::mutex slow;  // @slow
    std::atomic<bool> is_over = false;
    long count = 0;
    const auto hammer = [&] {
        for (int round = 0; round < 20'000 && !is_over; ++round) {
            for (int step = 0; step < 200; ++step) {
                const std::lock_guard hold(quick);
                ++count;
            }
            baton::this_task::yield();
        }
    };
    const auto first = baton::spawn({.worker = 0}, hammer);
    const auto second = baton::spawn({.worker = 1}, hammer);
    steady_clock::duration waited{};
    for (int round = 0; round < 10; ++round) {
        constexpr int crowd = 16;
        baton::latch is_held(1);
        baton::latch have_come(crowd);
        std::vector<baton::task<>> waiters(crowd);
        for (auto& each : waiters) {
            each = baton::spawn([&] {
                is_held.arrive_and_wait(0);
                have_come.count_down();
                const auto start = steady_clock::now();
                const std::lock_guard hold(slow);  // @slow_waiter
                waited += steady_clock::now() - start;
            });
        }
        hold_slowly(slow, is_held, have_come);
    }
    is_over = true;
    std::printf("%ld\n", static_cast<long>(waited.count()));
}

// With one worker each turn is one wait. Then comes a single long one.
void busy() {
    constexpr int turns = 1'000'000;
    baton::semaphore ping(0);
    baton::semaphore pong(0);
    baton::set_name(ping, "ping");
    auto partner = baton::spawn([&] {
        for (int turn = 0; turn <= turns; ++turn) {
            ping.acquire();
            pong.release();
        }
    });
    for (int turn = 0; turn <= turns; ++turn) {
        if (turn == turns)
            baton::this_task::sleep_for(50ms);
        ping.release();
        pong.acquire();
    }
}

[[gnu::noinline]] void compute(std::chrono::milliseconds length) {
    const auto used = [] {
        timespec time{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
    };
    for (const auto end = used() + length; used() < end;) {
        for (int step = 0; step < 100'000; ++step)
            asm volatile("");
    }
}

void work() {
    {
        const auto heavy = baton::spawn({.name = "heavy"}, [] { compute(150ms); });
        const auto light = baton::spawn({.name = "light"}, [] { compute(50ms); });
    }
    baton::latch is_held(1);
    baton::latch has_come(1);
    const auto blocked = baton::spawn({.name = "blocked"}, [&] {
        is_held.wait();
        has_come.count_down();
        const std::lock_guard hold(kernel_lock);
    });
    std::thread([&] {
        const std::lock_guard hold(kernel_lock);
        is_held.count_down();
        has_come.wait();
        std::this_thread::sleep_for(100ms);
    }).join();
    collide_on(global_lock);
}

void in_plug_in() {
    void* library = dlopen(argument, RTLD_NOW);
    reinterpret_cast<void (*)()>(dlsym(library, "contend"))();
    dlclose(library);
}

void then_die() {
    collide_on(global_lock);
    raise(std::stoi(argument));
}

void then_copy_input() {
    collide_on(global_lock);
    std::puts("ready");
    std::fflush(stdout);
    for (int letter = 0; (letter = std::getchar()) != EOF;)
        std::putchar(letter);
    std::fputs("own error\n", stderr);
    std::exit(7);
}

// Says how often the signal came, after a second one that only this process is sent.
void count_signals() {
    static std::atomic<int> count;
    static std::atomic<bool> is_over;
    std::signal(SIGHUP, [](int) { ++count; });
    std::signal(SIGTERM, [](int) { is_over = true; });
    std::puts("ready");
    std::fflush(stdout);
    while (!is_over)
        baton::this_task::sleep_for(1ms);
    std::printf("%d\n", count.load());
}

// The first task comes back from its call to find that its worker has gone on without it.
void yield_without_worker() {
    const auto blocker = baton::spawn({.name = "blocker"}, [] {
        usleep(30'000);
        baton::this_task::yield();
    });
    const auto other = baton::spawn([] {});
}

// A lock's holder must not need the loader's lock.
void inside_loader() {
    static baton::latch is_inside(1);
    global_lock.lock();
    const std::jthread walker([] {
        const auto visit = [](dl_phdr_info*, std::size_t, void*) {
            is_inside.count_down();
            const std::lock_guard hold(global_lock);
            return 1;
        };
        dl_iterate_phdr(visit, nullptr);
    });
    is_inside.wait();
    baton::this_task::sleep_for(5ms);
    global_lock.unlock();
}

// The task named "waiter" is on a node of its own.
unsigned claimed_node() {
    return baton::this_task::name() == "waiter" ? 1 : 0;
}

}  // namespace

int main(int count, char** words) {
    const std::string name = count > 1 ? words[1] : "";
    argument = count > 2 ? words[2] : "";
    const auto on_one_worker = [](void (*body)()) { baton::run({.workers = 1}, body); };
    const auto simplest = [] { collide_on(global_lock); };
    if (name == "planted") {
        baton::run({.workers = 2}, planted);
    } else if (name == "nodes") {
        const baton::detail::injected_topology two(2, claimed_node);
        on_one_worker(simplest);
    } else if (name == "forks") {
        const pid_t child = fork();
        on_one_worker(simplest);
        waitpid(child, nullptr, 0);
    } else {
        const std::map<std::string, void (*)()> cases{{"locks", every_lock},
                                                      {"events", every_event},
                                                      {"origins", origins},
                                                      {"busy", busy},
                                                      {"work", work},
                                                      {"plug_in", in_plug_in},
                                                      {"dies", then_die},
                                                      {"copies", then_copy_input},
                                                      {"simple", simplest},
                                                      {"signals", count_signals},
                                                      {"yields", yield_without_worker},
                                                      {"loader", inside_loader}};
        on_one_worker(cases.at(name));
    }
}
