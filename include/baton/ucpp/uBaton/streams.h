// osacquire and isacquire: an owner lock for each stream.
#pragma once

#include <ios>
#include <utility>

#include "base.h"

namespace uBaton {

U_BATON_API void* acquire_stream(const std::ios& stream);
U_BATON_API void release_stream(void* lock);

template <class Stream>
class stream_hold : pinned_ {
public:
    using manipulator = Stream& (*)(Stream&);

    explicit stream_hold(Stream& stream) : stream_(stream), lock_(acquire_stream(stream)) {}
    ~stream_hold() { release_stream(lock_); }

    template <class Value>
    Stream& operator<<(Value&& value) {
        return stream_ << std::forward<Value>(value);
    }

    template <class Value>
    Stream& operator>>(Value&& value) {
        return stream_ >> std::forward<Value>(value);
    }

    Stream& operator<<(manipulator apply) { return apply(stream_); }
    Stream& operator>>(manipulator apply) { return apply(stream_); }

private:
    Stream& stream_;
    void* lock_;
};

}  // namespace uBaton

// μC++ has them in std.
namespace std {
using osacquire = uBaton::stream_hold<ostream>;
using isacquire = uBaton::stream_hold<istream>;
}  // namespace std
