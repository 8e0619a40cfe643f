#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

static_assert(sizeof(baton::futex_lock) == 4);

struct shared_page {
    baton::futex_lock lock{baton::process_shared};
    long count = 0;
};

void add_from_tasks_and_threads(shared_page& page) {
    baton::run({.workers = 2}, [&] {
        const support::crowd all(4, [&](int) {
            for (int round = 0; round < 2000; ++round) {
                const std::lock_guard hold(page.lock);
                const long before = page.count;
                // Long enough for the other process to fall asleep.
                support::spin_for(round % 100 == 0 ? 100us : 0us);
                page.count = before + 1;
            }
        });
    });
}

TEST(FutexLock, ExcludesAnotherProcess) {
    void* memory = mmap(nullptr, sizeof(shared_page), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    auto& page = *new (memory) shared_page;
    const pid_t child = fork();
    alarm(child == 0 ? 100 : 0);
    add_from_tasks_and_threads(page);
    if (child == 0)
        _exit(0);
    int status = -1;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
    EXPECT_EQ(page.count, 2 * 4 * 2000);
    munmap(memory, sizeof(shared_page));
}

// With no spare thread, a task that slept in the kernel would keep the only worker.
TEST(FutexLock, TasksParkAndAreWokenByTheirOwnLockOnly) {
    baton::run({.workers = 1, .spare_threads = 0}, [] {
        std::vector<baton::futex_lock> locks(600);
        const support::parked_watch parked(support::wait_kind::futex_lock);
        std::vector<baton::task<void>> waiters;
        for (auto& lock : locks) {
            lock.lock();
            waiters.push_back(baton::spawn([&] { const std::lock_guard hold(lock); }));
        }
        parked.wait_for(600);
        for (int index = 599; index >= 0; --index) {
            locks[index].unlock();
            waiters[index].join();
        }
        EXPECT_EQ(parked.count(), 600);
    });
}

TEST(FutexLock, UnlockOfAFreeOneIsReported) {
    EXPECT_DEATH(baton::futex_lock().unlock(), "unlocked a futex_lock that is not locked");
}

}  // namespace
