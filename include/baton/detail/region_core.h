// The part of guarded<T> that does not depend on T: exclusion by passing the baton.
//
// Whoever leaves the region tests the waiters' predicates, and passes the region straight to the
// first that holds. Only if none does is the entry opened. So nobody can come between a predicate
// and its body, and no waiter is woken in vain.
#pragma once

#include <baton/detail/identity.h>
#include <baton/detail/list.h>
#include <baton/semaphore.h>

#include <cstdint>

namespace baton::detail {

class region_core {
public:
    struct predicate {
        bool (*test)(const void* context);
        const void* context;
    };

    // Holds the region for its scope.
    class visit {
    public:
        explicit visit(region_core& region, deadline limit = never)
            : region_(region), entered_(region.enter(limit)) {}
        visit(const visit&) = delete;
        visit& operator=(const visit&) = delete;

        ~visit() {
            if (entered_)
                region_.leave();
        }

        bool has_entered() const noexcept { return entered_; }

        // Lets others in until the predicate holds. It has the region again when it returns, also
        // when that is false for a timeout.
        template <class Test>
        bool wait(const Test& test, deadline limit) {
            const auto call = [](const void* any) -> bool {
                return (*static_cast<const Test*>(any))();
            };
            while (!test()) {
                if (!region_.wait({call, &test}, limit))
                    return test();
            }
            return true;
        }

    private:
        region_core& region_;
        bool entered_;
    };

    region_core() noexcept = default;
    BATON_API ~region_core();

    // For reports. A waiter knows the region by its entry, which comes first in it.
    static std::uintptr_t holder_at(const void* entry) noexcept;

private:
    struct hopeful;

    BATON_API bool enter(deadline limit);
    BATON_API void leave() noexcept;
    BATON_API bool wait(predicate wanted, deadline limit) noexcept;
    void pass_on(bool value_may_have_changed) noexcept;

    permit_queue entry_{wait_kind::guarded, 1};
    atomic<std::uintptr_t> holder_;
    // These belong to the holder.
    list<hopeful> waiting_;
    bool was_passed_ = false;
};

}  // namespace baton::detail
