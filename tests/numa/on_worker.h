// Running code on a chosen worker, and making that worker change threads.
#pragma once

#include <baton/baton.h>

#include <future>

namespace support {

template <class Body>
auto on_worker(unsigned worker, Body body) {
    return baton::spawn({.worker = worker}, body).join();
}

// The worker's thread sleeps in the kernel until `body` has run, which therefore takes another.
template <class Body>
void on_next_thread_of(unsigned worker, Body body) {
    on_worker(worker, [&] {
        std::promise<void> done;
        const baton::task<void> successor = baton::spawn({.worker = worker}, [&] {
            body();
            done.set_value();
        });
        done.get_future().wait();
    });
}

}  // namespace support
