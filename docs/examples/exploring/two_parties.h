// What the hand-made locks share: two tasks that use the lock, and a check of its exclusion.
#pragma once

#include <baton/baton.h>

#include <array>
#include <cassert>
#include <string_view>

inline bool asks_for_mend(int count, char** arguments) {
    return count > 1 && std::string_view(arguments[1]) == "mended";
}

// Party 0 goes in `visits[0]` times, and party 1 `visits[1]` times.
template <class Lock>
void compete_for(Lock& lock, std::array<int, 2> visits = {2, 2}) {
    int inside = 0;
    const auto party = [&](int self) {
        for (int left = visits[self]; left != 0; --left) {
            lock.enter(self);
            ++inside;
            assert(inside == 1);
            --inside;
            lock.leave(self);
        }
    };
    baton::run([&] {
        const auto first = baton::spawn({.name = "first"}, [&] { party(0); });
        const auto second = baton::spawn({.name = "second"}, [&] { party(1); });
    });
}
