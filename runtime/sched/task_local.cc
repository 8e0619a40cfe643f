#include <baton/task_local.h>

#include "sched/strand.h"

namespace baton::detail {

std::uint64_t new_local_key() noexcept {
    static atomic<std::uint64_t> last_key;
    return last_key.fetch_add(1, relaxed) + 1;
}

local_value* find_local(std::uint64_t key) noexcept {
    local_value* value = current_strand().locals;
    while (value && value->key != key)
        value = value->older;
    return value;
}

local_value* add_local(std::uint64_t key, std::unique_ptr<local_value> value) noexcept {
    strand& self = current_strand();
    value->key = key;
    value->older = self.locals;
    self.locals = value.release();
    return self.locals;
}

// A destructor may use its own value and older ones, and may make new ones.
void destroy_locals(strand& self) noexcept {
    for (int latecomers = 0; local_value* doomed = self.locals;) {
        doomed->destroy_value();
        local_value** link = &self.locals;
        for (; *link != doomed; link = &(*link)->older)
            ++latecomers;
        *link = doomed->older;
        delete doomed;
        if (latecomers > 10'000) {
            fatal("%s cannot end: its task_local destructors keep making each other's values",
                  describe(self).c_str());
        }
    }
}

}  // namespace baton::detail
