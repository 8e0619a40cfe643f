#include <baton/ucpp/uC++.h>

#include <cstdlib>
#include <ostream>

#include "base/clock.h"
#include "base/errors.h"

namespace {

timespec ask_clock(int (*ask)(clockid_t, timespec*), clockid_t clock) {
    timespec answer{};
    ask(clock, &answer);
    return answer;
}

std::ostream& print(std::ostream& out, std::int64_t count) {
    const auto [seconds, rest] = std::lldiv(count, uBaton::per_second);
    return out << baton::detail::message("%s%lld.%09lld", count < 0 ? "-" : "", std::llabs(seconds),
                                         std::llabs(rest))
                      .c_str();
}

std::time_t seconds_at(int year, int month, int day, int hour, int minute, int second) {
    tm fields{};
    fields.tm_year = year - 1900;
    fields.tm_mon = month - 1;
    fields.tm_mday = day;
    fields.tm_hour = hour;
    fields.tm_min = minute;
    fields.tm_sec = second;
    return timegm(&fields);
}

}  // namespace

uTime::uTime(int year, int month, int day, int hour, int minute, int second,
             std::int64_t nanosecond)
    : uTicks_(seconds_at(year, month, day, hour, minute, second), nanosecond) {}

uTime::operator tm() const {
    const std::time_t seconds = uCount_ / uBaton::per_second;
    tm fields{};
    gmtime_r(&seconds, &fields);
    return fields;
}

void uTime::convert(int& year, int& month, int& day, int& hour, int& minute, int& second,
                    std::int64_t& nanosecond) const {
    const tm fields = *this;
    year = fields.tm_year + 1900;
    month = fields.tm_mon + 1;
    day = fields.tm_mday;
    hour = fields.tm_hour;
    minute = fields.tm_min;
    second = fields.tm_sec;
    nanosecond = uCount_ % uBaton::per_second;
}

std::ostream& operator<<(std::ostream& out, uDuration span) {
    return print(out, span.nanoseconds());
}

std::ostream& operator<<(std::ostream& out, uTime time) {
    return print(out, static_cast<std::int64_t>(time.nanoseconds()));
}

uDuration uClock::getResNsec() {
    return ask_clock(clock_getres, CLOCK_REALTIME);
}

uDuration uClock::getRes() {
    return ask_clock(clock_getres, CLOCK_REALTIME);
}

uTime uClock::currTime() {
    return ask_clock(clock_gettime, CLOCK_REALTIME);
}

uTime uClock::getCPUTime() {
    return ask_clock(clock_gettime, CLOCK_PROCESS_CPUTIME_ID);
}

uBaton::time_limit::time_limit(uDuration span)
    : when(baton::detail::deadline_after(std::chrono::nanoseconds(span.nanoseconds()))
               .time_since_epoch()
               .count()) {}

// A later change of the system's clock does not move the limit.
uBaton::time_limit::time_limit(uTime time) : time_limit(time - uClock::currTime()) {}
