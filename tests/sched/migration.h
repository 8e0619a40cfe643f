// Forces a task from thread to thread, and counts what it then gets wrong. It needs no GoogleTest,
// so that migration_builds.sh can build it in many ways.
#pragma once

// Before Baton's headers on purpose: std::stoi reads errno in inline code.
#include <stdexcept>
#include <string>

#include <baton/baton.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>

namespace migration {

struct faults {
    int moves = 0;
    int wrong_worker = 0;
    int wrong_task = 0;
    int lost_errno = 0;
    int stale_errno = 0;
};

// Needs two workers. A woken task goes to its waker's worker, so two pinned wakers take turns.
inline faults measure(int rounds) {
    faults found;
    std::array<baton::semaphore, 2> call{baton::semaphore(0), baton::semaphore(0)};
    baton::semaphore answer(0);
    long wakers_thread = 0;
    std::array<baton::task<void>, 2> wakers;
    for (unsigned side = 0; side < 2; ++side) {
        wakers[side] = baton::spawn({.worker = side}, [&, side] {
            for (int round = 0; round < rounds; ++round) {
                call[side].acquire();
                while (answer.count() == 0)
                    baton::this_task::yield();
                // Each time, since a worker leaves a thread that is long in the kernel.
                wakers_thread = syscall(SYS_gettid);
                errno = EDOM;
                answer.release();
            }
        });
    }
    baton::spawn({.name = "mover"}, [&] {
        baton::recursive_mutex owned;
        const baton::task_local<int> round_seen;
        long last_thread = 0;
        const std::lock_guard hold(owned);
        for (int round = 0; round < 2 * rounds; ++round) {
            *round_seen = round;
            close(-1);
            found.stale_errno += errno != EBADF;
            call[round % 2].release();
            answer.acquire();
            found.lost_errno += errno != EBADF;
            const unsigned worker = baton::this_task::worker().value_or(2);
            const long thread = syscall(SYS_gettid);
            if (thread == wakers_thread && round > 1) {
                found.moves += thread != last_thread;
                found.wrong_worker += worker != static_cast<unsigned>(round % 2);
            }
            last_thread = thread;

            found.stale_errno += chdir("") == 0 || errno != ENOENT;
            try {
                found.stale_errno += std::stol(std::string(30, '9')) != 0;
            } catch (const std::out_of_range&) {
            }

            found.wrong_task += baton::this_task::name() != "mover" || *round_seen != round ||
                                !std::unique_lock(owned, std::try_to_lock);
        }
    }).join();
    return found;
}

}  // namespace migration
