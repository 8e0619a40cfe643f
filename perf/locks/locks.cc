// The locks that are compared. One operation is an acquisition.
#include <baton/baton.h>
#include <pthread.h>

#include <variant>

#include "command_line.h"
#include "lock_loop.h"

#if __has_include(<ck_spinlock.h>)
#include "ck_locks.h"
#endif

namespace {

using perf::lock_loop;

class posix_mutex {
public:
    void lock() { pthread_mutex_lock(&mutex_); }
    void unlock() { pthread_mutex_unlock(&mutex_); }

private:
    pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
};

// Alone, it shows what the loop and its work cost. With more contenders it must fail the check.
struct no_lock {
    void lock() {}
    void unlock() {}
};

constexpr perf::subject subjects[] = {
    {"mutex", lock_loop<baton::mutex>::measure},
    {"recursive_mutex", lock_loop<baton::recursive_mutex>::measure},
    {"shared_mutex", lock_loop<baton::shared_mutex>::measure},
    {"guarded", lock_loop<baton::guarded<std::monostate>>::measure},
    {"queue_lock", lock_loop<baton::queue_lock>::measure},
    {"futex_lock", lock_loop<baton::futex_lock>::measure},
    {"mcs_lock", lock_loop<baton::mcs_lock>::measure},
    {"clh_lock", lock_loop<baton::clh_lock>::measure},
    {"numa_mcs_lock", lock_loop<baton::numa_mcs_lock>::measure},
    {"numa_clh_lock", lock_loop<baton::numa_clh_lock>::measure},
    {"ticket_lock", lock_loop<baton::ticket_lock>::measure},
    {"ttas_lock", lock_loop<baton::ttas_lock>::measure},
    {"adaptive_lock", lock_loop<baton::adaptive_lock>::measure},
    {"yield_lock", lock_loop<baton::yield_lock>::measure},
    {"tas_lock", lock_loop<baton::tas_lock>::measure},
    {"cas_lock", lock_loop<baton::cas_lock>::measure},
    {"llsc_lock", lock_loop<baton::llsc_lock>::measure},
    {"peterson_lock", lock_loop<baton::peterson_lock>::measure, 2},
    {"filter_lock", lock_loop<baton::filter_lock>::measure},
    {"bakery_lock", lock_loop<baton::bakery_lock>::measure},
    {"pthread_mutex_t", lock_loop<posix_mutex>::measure},
#if __has_include(<ck_spinlock.h>)
    {"ck_mcs", lock_loop<perf::ck_mcs>::measure},
    {"ck_clh", lock_loop<perf::ck_clh>::measure},
    {"ck_ticket", lock_loop<perf::ck_ticket>::measure},
#endif
    {"no_lock", lock_loop<no_lock>::measure},
};

}  // namespace

int main(int argc, char** argv) {
    return perf::run_command_line(argc, argv, subjects);
}
