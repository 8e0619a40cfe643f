#include "record/ring_reader.h"

#include <sys/mman.h>
#include <unistd.h>

#include <random>

namespace baton::tool {

using detail::trace::ring;

ring_reader::ring_reader() : memory_(memory_file("baton-profile")) {
    void* memory =
        ftruncate(memory_.get(), sizeof(ring)) != 0
            ? MAP_FAILED
            : mmap(nullptr, sizeof(ring), PROT_READ | PROT_WRITE, MAP_SHARED, memory_.get(), 0);
    if (memory == MAP_FAILED)
        fail_because("cannot make room for events");
    ring_ = static_cast<ring*>(memory);
    std::random_device source;
    ring_->key = std::uint64_t{source()} << 32 | source();
}

ring_reader::~ring_reader() {
    thread_ = {};
    munmap(ring_, sizeof(ring));
}

std::string ring_reader::setting() const {
    return std::to_string(ring_->key) + ':' + path_of(memory_);
}

void ring_reader::start_thread() {
    thread_ = std::jthread([this](const std::stop_token& stop) {
        constexpr std::size_t most_waiting = 8 * ring::slots;
        std::condition_variable_any only_for_stop;
        std::unique_lock hold(lock_);
        while (!only_for_stop.wait_for(hold, stop, std::chrono::milliseconds(25),
                                       [&] { return stop.stop_requested(); })) {
            if (taken_.size() < most_waiting)
                ring_->take(taken_);
        }
    });
}

std::vector<detail::trace::event> ring_reader::take() {
    const std::lock_guard hold(lock_);
    ring_->take(taken_);
    return std::exchange(taken_, {});
}

}  // namespace baton::tool
