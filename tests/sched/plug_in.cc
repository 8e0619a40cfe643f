// A plug-in whose static initialiser runs a runtime, while dlopen holds the loader's lock.
#include <baton/baton.h>

#include <atomic>

namespace {

// The spinner can only be relieved by a thread that starts meanwhile.
int spin_until_helped() {
    std::atomic<int> answer = 0;
    const auto helper = baton::spawn([&] { answer = 42; });
    while (answer == 0) {
    }
    return answer;
}

}  // namespace

extern "C" {
int answer_from_loading = baton::run({.workers = 1}, spin_until_helped);
}
