// Owns the ring that profiled processes write to. A thread keeps emptying it, so that no event is
// dropped while the first ones are given names, which can take seconds in a large program.
#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "common/files.h"
#include "trace/ring.h"

namespace baton::tool {

class ring_reader {
public:
    ring_reader();
    ring_reader(const ring_reader&) = delete;
    ring_reader& operator=(const ring_reader&) = delete;
    ~ring_reader();

    // The value of trace::profile_variable that leads here.
    std::string setting() const;

    // Call it after the last fork.
    void start_thread();

    // All that has been written since the last call.
    std::vector<detail::trace::event> take();
    std::uint64_t dropped() const noexcept { return ring_->dropped(); }

private:
    descriptor memory_;
    detail::trace::ring* ring_;
    std::mutex lock_;
    std::vector<detail::trace::event> taken_;
    std::jthread thread_;
};

}  // namespace baton::tool
