#include <baton/mutex.h>
#include <baton/task.h>
#include <baton/this_task.h>

namespace {
baton::mutex plug_in_lock;
}

extern "C" [[gnu::visibility("default")]] void contend() {
    plug_in_lock.lock();
    auto waiter = baton::spawn([] { const std::lock_guard hold(plug_in_lock); });
    baton::this_task::sleep_for(std::chrono::milliseconds(5));
    plug_in_lock.unlock();  // @plug_in
}
