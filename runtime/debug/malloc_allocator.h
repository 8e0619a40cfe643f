// Storage for the lock-order checker. A program's own operator new may take a lock, and so call the
// checker, or be the lock's holder.
#pragma once

#include <cstdlib>
#include <new>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <vector>

namespace baton::detail::by_malloc {

inline void* allocate(std::size_t size) {
    if (void* storage = std::malloc(size))
        return storage;
    throw std::bad_alloc();
}

template <class T>
struct allocator {
    using value_type = T;

    allocator() = default;
    template <class Other>
    allocator(const allocator<Other>& /*other*/) noexcept {}

    T* allocate(std::size_t count) {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): T is a pointer for a table's buckets.
        return static_cast<T*>(by_malloc::allocate(count * sizeof(T)));
    }
    void deallocate(T* items, std::size_t /*count*/) noexcept { std::free(items); }
    bool operator==(const allocator&) const = default;
};

template <class T>
using vector = std::vector<T, allocator<T>>;

template <class T>
using set = std::set<T, std::less<>, allocator<T>>;

template <class T>
using unordered_set = std::unordered_set<T, std::hash<T>, std::equal_to<>, allocator<T>>;

template <class Key, class Value>
using unordered_map = std::unordered_map<Key, Value, std::hash<Key>, std::equal_to<>,
                                         allocator<std::pair<const Key, Value>>>;

}  // namespace baton::detail::by_malloc
