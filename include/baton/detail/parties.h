// What the locks made of loads and stores share: each contender uses a numbered seat of its own.
#pragma once

#include <baton/arch/cpu.h>
#include <baton/detail/bad_count.h>
#include <baton/detail/spinning.h>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace baton::detail {

// Algorithm has a `name`, a `seat`, enter(seats, seat, may_wait), leave(seat) and is_taken(seat).
template <class Algorithm>
class party_lock {
public:
    // One party's handle, for std::lock_guard and its kin.
    class alignas(arch::cache_line) handle : public Algorithm::seat {
    public:
        void lock() noexcept {
            switch_point();
            const auto enter = [this] { Algorithm::enter(*all_, *this, true); };
            if (is_profiled.load(relaxed) && std::ranges::any_of(*all_, Algorithm::is_taken))
                [[unlikely]]
                contend(Algorithm::name, all_, enter);
            else
                enter();
        }

        // It may fail while another party is only trying too.
        bool try_lock() noexcept {
            switch_point();
            return Algorithm::enter(*all_, *this, false);
        }

        void unlock() noexcept {
            switch_point();
            watch_hand_over(all_);
            Algorithm::leave(*this);
        }

    private:
        friend party_lock;
        std::vector<handle>* all_ = nullptr;
    };

    party_lock(const party_lock&) = delete;
    party_lock& operator=(const party_lock&) = delete;

    // Throws std::invalid_argument if there is no such party.
    handle& party(std::ptrdiff_t index) {
        if (index < 0 || index >= std::ssize(handles_))
            reject_count("this lock has no party", index);
        return handles_[static_cast<std::size_t>(index)];
    }

protected:
    explicit party_lock(std::ptrdiff_t parties) : handles_(checked_parties(parties)) {
        for (handle& each : handles_)
            each.all_ = &handles_;
        watch_making(this);
    }

private:
    std::vector<handle> handles_;
};

}  // namespace baton::detail
