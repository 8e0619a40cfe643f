// From μC++'s classes, whose headers are C++11, to the runtime's objects inside them.
#pragma once

#include <baton/detail/deadline.h>
#include <baton/ucpp/uRWLock.h>
#include <baton/ucpp/uSemaphore.h>

#include <memory>
#include <new>
#include <utility>

// Each function reaches one private member, or a few that belong together.
struct uBaton::access {
    static auto& room(const uBaseCoroutine& object) { return object.uCoroutine_; }
    static auto& room(const uBaseTask& object) { return object.uTask_; }
    static auto& room(const uMutexObject_& object) { return object.uMonitor_; }
    static auto& room(const uCondition& object) { return object.uCondition_; }
    static auto& room(const uCluster& object) { return object.uCluster_; }
    static auto& room(const uMutexLock& object) { return object.uLock_; }
    static auto& room(const uOwnerLock& object) { return object.uLock_; }

    static void call_main(uBaseCoroutine& object) { object.main(); }
    static const char* type_name(const uBaseCoroutine& object) { return object.uTypeName_(); }
    static uMain* new_main(uCluster& cluster) { return new uMain(cluster); }

    static void mark(const uBaseException& raised, uBaseException::RaiseKind kind,
                     const void* raiser) {
        raised.uKind_ = kind;
        raised.uRaiser_ = raiser;
    }
    static void set_source(uBaseException& raised, uBaseCoroutine& from) { raised.setSrc(from); }
    static void set_message(uBaseException& raised, const char* text) { raised.setMsg(text); }
    static auto& cause(uBaseCoroutine::UnhandledException& news) { return news.uCause_; }
    static auto& ended(uBaseCoroutine::UnhandledException& news) { return news.uEnded_; }

    static handler* first_handler(const try_block& block) { return block.first_; }
    static try_block* below(const try_block& block) { return block.below_; }
    static try_block* next_eligible(const try_block& block) { return block.next_eligible_; }

    static const gate* outer(const gate& block) { return block.outer_; }
    static const gate::filter* types(const gate& block) { return block.types_; }
    static bool is_open(const gate& block) { return block.is_open_; }
    static int uncaught(const gate& block) { return block.uncaught_; }

    static bool is_for(const delegation& call, level own) {
        return call.level_.object == own.object && call.level_.type == own.type;
    }
};

namespace baton::detail::ucpp {

using uBaton::access;

template <class Object, std::size_t Size, class... Arguments>
Object& build_in(uBaton::storage<Size>& room, Arguments&&... arguments) {
    static_assert(sizeof(Object) <= Size && alignof(Object) <= alignof(uBaton::storage<Size>));
    return *::new (room.bytes) Object(std::forward<Arguments>(arguments)...);
}

// What the runtime keeps there is not part of the object's value, and so is never const.
template <class Object, std::size_t Size>
Object& built_in(const uBaton::storage<Size>& room) noexcept {
    return *std::launder(reinterpret_cast<Object*>(const_cast<unsigned char*>(room.bytes)));
}

inline deadline deadline_of(uBaton::time_limit limit) noexcept {
    return deadline(std::chrono::nanoseconds(limit.when));
}

}  // namespace baton::detail::ucpp
