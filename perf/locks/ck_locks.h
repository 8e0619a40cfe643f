// Concurrency Kit's locks, in the shape that lock_loop takes.
#pragma once

#include <ck_pr.h>

// Its locks are C, and convert this function's result from void* without a cast.
#define ck_pr_fas_ptr(target, value) static_cast<decltype(value)>(ck_pr_fas_ptr(target, value))
#include <ck_spinlock.h>
#undef ck_pr_fas_ptr

#include <cstddef>
#include <vector>

#include "crew.h"

namespace perf {

class ck_ticket {
public:
    ck_ticket() { ck_spinlock_ticket_init(&lock_); }
    void lock() { ck_spinlock_ticket_lock(&lock_); }
    void unlock() { ck_spinlock_ticket_unlock(&lock_); }

private:
    ck_spinlock_ticket_t lock_{};
};

class ck_mcs {
public:
    struct alignas(apart) handle {
        void lock() { ck_spinlock_mcs_lock(tail, &node); }
        void unlock() { ck_spinlock_mcs_unlock(tail, &node); }

        ck_spinlock_mcs** tail;
        // Neighbours in the queue write the node, and must not take the line above with it.
        alignas(apart) ck_spinlock_mcs node{};
    };

    explicit ck_mcs(std::ptrdiff_t parties) : handles_(parties, handle{&tail_}) {}
    handle& party(std::ptrdiff_t index) { return handles_[index]; }

private:
    ck_spinlock_mcs* tail_ = nullptr;
    std::vector<handle> handles_;
};

class ck_clh {
public:
    struct alignas(apart) handle {
        void lock() { ck_spinlock_clh_lock(tail, node); }
        // It leaves with its predecessor's node.
        void unlock() { ck_spinlock_clh_unlock(&node); }

        ck_spinlock_clh** tail;
        ck_spinlock_clh* node;
    };

    explicit ck_clh(std::ptrdiff_t parties) : nodes_(parties + 1) {
        ck_spinlock_clh_init(&tail_, &nodes_.back());
        for (std::ptrdiff_t index = 0; index < parties; ++index)
            handles_.push_back({&tail_, &nodes_[index]});
    }
    handle& party(std::ptrdiff_t index) { return handles_[index]; }

private:
    struct alignas(apart) lone_node : ck_spinlock_clh {};

    ck_spinlock_clh* tail_ = nullptr;
    std::vector<lone_node> nodes_;
    std::vector<handle> handles_;
};

}  // namespace perf
