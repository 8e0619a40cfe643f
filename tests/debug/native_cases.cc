// Programs that go wrong, and their correct twins, chosen by name. A comment that starts with `@`
// marks a line that a report must name.
#include <baton/baton.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

baton::mutex left;
baton::mutex right;
baton::semaphore door(0);

// Only one case sets it.
std::atomic<baton::futex_lock*> heap_lock;

// NOLINTNEXTLINE(misc-new-delete-overloads): the standard operator delete calls free.
[[gnu::noinline]] void* operator new(std::size_t size) {
    std::unique_lock<baton::futex_lock> hold;
    if (baton::futex_lock* lock = heap_lock)
        hold = std::unique_lock(*lock);
    return std::malloc(size);
}

namespace {

template <class Function>
baton::task<void> named(const char* name, Function function) {
    return baton::spawn({.name = name}, function);
}

void pass_door() {
    door.acquire();  // @door
}

void open_door_for(int passers) {
    const auto one = named("first", pass_door);
    const auto other = named("second", pass_door);
    door.release(passers);
}

template <class Lock>
void embrace(Lock& one, Lock& other) {
    baton::barrier both(2);
    const auto ann = named("Ann", [&] {
        const std::lock_guard hold(one);
        both.arrive_and_wait();
        const std::lock_guard also(other);  // @ann
    });
    const auto bob = named("Bob", [&] {
        const std::lock_guard hold(other);
        both.arrive_and_wait();
        const std::lock_guard also(one);  // @bob
    });
}

void crowd(int tasks) {
    std::vector<baton::task<void>> all;
    all.reserve(static_cast<std::size_t>(tasks));
    while (tasks-- != 0)
        all.push_back(baton::spawn({.name = "fan", .stack_size = 16 << 10}, pass_door));
}

// Everybody else waits while `rescue` takes its time.
void rescued_after(const std::function<void()>& rescue) {
    const auto rescuer = named("rescuer", [&] {
        rescue();
        door.release();
    });
    pass_door();
}

template <class Lock>
void forward(Lock& one, Lock& other) {
    const std::lock_guard hold(one);
    const std::lock_guard also(other);  // @forward
}

template <class Lock>
void backward(Lock& one, Lock& other) {
    const std::lock_guard hold(other);
    const std::lock_guard also(one);  // @backward
}

template <class Lock>
void invert() {
    for (int round = 0; round < 3; ++round) {
        Lock one;
        Lock other;
        named("forth", [&] { forward(one, other); }).join();
        named("back", [&] { backward(one, other); }).join();
    }
}

// Waits for the test's line of input, with a task in each state.
void stand_by() {
    std::atomic<bool> done = false;
    const std::lock_guard hold(left);
    named("queuer", [] { const std::lock_guard own(left); }).detach();  // @queuer
    const auto waiter = named("odd\n\"name", pass_door);
    const auto talkers = [&] {
        while (!done)
            baton::spawn([] { baton::this_task::yield(); }).join();
    };
    const auto one = named("busy", talkers);
    const auto other = named("busy", talkers);
    while (door.count() == 0)
        baton::this_task::yield();
    std::puts("ready");
    std::fflush(stdout);
    std::getchar();
    done = true;
    door.release();
}

int step_through() {
    std::atomic<bool> done = false;
    const auto spinner = named("spinner", [&] {
        while (!done) {
        }
    });
    volatile long sum = 0;
    sum = sum + 1;                                                       // @step1
    for (const auto end = std::clock() + 60'000; std::clock() < end;) {  // @step2
    }
    done = true;  // @step3
    return static_cast<int>(sum);
}

void helped_by_stranger() {
    const std::jthread stranger([] {
        usleep(100'000);
        door.release();
    });
    pass_door();
}

// The parent has a thread that sleeps in Baton. Returns the child's exit status.
int in_forked_child(const std::function<void()>& body) {
    baton::semaphore leave(0);
    const std::jthread sleeper([&] { leave.acquire(); });
    while (leave.count() == 0)
        std::this_thread::yield();
    std::fflush(stdout);
    if (fork() == 0) {
        baton::run(body);
        _exit(0);
    }
    int status = 0;
    wait(&status);
    leave.release();
    return WEXITSTATUS(status);
}

void return_during_abort() {
    named("doomed", [] { std::abort(); }).detach();
    // The test answers once it has seen the first line of the report.
    std::getchar();
}

[[gnu::noinline]] void abort_with_damaged_stack() {
    static_cast<volatile std::uintptr_t*>(__builtin_frame_address(0))[1] = 0x41;
    std::abort();
}

const std::map<std::string, std::function<void()>> cases = {
    {"door", [] { open_door_for(1); }},
    {"door_twin", [] { open_door_for(2); }},
    {"embrace", [] { embrace(left, right); }},
    {"embrace_mcs",
     [] {
         baton::mcs_lock one;
         baton::mcs_lock other;
         embrace(one, other);
     }},
    {"crowd", [] { crowd(std::stoi(std::getenv("CROWD"))); }},
    {"abandoned",
     [] {
         named("careless", [] { left.lock(); }).join();
         left.lock();
     }},
    {"stranger_leaves",
     [] {
         std::thread([] { usleep(100'000); }).detach();
         pass_door();
     }},
    {"timer", [] { rescued_after([] { baton::this_task::sleep_for(100ms); }); }},
    {"blocking_call", [] { rescued_after([] { usleep(100'000); }); }},
    {"input",
     [] {
         char letter = 0;
         rescued_after([&] { (void)baton::io::read(STDIN_FILENO, &letter, 1); });
     }},
    {"stranger_helps", helped_by_stranger},
    {"named_like_io_thread",
     [] {
         prctl(PR_SET_NAME, "iou-ledger");
         helped_by_stranger();
     }},
    {"result_blocks",
     [] {
         const auto pass = [](void*) { pass_door(); };
         baton::spawn([=] {
             baton::this_task::sleep_for(1ms);
             return std::unique_ptr<void, decltype(pass)>(&door);
         }).detach();
     }},
    {"damaged_stack", abort_with_damaged_stack},
    {"locked_heap",
     [] {
         static baton::futex_lock lock;
         heap_lock = &lock;
         invert<baton::mutex>();
         heap_lock = nullptr;
     }},
    {"detached_twin", [] { named("prompt", [] {}).detach(); }},
    {"stand_by", stand_by},
    {"step", step_through},
    {"invert_mutex", invert<baton::mutex>},
    {"invert_recursive", invert<baton::recursive_mutex>},
    {"invert_shared", invert<baton::shared_mutex>},
    {"invert_futex", invert<baton::futex_lock>},
    {"invert_ticket", invert<baton::ticket_lock>},
    {"invert_ttas", invert<baton::ttas_lock>},
    {"invert_clh", invert<baton::clh_lock>},
    {"invert_three",
     [] {
         baton::mutex middle;
         forward(left, middle);
         forward(middle, right);
         backward(left, right);
     }},
    {"order_twin",
     [] {
         forward(left, right);
         const std::scoped_lock both(right, left);
         // Other locks, at the same addresses, in the other order.
         for (const bool forth : {true, false}) {
             baton::mutex one;
             baton::mutex other;
             forth ? forward(one, other) : backward(one, other);
         }
     }},
    {"foreign_unlock",
     [] {
         const std::lock_guard hold(left);
         named("thief", [] {
             left.unlock();  // @foreign_unlock
             std::puts("unreached");
         }).join();
     }},
    {"relock",
     [] {
         const std::lock_guard hold(left);
         const std::lock_guard again(left);  // @relock
     }},
    {"wait_unlocked",
     [] {
         std::unique_lock hold(left, std::defer_lock);
         baton::condition_variable().wait(hold);  // @wait_unlocked
     }},
    {"destroy_held",
     [] {
         auto lock = std::make_unique<baton::mutex>();
         lock->lock();
         lock.reset();  // @destroy_held
     }},
    {"resume_done",
     [] {
         baton::coroutine once([] {});
         once.resume();
         once.resume();  // @resume_done
     }},
    {"segv",
     [] {
         named("wild", [] {
             volatile int* volatile nowhere = nullptr;
             *nowhere = 1;  // @segv NOLINT(clang-analyzer-core.NullDereference)
         }).join();
     }},
    {"assert", [] { named("sure", [] { assert(door.count() == 1); }).join(); }},  // @assert
};

}  // namespace

int main(int /*count*/, char** arguments) {
    const std::string name = arguments[1];
    std::puts("before");
    if (name == "plain_thread") {
        baton::spawn([] {}).join();
        pass_door();
    } else if (name.starts_with("forked_")) {
        return in_forked_child(cases.at(name.substr(name.find('_') + 1)));
    } else if (name == "return_during_abort") {
        return_during_abort();
    } else if (name == "detached") {
        named("straggler", pass_door).detach();
        // On the only worker, this runs once the other has parked.
        baton::spawn([] {}).join();
    } else {
        baton::run(cases.at(name));
    }
}
