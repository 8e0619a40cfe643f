// uSpinLock, and those that are a native primitive under another name.
#include <baton/detail/spinning.h>
#include <baton/preemption.h>
#include <baton/semaphore.h>
#include <baton/shared_mutex.h>
#include <baton/this_task.h>

#include "trace/timed_wait.h"
#include "ucpp/locks.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace ucpp = baton::detail::ucpp;
using baton::detail::atomic;
using baton::detail::permit_queue;
using baton::detail::relaxed;
using ucpp::build_in;
using ucpp::built_in;

namespace {

// The holder's identity.
using spin_word = baton::detail::sync_atomic<std::uintptr_t>;

struct readers_and_writer {
    baton::shared_mutex lock{baton::sharing_policy::arrival_order};
    atomic<unsigned> readers;
    atomic<unsigned> writers;
};

[[noreturn, gnu::noinline]] void reject_release(int times) {
    ucpp::fail("%s called V(%d), but the count cannot be negative", ucpp::describe_caller().c_str(),
               times);
}

}  // namespace

bool uSpinLock::tryacquire() {
    baton::detail::switch_point();
    baton::detail::hold_preemption(false);
    std::uintptr_t free = 0;
    if (built_in<spin_word>(uLock_).compare_exchange(free, baton::detail::current_identity(),
                                                     baton::detail::acquire))
        return true;
    baton::detail::release_preemption();
    return false;
}

// A holder that has blocked or yielded needs this worker.
void uSpinLock::acquire() {
    constexpr unsigned spins_between_yields = 1024;
    const spin_word& word = built_in<spin_word>(uLock_);
    if (tryacquire())
        return;
    const baton::detail::trace::contention waited("uSpinLock", this);
    for (unsigned spins = 1; !tryacquire();) {
        if (word.load(relaxed) == baton::detail::current_identity())
            ucpp::fail_about(this, baton::detail::message("%s acquired a uSpinLock that it holds",
                                                          ucpp::describe_caller().c_str()));
        for (; word.load(relaxed) != 0; ++spins) {
            if (spins % spins_between_yields == 0)
                baton::detail::make_way();
            uPause();
        }
    }
}

void uSpinLock::release() {
    spin_word& word = built_in<spin_word>(uLock_);
    if (word.load(relaxed) != baton::detail::current_identity()) {
        ucpp::fail_about(this,
                         baton::detail::message("%s released a uSpinLock that it does not hold",
                                                ucpp::describe_caller().c_str()));
    }
    baton::detail::watch_hand_over(this);
    word.store(0, baton::detail::release);
    baton::detail::release_preemption();
    baton::detail::switch_point(baton::detail::step_kind::after_operation);
}

uMutexLock::uMutexLock() {
    build_in<permit_queue>(uLock_, baton::detail::wait_kind::mutex_lock, 1);
}

uMutexLock::~uMutexLock() {
    std::destroy_at(&ucpp::permits_of(*this));
}

void uMutexLock::uAcquire_() {
    ucpp::permits_of(*this).take();
}

bool uMutexLock::tryacquire() {
    return ucpp::permits_of(*this).take(baton::detail::at_once);
}

void uMutexLock::release() {
    ucpp::held_permits_of(*this).give(1);
}

permit_queue& ucpp::held_permits_of(uMutexLock& lock) {
    if (permits_of(lock).count() > 0)
        fail_about(&lock, message("%s released a uMutexLock that nobody holds",
                                  describe_caller().c_str()));
    return permits_of(lock);
}

uSemaphore::uSemaphore(int count) {
    if (count < 0) {
        ucpp::fail("%s made a uSemaphore with the count %d, but it cannot be negative",
                   ucpp::describe_caller().c_str(), count);
    }
    build_in<permit_queue>(uPermits_, permit_queue::kind_for(count), count);
}

uSemaphore::~uSemaphore() {
    std::destroy_at(&built_in<permit_queue>(uPermits_));
}

void uSemaphore::uTake_() {
    built_in<permit_queue>(uPermits_).take();
}

bool uSemaphore::uTake_(uSemaphore* opened, std::uintptr_t info, uBaton::time_limit limit) {
    return built_in<permit_queue>(uPermits_).take_noting(
        ucpp::deadline_of(limit), info,
        opened ? &built_in<permit_queue>(opened->uPermits_) : nullptr);
}

bool uSemaphore::TryP() {
    return built_in<permit_queue>(uPermits_).take(baton::detail::at_once);
}

void uSemaphore::V(int times) {
    if (times < 0)
        reject_release(times);
    built_in<permit_queue>(uPermits_).give(times);
}

int uSemaphore::counter() const {
    return static_cast<int>(built_in<permit_queue>(uPermits_).count());
}

std::uintptr_t uSemaphore::front() const {
    const auto note = built_in<permit_queue>(uPermits_).first_note();
    if (!note)
        ucpp::reject_front(this, "uSemaphore");
    return *note;
}

uRWLock::uRWLock() {
    build_in<readers_and_writer>(uLock_);
}

uRWLock::~uRWLock() {
    std::destroy_at(&built_in<readers_and_writer>(uLock_));
}

void uRWLock::rdacquire() {
    auto& own = built_in<readers_and_writer>(uLock_);
    own.lock.lock_shared();
    own.readers.fetch_add(1, relaxed);
}

void uRWLock::rdrelease() {
    auto& own = built_in<readers_and_writer>(uLock_);
    own.readers.fetch_sub(1, relaxed);
    own.lock.unlock_shared();
}

void uRWLock::wracquire() {
    auto& own = built_in<readers_and_writer>(uLock_);
    own.lock.lock();
    own.writers.store(1, relaxed);
}

void uRWLock::wrrelease() {
    auto& own = built_in<readers_and_writer>(uLock_);
    own.writers.store(0, relaxed);
    own.lock.unlock();
}

unsigned uRWLock::rdcnt() const {
    return built_in<readers_and_writer>(uLock_).readers.load(relaxed);
}

unsigned uRWLock::wrcnt() const {
    return built_in<readers_and_writer>(uLock_).writers.load(relaxed);
}

unsigned long long uRdtsc() {
    // Programs seed their generators with it.
    if (baton::detail::is_explored())
        return std::chrono::steady_clock::now().time_since_epoch().count();
    return baton::detail::arch::cycles();
}

void uPause() {
    baton::detail::spin_for_other();
}
