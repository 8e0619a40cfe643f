// uWaitQueue_ISM and uWaitQueue_ESM.
#pragma once

#include <list>
#include <vector>

#include "future_core.h"

namespace uBaton {

// Returns when one of them may have become available. An empty set is an error.
U_BATON_API void wait_for_any(future_core* const* futures, std::size_t count);

// `Entry` is a Future_ISM, or a pointer to either kind of future.
template <class Entry>
class uFutureQueue_ : pinned_ {
public:
    bool empty() const { return uEntries_.empty(); }
    void add(Entry future) { uEntries_.push_back(future); }

    void remove(Entry future) {
        uEntries_.remove_if([&](const Entry& each) { return uCore_(each) == uCore_(future); });
    }

    Entry drop() {
        for (;;) {
            std::vector<future_core*> pending;
            for (auto each = uEntries_.begin(); each != uEntries_.end(); ++each) {
                future_core* core = uCore_(*each);
                if (core->available()) {
                    Entry found = *each;
                    uEntries_.erase(each);
                    return found;
                }
                pending.push_back(core);
            }
            wait_for_any(pending.data(), pending.size());
        }
    }

private:
    template <class Future>
    static future_core* uCore_(const Future& future) {
        return future.uShare_().get();
    }

    template <class Future>
    static future_core* uCore_(Future* future) {
        return future->uShare_().get();
    }

    std::list<Entry> uEntries_;
};

}  // namespace uBaton

template <class Selectee>
class uWaitQueue_ISM : public uBaton::uFutureQueue_<Selectee> {
public:
    uWaitQueue_ISM() = default;

    template <class Iterator>
    uWaitQueue_ISM(Iterator first, Iterator last) {
        add(first, last);
    }

    using uBaton::uFutureQueue_<Selectee>::add;

    template <class Iterator>
    void add(Iterator first, Iterator last) {
        for (; first != last; ++first)
            add(*first);
    }
};

template <class Selectee>
class uWaitQueue_ESM : public uBaton::uFutureQueue_<Selectee*> {
public:
    uWaitQueue_ESM() = default;

    template <class Iterator>
    uWaitQueue_ESM(Iterator first, Iterator last) {
        add(first, last);
    }

    using uBaton::uFutureQueue_<Selectee*>::add;

    // The range may hold the futures or pointers to them.
    template <class Iterator>
    void add(Iterator first, Iterator last) {
        for (; first != last; ++first)
            add(uAddress_(*first));
    }

    Selectee* drop() { return this->empty() ? nullptr : uBaton::uFutureQueue_<Selectee*>::drop(); }

private:
    static Selectee* uAddress_(Selectee& future) { return &future; }
    static Selectee* uAddress_(Selectee* future) { return future; }
};
