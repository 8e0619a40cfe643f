// A recursive or error-checking mutex, and a lock held for writing, know their owner by its kernel
// thread. Two tasks on one thread would pass for one owner, and a task on two threads for two. So a
// task that holds such a lock keeps its thread to itself.
#include <pthread.h>

#include <cerrno>

#include "ucpp/interposer.h"

namespace {

using baton::detail::ucpp::active_interposer;

// These two read fields that the C library's static initializers make part of its ABI.
bool knows_owner(const pthread_mutex_t* lock) {
    // The bits above these say whether it is shared between processes, and whether it is elided.
    constexpr int type_and_protocol = 127;
    return (lock->__data.__kind & type_and_protocol) != PTHREAD_MUTEX_NORMAL;
}

bool is_written(const pthread_rwlock_t* lock) {
    return __atomic_load_n(&lock->__data.__cur_writer, __ATOMIC_RELAXED) != 0;
}

int counted(bool is_bond, int change, int error) {
    if (is_bond && (error == 0 || error == EOWNERDEAD) && active_interposer)
        active_interposer->count_bond(change);
    return error;
}

}  // namespace

// The linker's --wrap fixes these names.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {

decltype(pthread_mutex_lock) __real_pthread_mutex_lock, __real_pthread_mutex_trylock,
    __real_pthread_mutex_unlock;
decltype(pthread_mutex_timedlock) __real_pthread_mutex_timedlock;
decltype(pthread_mutex_clocklock) __real_pthread_mutex_clocklock;
decltype(pthread_rwlock_wrlock) __real_pthread_rwlock_wrlock, __real_pthread_rwlock_trywrlock,
    __real_pthread_rwlock_unlock;
decltype(pthread_rwlock_timedwrlock) __real_pthread_rwlock_timedwrlock;
decltype(pthread_rwlock_clockwrlock) __real_pthread_rwlock_clockwrlock;

int __wrap_pthread_mutex_lock(pthread_mutex_t* lock) {
    return counted(knows_owner(lock), 1, __real_pthread_mutex_lock(lock));
}

int __wrap_pthread_mutex_trylock(pthread_mutex_t* lock) {
    return counted(knows_owner(lock), 1, __real_pthread_mutex_trylock(lock));
}

int __wrap_pthread_mutex_timedlock(pthread_mutex_t* lock, const timespec* limit) {
    return counted(knows_owner(lock), 1, __real_pthread_mutex_timedlock(lock, limit));
}

int __wrap_pthread_mutex_clocklock(pthread_mutex_t* lock, clockid_t clock, const timespec* limit) {
    return counted(knows_owner(lock), 1, __real_pthread_mutex_clocklock(lock, clock, limit));
}

// The lock may be gone once it is released.
int __wrap_pthread_mutex_unlock(pthread_mutex_t* lock) {
    const bool is_bond = knows_owner(lock);
    return counted(is_bond, -1, __real_pthread_mutex_unlock(lock));
}

int __wrap_pthread_rwlock_wrlock(pthread_rwlock_t* lock) {
    return counted(true, 1, __real_pthread_rwlock_wrlock(lock));
}

int __wrap_pthread_rwlock_trywrlock(pthread_rwlock_t* lock) {
    return counted(true, 1, __real_pthread_rwlock_trywrlock(lock));
}

int __wrap_pthread_rwlock_timedwrlock(pthread_rwlock_t* lock, const timespec* limit) {
    return counted(true, 1, __real_pthread_rwlock_timedwrlock(lock, limit));
}

int __wrap_pthread_rwlock_clockwrlock(pthread_rwlock_t* lock, clockid_t clock,
                                      const timespec* limit) {
    return counted(true, 1, __real_pthread_rwlock_clockwrlock(lock, clock, limit));
}

int __wrap_pthread_rwlock_unlock(pthread_rwlock_t* lock) {
    const bool is_bond = is_written(lock);
    return counted(is_bond, -1, __real_pthread_rwlock_unlock(lock));
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
