#include "numa/cpu_mask.h"

#include "base/errno_guard.h"

namespace baton::detail {

cpu_mask::cpu_mask(std::initializer_list<unsigned> cpus) noexcept {
    for (const unsigned cpu : cpus)
        add(cpu);
}

cpu_mask cpu_mask::of_thread(pid_t thread) noexcept {
    const errno_guard keep;
    cpu_mask own;
    return sched_getaffinity(thread, sizeof sets_, own.sets_.data()) == 0 ? own : cpu_mask();
}

bool cpu_mask::confine_thread(pid_t thread) const noexcept {
    const errno_guard keep;
    return sched_setaffinity(thread, sizeof sets_, sets_.data()) == 0;
}

void cpu_mask::add(unsigned cpu) noexcept {
    CPU_SET_S(cpu, sizeof sets_, sets_.data());
}

bool cpu_mask::contains(unsigned cpu) const noexcept {
    return CPU_ISSET_S(cpu, sizeof sets_, sets_.data());
}

unsigned cpu_mask::count() const noexcept {
    return static_cast<unsigned>(CPU_COUNT_S(sizeof sets_, sets_.data()));
}

cpu_mask cpu_mask::operator&(const cpu_mask& other) const noexcept {
    cpu_mask both;
    CPU_AND_S(sizeof sets_, both.sets_.data(), sets_.data(), other.sets_.data());
    return both;
}

cpu_mask cpu_mask::operator|(const cpu_mask& other) const noexcept {
    cpu_mask either;
    CPU_OR_S(sizeof sets_, either.sets_.data(), sets_.data(), other.sets_.data());
    return either;
}

bool cpu_mask::operator==(const cpu_mask& other) const noexcept {
    return CPU_EQUAL_S(sizeof sets_, sets_.data(), other.sets_.data());
}

}  // namespace baton::detail
