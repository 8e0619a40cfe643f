// How a fast path asks whether a tool is on.
//
// A switch or a wait passes a dozen such tests, and as loads they would cost a fifth of its time.
// So where the back end can, each test in the library is first an instruction that does nothing,
// which switching the tool on turns into a jump. A program's own code is never changed.
#pragma once

#include <baton/arch/cpu.h>

#include <cstdint>

namespace baton::detail {

struct tool {
    enum : std::uint32_t {
        sanitizer = 1,
        observer = 2,
        profiler = 4,
        lock_order = 8,
        explorer = 16
    };
};

// Always inlined, or the linker could give the library the program's version.
template <std::uint32_t Tools>
[[gnu::always_inline]] inline bool may_be_on() noexcept {
#if defined(BATON_WITHOUT_TOOLS)
    // The benchmarks' baseline.
    return false;
#elif defined(BATON_LIBRARY) && defined(BATON_HAS_DORMANT_JUMPS)
    return __builtin_expect(arch::dormant_jump<Tools>(), false);
#else
    return true;
#endif
}

// For good, and from any thread. False if the system lets no code be changed.
bool switch_on(std::uint32_t tools) noexcept;
// The same for a tool that the user has asked for. It ends the program instead.
void require_on(std::uint32_t tools) noexcept;

}  // namespace baton::detail

// The condition decides. It may be false, at least, until one of those tools is switched on.
#define BATON_IF_TOOL(tools, ...)             \
    (::baton::detail::may_be_on<(tools)>() && \
     __builtin_expect(static_cast<bool>(__VA_ARGS__), false))
