#include "trace/origins.h"

#include <baton/detail/lock_watch.h>
#include <baton/name.h>
#include <sys/mman.h>

#include <bit>

#include "sched/carrier.h"
#include "sched/fork.h"
#include "sched/strand.h"
#include "trace/ledger.h"
#include "trace/recorder.h"

namespace baton::detail {
namespace trace {
namespace {

using maker_stack = decltype(event::made);
using name_text = decltype(event::name);

// A name may be set while a waiter reads it. That can mix two names, but does no more harm.
template <class Value>
class shared_words {
public:
    void write(const Value& value) noexcept {
        const auto plain = std::bit_cast<words>(value);
        for (std::size_t index = 0; index < plain.size(); ++index)
            words_[index].store(plain[index], relaxed);
    }

    Value read() const noexcept {
        words plain;
        for (std::size_t index = 0; index < plain.size(); ++index)
            plain[index] = words_[index].load(relaxed);
        return std::bit_cast<Value>(plain);
    }

private:
    using words = std::array<std::uint64_t, sizeof(Value) / 8>;

    std::array<atomic<std::uint64_t>, sizeof(Value) / 8> words_;
};

template <class Value>
class address_table {
public:
    void open() noexcept {
        void* memory = mmap(nullptr, size * sizeof(entry), PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        entries_ = memory == MAP_FAILED ? nullptr : static_cast<entry*>(memory);
    }

    // Null if it is not there, and is not to be added or has no room.
    shared_words<Value>* find(std::uint64_t address, bool adds) const noexcept {
        constexpr std::size_t longest_search = 16;
        const std::size_t first = address * 0x9e3779b97f4a7c15 >> (64 - size_bits);
        for (std::size_t step = 0; entries_ && step < longest_search; ++step) {
            entry& slot = entries_[(first + step) % size];
            std::uint64_t found = slot.address.load(relaxed);
            if (found == 0 && (!adds || slot.address.compare_exchange(found, address, relaxed)))
                return adds ? &slot.value : nullptr;
            if (found == address)
                return &slot.value;
        }
        return nullptr;
    }

private:
    struct entry {
        atomic<std::uint64_t> address;
        shared_words<Value> value;
    };

    static constexpr unsigned size_bits = 16;
    static constexpr std::size_t size = std::size_t{1} << size_bits;

    entry* entries_ = nullptr;
};

constinit address_table<maker_stack> makers;
// Apart, so that a crowd of unnamed objects cannot keep a name out.
constinit address_table<name_text> names;
constinit atomic<bool> has_names;

bool may_find_callers() noexcept {
    constexpr allowance allowed{.interval = 500'000, .burst = 20'000};
    ledger* books = current_strand().host->books;
    const instant time = clock();
    if (!books || books->makers_paid_until > time)
        return false;
    books->makers_paid_until =
        std::max(books->makers_paid_until, time - allowed.burst * allowed.interval) +
        allowed.interval;
    return true;
}

shared_words<name_text>* find_named(std::uint64_t address) noexcept {
    return has_names.load(relaxed) ? names.find(address, false) : nullptr;
}

}  // namespace

void open_origins() noexcept {
    makers.open();
    names.open();
}

void add_origin(event& about) noexcept {
    if (about.object == 0)
        return;
    if (const auto* found = makers.find(about.object, false))
        about.made = found->read();
    if (const auto* found = find_named(about.object))
        about.name = found->read();
}

}  // namespace trace

void note_made(void* object) noexcept {
    const auto address = reinterpret_cast<std::uintptr_t>(object);
    if (auto* former = trace::find_named(address))
        former->write({});
    auto* entry = trace::makers.find(address, true);
    if (!entry)
        return;
    // In optimised code the caller alone is enough, since the constructors are inlined into it.
    trace::maker_stack callers{reinterpret_cast<std::uintptr_t>(__builtin_return_address(0)) - 1};
    // A child forked from a runtime may make locks, but cannot adopt a thread.
    if (!is_forked_child() && trace::may_find_callers())
        trace::find_callers(callers.data(), callers.size());
    entry->write(callers);
}

void note_name(const void* object, std::string_view name) noexcept {
    trace::name_text text{};
    name.copy(text.data(), text.size());
    trace::has_names.store(true, relaxed);
    if (auto* entry = trace::names.find(reinterpret_cast<std::uintptr_t>(object), true))
        entry->write(text);
}

}  // namespace baton::detail
