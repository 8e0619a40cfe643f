// A stream has a lock for as long as somebody holds it or waits for it.
#include <baton/detail/list.h>
#include <baton/mutex.h>
#include <baton/recursive_mutex.h>
#include <baton/ucpp/uC++.h>

namespace {

struct stream_lock : baton::detail::list_link<stream_lock> {
    const std::ios* stream = nullptr;
    unsigned users = 0;
    baton::recursive_mutex lock{baton::lock_order::first_come_first_served};
};

struct lock_table {
    baton::mutex lock;
    baton::detail::list<stream_lock> in_use;
};

// Never destroyed: the destructors of globals print too.
lock_table& table() {
    static constinit union holder {
        constexpr holder() : value() {}
        ~holder() {}  // NOLINT(modernize-use-equals-default): that would be deleted
        lock_table value;
    } kept;
    return kept.value;
}

stream_lock& join_users(const std::ios& stream) {
    const std::lock_guard hold(table().lock);
    stream_lock* found = table().in_use.front();
    while (found && found->stream != &stream)
        found = found->next;
    if (!found) {
        found = new stream_lock;
        found->stream = &stream;
        table().in_use.push_front(*found);
    }
    ++found->users;
    return *found;
}

}  // namespace

void* uBaton::acquire_stream(const std::ios& stream) {
    stream_lock& shared = join_users(stream);
    shared.lock.lock();
    return &shared;
}

void uBaton::release_stream(void* lock) {
    auto* shared = static_cast<stream_lock*>(lock);
    shared->lock.unlock();
    const std::lock_guard hold(table().lock);
    if (--shared->users != 0)
        return;
    table().in_use.remove(*shared);
    delete shared;
}
