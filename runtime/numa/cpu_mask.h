// A set of processors, in the form that the kernel takes. It never allocates.
#pragma once

#include <baton/detail/api.h>
#include <sched.h>

#include <array>
#include <initializer_list>

namespace baton::detail {

class BATON_API cpu_mask {
public:
    // The most that Linux can be configured for.
    static constexpr unsigned capacity = 8192;

    cpu_mask() noexcept = default;
    cpu_mask(std::initializer_list<unsigned> cpus) noexcept;

    // A thread's affinity. Empty if the kernel will not tell.
    static cpu_mask of_thread(pid_t thread) noexcept;
    static cpu_mask of_this_thread() noexcept { return of_thread(0); }
    // False if the kernel refuses.
    bool confine_thread(pid_t thread) const noexcept;
    bool confine_this_thread() const noexcept { return confine_thread(0); }

    void add(unsigned cpu) noexcept;
    bool contains(unsigned cpu) const noexcept;
    unsigned count() const noexcept;

    cpu_mask operator&(const cpu_mask& other) const noexcept;
    cpu_mask operator|(const cpu_mask& other) const noexcept;
    bool operator==(const cpu_mask& other) const noexcept;

private:
    std::array<cpu_set_t, capacity / CPU_SETSIZE> sets_{};
};

}  // namespace baton::detail
