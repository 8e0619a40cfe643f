// Weak, so that a program's own definitions take their place. Baton's settings in the environment
// take the place of μC++'s values.
#include <algorithm>
#include <climits>

#include "base/settings.h"
#include "ucpp/program.h"

namespace {

unsigned stack_size_or(unsigned usual) {
    if (!baton::detail::is_set("BATON_STACK_SIZE"))
        return usual;
    return static_cast<unsigned>(
        std::min<std::size_t>(baton::detail::default_stack_size(), UINT_MAX));
}

}  // namespace

[[gnu::weak]] unsigned uDefaultStackSize() {
    return stack_size_or(250'000);
}

[[gnu::weak]] unsigned uMainStackSize() {
    constexpr unsigned usual = 500'000;
    return std::max(usual, stack_size_or(usual));
}

[[gnu::weak]] unsigned uDefaultPreemption() {
    return 10;
}

[[gnu::weak]] unsigned uDefaultSpin() {
    return 1000;
}

[[gnu::weak]] unsigned uDefaultProcessors() {
    return 1;
}

// An older program defines it, and baton++ gives that one a main that calls it.
[[gnu::weak]] void uMain::main() {}
