#include <baton/detail/tool_switch.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <span>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "base/spin_lock.h"
#include "sanitizers/tools.h"

#ifdef BATON_HAS_DORMANT_JUMPS
// The linker makes these, for all of Baton that is in one file.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak,
             gnu::visibility("hidden")]] const baton::detail::arch::jump_site __start_baton_jumps[],
    __stop_baton_jumps[];
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
#endif

namespace baton::detail {
namespace {

#ifdef BATON_HAS_DORMANT_JUMPS
// Other threads may be running on these pages, so they stay executable. Where no page may be both,
// the kernel can still be asked to write, as for a debugger.
bool arm_jumps(std::uint32_t tools) noexcept {
    const std::span sites(__start_baton_jumps, __stop_baton_jumps);
    if (sites.empty())
        return true;
    const auto [first, last] = std::ranges::minmax_element(sites, {}, &arch::jump_site::code);
    std::uint8_t* start =
        first->code() - reinterpret_cast<std::uintptr_t>(first->code()) % getpagesize();
    const auto size = static_cast<std::size_t>(last->code() + 1 - start);
    const bool is_writable = mprotect(start, size, PROT_READ | PROT_WRITE | PROT_EXEC) == 0;
    const int memory = is_writable ? -1 : open("/proc/self/mem", O_WRONLY | O_CLOEXEC);
    bool is_done = true;
    for (const arch::jump_site& site : sites) {
        if ((site.tags & tools) == 0)
            continue;
        if (is_writable)
            arch::native_atomics::store<order::relaxed>(site.code(), arch::jump_site::armed);
        else if (pwrite(memory, &arch::jump_site::armed, 1, reinterpret_cast<off_t>(site.code())) !=
                 1)
            is_done = false;
    }
    if (is_writable)
        mprotect(start, size, PROT_READ | PROT_EXEC);
    else if (memory >= 0)
        close(memory);
    sanitizers::ask_valgrind(sanitizers::valgrind_request::discard_translations,
                             reinterpret_cast<std::uintptr_t>(start), size);
    return is_done;
}
#else
bool arm_jumps(std::uint32_t /*tools*/) noexcept {
    return true;
}
#endif

constinit spin_lock switching;
std::uint32_t switched_on = 0;

}  // namespace

bool switch_on(std::uint32_t tools) noexcept {
    const errno_guard keep;
    const std::lock_guard hold(switching);
    if ((tools & ~switched_on) != 0 && !arm_jumps(tools))
        return false;
    switched_on |= tools;
    return true;
}

void require_on(std::uint32_t tools) noexcept {
    if (switch_on(tools))
        return;
    warn(
        "a sanitizer, lock-order check, profile or exploration has to change Baton's code in "
        "memory,\n"
        "  but this process may neither make that writable nor write to /proc/self/mem");
    std::_Exit(EXIT_FAILURE);
}

}  // namespace baton::detail
