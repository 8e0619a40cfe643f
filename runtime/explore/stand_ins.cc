#include "explore/stand_ins.h"

#include <baton/this_task.h>
#include <pthread.h>
#include <sys/time.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <span>

#include "base/clock.h"
#include "base/dice.h"
#include "base/process.h"
#include "explore/hooks.h"
#include "explore/redirect.h"
#include "explore/turns.h"
#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail::explore {
namespace {

// Above the kernel's largest, so it can never be taken for another process.
constexpr pid_t fixed_process = 4'242'424;
// The calendar starts at 2024-01-01 00:00:00 UTC.
constexpr std::chrono::seconds first_date{1'704'067'200};

template <auto StandIn>
decltype(StandIn) original = nullptr;

bool is_outside_baton() noexcept {
    return is_explored() && virtual_time() &&
           current_strand().host->where.load(relaxed) == presence::outside;
}

// Since the run began. Nullopt for a thread that is none of its strands.
std::optional<nanoseconds> look_at_clock() noexcept {
    if (!is_outside_baton())
        return std::nullopt;
    note_step(step_kind::clock_read, nullptr);
    return *virtual_time() - turns::dawn;
}

nanoseconds start_of(clockid_t clock) noexcept {
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI)
        return first_date;
    const bool is_processors =
        clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID;
    return is_processors ? nanoseconds::zero() : turns::dawn.time_since_epoch();
}

int fixed_clock_gettime(clockid_t clock, timespec* result) {
    const auto passed = clock >= 0 ? look_at_clock() : std::nullopt;
    if (!passed)
        return original<fixed_clock_gettime>(clock, result);
    *result = to_timespec(start_of(clock) + *passed);
    return 0;
}

int fixed_gettimeofday(timeval* result, void* zone) {
    const int status = original<fixed_gettimeofday>(result, zone);
    if (const auto passed = result ? look_at_clock() : std::nullopt) {
        const timespec date = to_timespec(first_date + *passed);
        *result = {date.tv_sec, date.tv_nsec / 1000};
    }
    return status;
}

std::time_t fixed_time(std::time_t* result) {
    const auto passed = look_at_clock();
    if (!passed)
        return original<fixed_time>(result);
    const std::time_t date = to_timespec(first_date + *passed).tv_sec;
    return result ? *result = date : date;
}

std::clock_t fixed_clock() {
    const auto passed = look_at_clock();
    return passed ? *passed / microseconds(1) : original<fixed_clock>();
}

// Returns whether it has slept. A bad request is left to the original to refuse.
bool sleep_virtually(const timespec* length, std::optional<clockid_t> until_on = std::nullopt) {
    if (!is_outside_baton() || !length || length->tv_sec < 0 || length->tv_nsec < 0 ||
        length->tv_nsec >= std::nano::den)
        return false;
    const std::chrono::duration<long double> asked(length->tv_sec + length->tv_nsec / 1e9L);
    sleep_until(until_on ? offset_deadline(turns::dawn, asked - start_of(*until_on))
                         : offset_deadline(*virtual_time(), asked));
    return true;
}

int virtual_nanosleep(const timespec* length, timespec* left) {
    return sleep_virtually(length) ? 0 : original<virtual_nanosleep>(length, left);
}

int virtual_clock_nanosleep(clockid_t clock, int flags, const timespec* length, timespec* left) {
    return sleep_virtually(length, flags & TIMER_ABSTIME ? std::optional(clock) : std::nullopt)
               ? 0
               : original<virtual_clock_nanosleep>(clock, flags, length, left);
}

int virtual_usleep(useconds_t length) {
    const timespec asked = to_timespec(microseconds(length));
    return sleep_virtually(&asked) ? 0 : original<virtual_usleep>(length);
}

unsigned virtual_sleep(unsigned length) {
    const timespec asked{length, 0};
    return sleep_virtually(&asked) ? 0 : original<virtual_sleep>(length);
}

int noted_sched_yield() {
    if (!is_outside_baton())
        return original<noted_sched_yield>();
    note_step(step_kind::spin, nullptr);
    return 0;
}

pid_t fixed_getpid() {
    return is_explored() ? fixed_process : own_process();
}

pid_t explored_process = 0;

pid_t real_id(pid_t process) noexcept {
    return process == fixed_process ? explored_process : process;
}

int mapped_kill(pid_t process, int signal) {
    return original<mapped_kill>(real_id(process), signal);
}

int mapped_sigqueue(pid_t process, int signal, sigval value) {
    return original<mapped_sigqueue>(real_id(process), signal, value);
}

std::uint32_t fixed_random() noexcept {
    static constinit atomic<std::uint64_t> draws;
    return static_cast<std::uint32_t>(dice(draws.fetch_add(1, relaxed)).roll());
}

unsigned fixed_random_device(void* device) {
    return is_explored() ? fixed_random() : original<fixed_random_device>(device);
}

ssize_t fixed_getrandom(void* into, std::size_t size, unsigned flags) {
    if (!is_explored())
        return original<fixed_getrandom>(into, size, flags);
    for (std::uint8_t& each : std::span(static_cast<std::uint8_t*>(into), size))
        each = static_cast<std::uint8_t>(fixed_random());
    return static_cast<ssize_t>(size);
}

// These keep count of the locks on which another task would block in the kernel.

int counted(int change, int error) noexcept {
    count_foreign_lock(error == 0 ? change : 0);
    return error;
}

int counted_lock(pthread_mutex_t* lock) {
    if (is_outside_baton())
        note_step(step_kind::before_operation, nullptr);
    return counted(1, original<counted_lock>(lock));
}

// The number only makes each a function of its own.
template <int Number, int Change>
int counted_call(void* lock) {
    return counted(Change, original<counted_call<Number, Change>>(lock));
}

template <int Change>
void counted_stream_call(FILE* stream) {
    original<counted_stream_call<Change>>(stream);
    count_foreign_lock(Change);
}

int counted_once(pthread_once_t* flag, void (*function)()) {
    struct running {
        running() noexcept { count_foreign_lock(1); }
        ~running() { count_foreign_lock(-1); }
    } const even_if_it_throws;
    return original<counted_once>(flag, function);
}

int counted_guard_acquire(void* guard) {
    const int must_initialise = original<counted_guard_acquire>(guard);
    count_foreign_lock(must_initialise != 0 ? 1 : 0);
    return must_initialise;
}

template <bool Succeeded>
void counted_guard_end(void* guard) {
    original<counted_guard_end<Succeeded>>(guard);
    count_foreign_lock(-1);
}

// A deadline that the program gives to the kernel is on its virtual clock, but the wait is real.
// `wait` returns whether it has timed out.
template <class Wait>
void wait_really(const timespec* limit, Wait wait) {
    if (!is_outside_baton() || !limit || limit->tv_sec < 0 || limit->tv_sec > INT32_MAX) {
        wait(limit);
        return;
    }
    const nanoseconds asked = std::chrono::seconds(limit->tv_sec) + nanoseconds(limit->tv_nsec);
    const clockid_t clock = asked > first_date / 2 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    const deadline end = turns::dawn + (asked - start_of(clock));
    timespec real{};
    original<fixed_clock_gettime>(clock, &real);
    real = to_timespec(std::chrono::seconds(real.tv_sec) + nanoseconds(real.tv_nsec) +
                       (end - *virtual_time()));
    if (wait(&real))
        catch_up_with(end);
}

template <int Number, int Change, class... Arguments>
struct timed {
    static int call(Arguments... arguments, const timespec* limit) {
        int result = 0;
        wait_really(limit, [&](const timespec* real) {
            result = original<call>(arguments..., real);
            return result == ETIMEDOUT || (result == -1 && errno == ETIMEDOUT);
        });
        return counted(Change, result);
    }
};

// Under std::future.
template <int Number>
bool timed_futex_wait(void* self, unsigned* word, unsigned expected, bool has_limit, long seconds,
                      long rest) {
    const timespec limit{seconds, rest};
    bool is_in_time = false;
    wait_really(has_limit ? &limit : nullptr, [&](const timespec* real) {
        is_in_time = original<timed_futex_wait<Number>>(
            self, word, expected, has_limit, real ? real->tv_sec : 0, real ? real->tv_nsec : 0);
        return !is_in_time;
    });
    return is_in_time;
}

template <auto StandIn>
redirection to(const char* symbol) noexcept {
    return {symbol, reinterpret_cast<void*>(StandIn), reinterpret_cast<void**>(&original<StandIn>)};
}

}  // namespace

#define FUTEX_BASE "_ZNSt28__atomic_futex_unsigned_base"
#define FUTEX_ARGUMENTS \
    "EPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE"

void install_stand_ins() noexcept {
    explored_process = own_process();
    if (original<fixed_getpid>)
        return;
    redirect_calls(std::array{
        to<fixed_clock_gettime>("clock_gettime"),
        to<fixed_gettimeofday>("gettimeofday"),
        to<fixed_time>("time"),
        to<fixed_clock>("clock"),
        to<virtual_nanosleep>("nanosleep"),
        to<virtual_clock_nanosleep>("clock_nanosleep"),
        to<virtual_usleep>("usleep"),
        to<virtual_sleep>("sleep"),
        to<noted_sched_yield>("sched_yield"),
        to<fixed_getpid>("getpid"),
        to<mapped_kill>("kill"),
        to<mapped_sigqueue>("sigqueue"),
        to<fixed_random_device>("_ZNSt13random_device9_M_getvalEv"),
        to<fixed_getrandom>("getrandom"),
        to<counted_lock>("pthread_mutex_lock"),
        to<counted_call<0, 1>>("pthread_mutex_trylock"),
        to<counted_call<1, -1>>("pthread_mutex_unlock"),
        to<counted_call<2, 1>>("pthread_rwlock_rdlock"),
        to<counted_call<3, 1>>("pthread_rwlock_tryrdlock"),
        to<counted_call<4, 1>>("pthread_rwlock_wrlock"),
        to<counted_call<5, 1>>("pthread_rwlock_trywrlock"),
        to<counted_call<6, -1>>("pthread_rwlock_unlock"),
        to<counted_call<7, 1>>("pthread_spin_lock"),
        to<counted_call<8, 1>>("pthread_spin_trylock"),
        to<counted_call<9, -1>>("pthread_spin_unlock"),
        to<counted_stream_call<1>>("flockfile"),
        to<counted_stream_call<-1>>("funlockfile"),
        to<timed<0, 1, void*>::call>("pthread_mutex_timedlock"),
        to<timed<1, 1, void*, clockid_t>::call>("pthread_mutex_clocklock"),
        to<timed<2, 1, void*>::call>("pthread_rwlock_timedrdlock"),
        to<timed<3, 1, void*, clockid_t>::call>("pthread_rwlock_clockrdlock"),
        to<timed<4, 1, void*>::call>("pthread_rwlock_timedwrlock"),
        to<timed<5, 1, void*, clockid_t>::call>("pthread_rwlock_clockwrlock"),
        to<timed<6, 0, void*, void*>::call>("pthread_cond_timedwait"),
        to<timed<7, 0, void*, void*, clockid_t>::call>("pthread_cond_clockwait"),
        to<timed<8, 0, void*>::call>("sem_timedwait"),
        to<timed<9, 0, void*, clockid_t>::call>("sem_clockwait"),
        to<timed_futex_wait<0>>(FUTEX_BASE "19_M_futex_wait_until" FUTEX_ARGUMENTS),
        to<timed_futex_wait<1>>(FUTEX_BASE "26_M_futex_wait_until_steady" FUTEX_ARGUMENTS),
        to<counted_once>("pthread_once"),
        to<counted_guard_acquire>("__cxa_guard_acquire"),
        to<counted_guard_end<true>>("__cxa_guard_release"),
        to<counted_guard_end<false>>("__cxa_guard_abort"),
    });
}

}  // namespace baton::detail::explore
