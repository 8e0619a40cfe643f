// When a primitive may be destroyed, and what happens when that is too early.
#include <sys/mman.h>

#include <memory>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using support::parked_watch;
using support::wait_kind;

RUNTIME_SUITE(Lifetime);

// The woken side unmaps the primitive at once, without even destroying it, so a late touch by the
// waker is a fault. `wake` gets a function that it calls to let the other side start.
template <class Make, class Wake, class Wait>
void unmap_on_waking(Make make, Wake wake, Wait wait) {
    using primitive = decltype(make());
    constexpr int rounds = 300;
    for (int pairing = 0; pairing < 3; ++pairing) {
        baton::channel<primitive*> passed(1);
        const std::function<void()> waker = [&] {
            for (int round = 0; round < rounds; ++round) {
                void* page = mmap(nullptr, sizeof(primitive), PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
                auto* made = new (page) primitive(make());
                wake(*made, [&] {
                    passed.send(made);
                    if (round % 2 == 0)
                        baton::this_task::yield();
                    support::spin_for(round * 50ns);
                });
            }
        };
        const std::function<void()> waiter = [&] {
            for (int round = 0; round < rounds; ++round) {
                primitive* shared = *passed.receive();
                wait(*shared);
                EXPECT_EQ(munmap(shared, sizeof(primitive)), 0);
            }
        };
        const auto task = baton::spawn({.worker = 0}, pairing == 0 ? waker : waiter);
        if (pairing == 2)
            baton::spawn({.worker = baton::worker_count() - 1}, waker).join();
        else
            support::plain_thread(pairing == 0 ? waiter : waker);
    }
}

template <class Lock>
void unmap_after_locking() {
    unmap_on_waking([] { return Lock(); },
                    [](auto& lock, auto share) {
                        const std::lock_guard hold(lock);
                        share();
                    },
                    [](auto& lock) { const std::lock_guard hold(lock); });
}

RUNTIME_TEST(Lifetime, NextOwnerMayUnmapALock) {
    unmap_after_locking<baton::mutex>();
    unmap_after_locking<baton::shared_mutex>();
    unmap_after_locking<baton::futex_lock>();
    unmap_after_locking<baton::mcs_lock>();
    unmap_after_locking<baton::clh_lock>();
}

RUNTIME_TEST(Lifetime, AcquirerMayUnmapASemaphore) {
    unmap_on_waking([] { return baton::semaphore(0); },
                    [](auto& gate, auto share) { share(), gate.release(); },
                    [](auto& gate) { gate.acquire(); });
}

RUNTIME_TEST(Lifetime, WaiterMayUnmapALatch) {
    unmap_on_waking([] { return baton::latch(1); },
                    [](auto& gate, auto share) { share(), gate.count_down(); },
                    [](auto& gate) { gate.wait(); });
}

RUNTIME_TEST(Lifetime, PartyMayUnmapABarrier) {
    for (void (*step)() : {static_cast<void (*)()>(nullptr), +[] {}}) {
        unmap_on_waking([&] { return baton::barrier(2, step); },
                        [](auto& meeting, auto share) { share(), meeting.arrive_and_wait(); },
                        [](auto& meeting) { meeting.arrive_and_wait(); });
    }
}

RUNTIME_TEST(Lifetime, ReceiverMayUnmapAChannel) {
    unmap_on_waking([] { return baton::channel<int>(0); },
                    [](auto& line, auto share) { share(), line.send(1); },
                    [](auto& line) { line.receive(); });
}

RUNTIME_TEST(Lifetime, WaiterMayUnmapACondition) {
    baton::mutex lock;
    baton::semaphore waiting(0);
    unmap_on_waking([] { return baton::condition_variable(); },
                    [&](auto& condition, auto share) {
                        share();
                        waiting.acquire();
                        lock.lock();
                        lock.unlock();
                        condition.notify_all();
                    },
                    [&](auto& condition) {
                        std::unique_lock hold(lock);
                        waiting.release();
                        condition.wait(hold);
                    });
}

// Memory that is poisoned as soon as its object is destroyed.
template <class T>
struct poisoned_after {
    template <class... Arguments>
    explicit poisoned_after(Arguments... arguments) : object(new (bytes.data()) T(arguments...)) {}

    void destroy() {
        object->~T();
        bytes.fill(0xff);
    }

    bool untouched() const { return std::count(bytes.begin(), bytes.end(), 0xff) == sizeof(T); }

    alignas(T) std::array<unsigned char, sizeof(T)> bytes{};
    T* object;
};

RUNTIME_TEST(Lifetime, NotifierMayDestroyAConditionWhoseWaitersAreTimingOut) {
    baton::mutex lock;
    for (int round = 0; round < support::scaled(200); ++round) {
        poisoned_after<baton::condition_variable> condition;
        int waiting = 0;
        {
            const support::crowd waiters(4, [&](int) {
                std::unique_lock hold(lock);
                ++waiting;
                condition.object->wait_for(hold, 100us);
            });
            support::yield_until([&] { return std::lock_guard(lock), waiting == 4; });
            support::spin_for(round * 1us);
            baton::this_task::yield();
            const std::lock_guard hold(lock);
            condition.object->notify_all();
            condition.destroy();
        }
        ASSERT_TRUE(condition.untouched());
    }
}

RUNTIME_TEST(Lifetime, CloserMayDestroyAChannelWhoseWaitersHaveNotRunYet) {
    for (int round = 0; round < 50; ++round) {
        poisoned_after<baton::channel<int>> line(1U);
        {
            const parked_watch parked(wait_kind::channel);
            const support::crowd receivers(4, [&](int index) {
                EXPECT_FALSE(index % 2 == 0 ? line.object->receive()
                                            : line.object->receive_for(1h));
            });
            parked.wait_for(4);
            line.object->close();
            line.destroy();
        }
        ASSERT_TRUE(line.untouched());
    }
}

template <class T, class Wait>
void destroy_under_a_waiter(wait_kind kind, std::unique_ptr<T> doomed, Wait wait) {
    baton::run([&] {
        const parked_watch parked(kind);
        baton::spawn({.name = "Patient"}, [&] { wait(*doomed); }).detach();
        parked.wait_for(1);
        doomed.reset();
        _exit(0);
    });
}

std::string complaint(const std::string& kind) {
    return "task \"main\" destroyed a " + kind +
           " that has 1 waiter\n  the first is task \"Patient\"";
}

template <class Lock>
std::unique_ptr<Lock> make_locked() {
    auto lock = std::make_unique<Lock>();
    lock->lock();
    return lock;
}

TEST(Destruction, OfAPrimitiveWithWaitersIsReported) {
    using namespace baton;
    using std::make_unique;
    const auto take = [](auto& lock) { lock.lock(); };
    const auto meet = [](auto& gate) { gate.arrive_and_wait(); };
    const auto await = [](auto& condition) {
        mutex lock;
        std::unique_lock hold(lock);
        condition.wait_for(hold, 1h);
    };
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::mutex, make_locked<mutex>(), take),
                 complaint("mutex"));
    EXPECT_DEATH(
        destroy_under_a_waiter(wait_kind::recursive_mutex, make_locked<recursive_mutex>(), take),
        complaint("recursive_mutex"));
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::condition_variable,
                                        make_unique<condition_variable>(), await),
                 complaint("condition_variable"));
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::semaphore, make_unique<semaphore>(0),
                                        std::mem_fn(&semaphore::acquire)),
                 complaint("semaphore"));
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::barrier, make_unique<barrier>(2), meet),
                 complaint("barrier"));
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::latch, make_unique<latch>(2), meet),
                 complaint("latch"));
    EXPECT_DEATH(destroy_under_a_waiter(wait_kind::channel, make_unique<channel<int>>(1),
                                        std::mem_fn(&channel<int>::receive)),
                 complaint("channel"));
}

}  // namespace
