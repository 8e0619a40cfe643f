// Where the process is in its life.
#pragma once

namespace baton::detail {

// True once exit() has begun. Tasks that still wait are then abandoned, which is not an error.
bool process_is_exiting() noexcept;

// Lets process_is_exiting() notice an exit() on this thread, from now until the scope ends.
class exit_watch {
public:
    exit_watch() noexcept;
    exit_watch(const exit_watch&) = delete;
    exit_watch& operator=(const exit_watch&) = delete;
    ~exit_watch();
};

// Notices an exit() on any other thread, before the statics that exist now are destroyed.
void watch_for_exit_elsewhere() noexcept;

}  // namespace baton::detail
