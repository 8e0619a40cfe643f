#include "trace/ledger.h"

#include <sys/mman.h>

#include <new>

#include "base/errno_guard.h"
#include "trace/recorder.h"

namespace baton::detail::trace {

// From mmap, since the program's malloc may use Baton.
ledger* ledger::open() noexcept {
    if (!start_recording())
        return nullptr;
    const errno_guard keep;
    void* memory =
        mmap(nullptr, sizeof(ledger), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? nullptr
                                : ::new (memory) ledger(static_cast<std::uint64_t>(clock()));
}

void ledger::close(ledger* books) noexcept {
    if (books)
        munmap(books, sizeof(ledger));
}

double ledger::draw_for(std::uintptr_t subject, instant time, instant length) noexcept {
    // A stack takes some microseconds to find.
    constexpr allowance stacks{.interval = 2'000'000, .burst = 512};
    std::size_t own = 0;
    while (own < subjects_.size() && subjects_[own] != subject)
        ++own;
    if (own == subjects_.size()) {
        for (own = 0; own < subjects_.size() && !lotteries_[own].is_rested(time, stacks);)
            ++own;
        if (own < subjects_.size()) {
            subjects_[own] = subject;
            lotteries_[own] = {};
        }
    }
    return lotteries_[own].draw(time, length, stacks, luck);
}

}  // namespace baton::detail::trace
