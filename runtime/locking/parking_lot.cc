#include "locking/parking_lot.h"

#include <array>

#include "locking/locked_queue.h"

namespace baton::detail {
namespace {

constexpr unsigned bucket_bits = 8;

// Never destroyed: tasks may outlive the statics.
union alignas(arch::cache_line) bucket {
    constexpr bucket() noexcept : queue(wait_kind::park) {}
    ~bucket() {}  // NOLINT(modernize-use-equals-default): that would be deleted

    wait_queue queue;
};

constinit std::array<bucket, 1U << bucket_bits> buckets;

std::uintptr_t key_of(const void* word) noexcept {
    return reinterpret_cast<std::uintptr_t>(word);
}

// Fibonacci hashing.
wait_queue& queue_for(const void* word) noexcept {
    return buckets[key_of(word) * 0x9e3779b97f4a7c15 >> (64 - bucket_bits)].queue;
}

}  // namespace

// A waker changes the word before it takes the guard, so the look below cannot miss its wake-up.
void park_at(const atomic<std::uint32_t>& word, std::uint32_t expected, wait_kind kind) noexcept {
    section inside;
    locked_queue locked(inside, queue_for(&word));
    if (word.load(relaxed) != expected)
        return;
    waiter node(inside.self());
    node.note = key_of(&word);
    locked.push(node);
    locked.unlock_and_park(node, kind, &word);
}

void unpark_one_at(const void* word) noexcept {
    section inside;
    locked_queue(inside, queue_for(word)).release_first([&](const waiter& node) {
        return node.note == key_of(word);
    });
}

void unpark_all_at(const void* word) noexcept {
    section inside;
    locked_queue(inside, queue_for(word)).release_if([&](const waiter& node) {
        return node.note == key_of(word);
    });
}

}  // namespace baton::detail
