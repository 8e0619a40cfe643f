// uDuration, uTime and uClock.
#pragma once

#include <sys/time.h>

#include <cstdint>
#include <ctime>
#include <iosfwd>

#include "base.h"

namespace uBaton {

constexpr std::int64_t per_second = 1000000000;

// Nanoseconds, which are what both a duration and a time hold.
class uTicks_ {
public:
    operator timeval() const { return timeval{uCount_ / per_second, uCount_ % per_second / 1000}; }
    operator timespec() const { return timespec{uCount_ / per_second, uCount_ % per_second}; }

protected:
    constexpr uTicks_(std::int64_t seconds, std::int64_t nanoseconds)
        : uCount_(seconds * per_second + nanoseconds) {}

    std::int64_t uCount_;
};

}  // namespace uBaton

class uDuration : public uBaton::uTicks_ {
public:
    constexpr uDuration() : uTicks_(0, 0) {}
    constexpr uDuration(long seconds) : uTicks_(seconds, 0) {}
    constexpr uDuration(long seconds, long nanoseconds) : uTicks_(seconds, nanoseconds) {}
    constexpr uDuration(timeval span) : uTicks_(span.tv_sec, span.tv_usec * 1000) {}
    constexpr uDuration(timespec span) : uTicks_(span.tv_sec, span.tv_nsec) {}

    constexpr long seconds() const { return uCount_ / uBaton::per_second; }
    constexpr std::int64_t nanoseconds() const { return uCount_; }

    uDuration operator+=(uDuration other) { return *this = {0, uCount_ + other.uCount_}; }
    uDuration operator-=(uDuration other) { return *this = {0, uCount_ - other.uCount_}; }
    uDuration operator*=(std::int64_t factor) { return *this = {0, uCount_ * factor}; }
    uDuration operator/=(std::int64_t divisor) { return *this = {0, uCount_ / divisor}; }

    friend uDuration operator+(uDuration span) { return span; }
    friend uDuration operator-(uDuration span) { return {0, -span.uCount_}; }
    friend uDuration operator+(uDuration left, uDuration right) { return left += right; }
    friend uDuration operator-(uDuration left, uDuration right) { return left -= right; }
    friend uDuration operator*(uDuration span, long long factor) { return span *= factor; }
    friend uDuration operator*(long long factor, uDuration span) { return span *= factor; }
    friend uDuration operator/(uDuration span, long long divisor) { return span /= divisor; }
    friend long long operator/(uDuration left, uDuration right) {
        return left.uCount_ / right.uCount_;
    }

    friend bool operator==(uDuration left, uDuration right) {
        return left.uCount_ == right.uCount_;
    }
    friend bool operator!=(uDuration left, uDuration right) { return !(left == right); }
    friend bool operator<(uDuration left, uDuration right) { return left.uCount_ < right.uCount_; }
    friend bool operator>(uDuration left, uDuration right) { return right < left; }
    friend bool operator<=(uDuration left, uDuration right) { return !(right < left); }
    friend bool operator>=(uDuration left, uDuration right) { return !(left < right); }
};

class U_BATON_API uTime : public uBaton::uTicks_ {
public:
    constexpr uTime() : uTicks_(0, 0) {}
    // In UTC. A field may be out of its range.
    explicit uTime(int year, int month = 1, int day = 1, int hour = 0, int minute = 0,
                   int second = 0, std::int64_t nanosecond = 0);
    constexpr uTime(timeval time) : uTicks_(time.tv_sec, time.tv_usec * 1000) {}
    constexpr uTime(timespec time) : uTicks_(time.tv_sec, time.tv_nsec) {}

    operator tm() const;
    void convert(int& year, int& month, int& day, int& hour, int& minute, int& second,
                 std::int64_t& nanosecond) const;
    constexpr std::uint64_t nanoseconds() const { return static_cast<std::uint64_t>(uCount_); }

    uTime operator+=(uDuration span) {
        uCount_ += span.nanoseconds();
        return *this;
    }
    uTime operator-=(uDuration span) { return *this += -span; }

    friend uTime operator+(uTime time, uDuration span) { return time += span; }
    friend uTime operator+(uDuration span, uTime time) { return time += span; }
    friend uTime operator-(uTime time, uDuration span) { return time -= span; }
    friend uDuration operator-(uTime left, uTime right) {
        return {0, left.uCount_ - right.uCount_};
    }

    friend bool operator==(uTime left, uTime right) { return left.uCount_ == right.uCount_; }
    friend bool operator!=(uTime left, uTime right) { return !(left == right); }
    friend bool operator<(uTime left, uTime right) { return left.uCount_ < right.uCount_; }
    friend bool operator>(uTime left, uTime right) { return right < left; }
    friend bool operator<=(uTime left, uTime right) { return !(right < left); }
    friend bool operator>=(uTime left, uTime right) { return !(left < right); }
};

// Both print seconds, a point and nine digits.
U_BATON_API std::ostream& operator<<(std::ostream& out, uDuration span);
U_BATON_API std::ostream& operator<<(std::ostream& out, uTime time);

class U_BATON_API uClock {
public:
    uClock() = default;
    uClock(uDuration adjustment) : uAhead_(adjustment) {}
    uClock(uTime start) : uAhead_(start - currTime()) {}

    void resetClock() { uAhead_ = 0; }
    void resetClock(uDuration adjustment) { uAhead_ = adjustment; }
    void resetClock(uTime start) { uAhead_ = start - currTime(); }

    uTime getTime() const { return currTime() + uAhead_; }
    void getTime(int& year, int& month, int& day, int& hour, int& minute, int& second,
                 long& nanosecond) const {
        getTime().convert(year, month, day, hour, minute, second, nanosecond);
    }

    static void convertTime(uTime time, int& year, int& month, int& day, int& hour, int& minute,
                            int& second, long& nanosecond) {
        time.convert(year, month, day, hour, minute, second, nanosecond);
    }

    static uDuration getResNsec();
    static uDuration getRes();
    static uTime currTime();
    // Of the whole process: a task has no kernel thread of its own.
    static uTime getCPUTime();

private:
    uDuration uAhead_;
};

namespace uBaton {

// When a wait gives up: nanoseconds on the steady clock.
class U_BATON_API time_limit {
public:
    constexpr time_limit() = default;
    time_limit(uDuration span);
    time_limit(uTime time);

    std::int64_t when = INT64_MAX;
};

}  // namespace uBaton
